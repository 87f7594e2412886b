// The WARDuino imports that these programs use. asc takes the import module from the file's name.
export declare function chip_analog_read(pin: i32): i32;
export declare function chip_digital_read(pin: i32): i32;
export declare function chip_analog_write(pin: i32, duty: i32): void;
export declare function chip_digital_write(pin: i32, level: i32): void;
export declare function write_spi_byte(byte: i32): void;
export declare function write_spi_bytes_16(count: i32, word: i32): void;
export declare function print_int(value: i32): void;
