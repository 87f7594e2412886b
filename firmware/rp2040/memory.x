/* The stack lies lowest, so that an overflow faults instead of damaging the program. */
MEMORY {
  BOOT2 : ORIGIN = 0x10000000, LENGTH = 256
  FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 256
  STACK : ORIGIN = 0x20000000, LENGTH = 6K
  RAM   : ORIGIN = 0x20001800, LENGTH = 258K
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);

SECTIONS {
  .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;
