//! The table of primitives.
//!
//! A row's position is its number in images and on the wire, so new rows go at the end.

use serde::{Deserialize, Serialize};

use crate::Rule::{
    self, Any, BelowLast, Between, BitsInLast, FromLast, Micros, Millis, UpToCapacity, UpToLast,
};
use crate::Spec;
use crate::spec::Needs::{Interrupts, Pins, Spi};
use crate::spec::Notation::{AnalogPin, BusAddress, Pin};
use crate::spec::Role::{
    self, Aborts, Chance, ControlsInterrupts, ControlsLcd, Draws, DrivesPin, Sensor, TurnsServo,
    Writes,
};
use crate::spec::Stream::{Console, Keyboard, Lcd, Uart};

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident = $spec:expr;)*) => {
        /// A function that programs import from module `env`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Primitive {
            $($(#[$doc])* $variant),*
        }

        impl Primitive {
            /// Every primitive, in the order of its number.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        static SPECS: &[Spec] = &[$($spec),*];
    };
}

impl Primitive {
    pub fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }

    #[cfg(feature = "host")]
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The primitives that a program can import without declaring them.
    pub fn built_in() -> impl Iterator<Item = Self> {
        use Primitive::{DeclaredInput, DeclaredOutput, PartDrawing, PartInput, PartOutput};
        let is_declared = |it: &Self| {
            matches!(it, DeclaredInput | DeclaredOutput | PartInput | PartOutput | PartDrawing)
        };
        Self::ALL.iter().copied().filter(move |primitive| !is_declared(primitive))
    }

    #[cfg(feature = "host")]
    pub fn named(name: &str) -> Option<Self> {
        Self::built_in().find(|primitive| primitive.name() == name)
    }
}

const FLAG: Rule = Between(0, 1);
const BYTE: Rule = Between(0, 255);
const SAMPLE: Rule = Between(0, 4095);
const HTTP_STATUS: Rule = Between(-11, 599);
/// A socket or a count of bytes, or -1 for failure.
const NATURAL_OR_FAILURE: Rule = Between(-1, i32::MAX);

const fn waits(argument: u8, micros_per_unit: u16) -> Role {
    Role::Waits { argument, micros_per_unit }
}

primitives! {
    /// An input that the user declared. Its name and domain are known to the host alone.
    DeclaredInput = Spec::input("declared input", "*>i *>I", u8::MAX, Any);
    DeclaredOutput = Spec::output("declared output", "*> *>i").lasting();

    PinMode = Spec::output("chip_pin_mode", "ii>").needs(Pins);
    DigitalWrite = Spec::output("chip_digital_write", "ii>").needs(Pins).role(DrivesPin);
    DigitalRead = Spec::input("chip_digital_read", "i>i", 1, FLAG)
        .needs(Pins).role(Sensor).synonym(Primitive::ArduinoDigitalRead);
    AnalogRead = Spec::input("chip_analog_read", "i>i", 1, SAMPLE)
        .needs(Pins).role(Sensor).synonym(Primitive::ArduinoAnalogRead);
    AnalogWrite = Spec::output("chip_analog_write", "ii> ii>i iii> iii>i")
        .needs(Pins).role(DrivesPin);
    LedcSetup = Spec::output("chip_ledc_setup", "iii>").needs(Pins);
    LedcAttachPin = Spec::output("chip_ledc_attach_pin", "ii>").needs(Pins);
    LedcAttach = Spec::output("chip_ledc_attach", "iii>").needs(Pins);
    LedcSetDuty = Spec::output("chip_ledc_set_duty", "iii>").needs(Pins).role(DrivesPin);

    Delay = Spec::internal("chip_delay", "i>").role(waits(0, 1000));
    DelayMicros = Spec::internal("chip_delay_us", "i>").role(waits(0, 1));
    Millis = Spec::input("millis", ">i >I", 0, Millis).needs(Pins);
    Micros = Spec::input("micros", ">I >i", 0, Micros).needs(Pins);

    PrintInt = Spec::internal("print_int", "i> i>i").role(Writes(Console));
    PrintString = Spec::internal("print_string", "s>").role(Writes(Console));
    Abort = Spec::internal("abort", "> iiii>").role(Aborts);
    HeapUsed = Spec::input("heap_used", ">i", 0, Between(0, i32::MAX));
    RandomInt = Spec::input("random_int", ">i", 0, Any).needs(Pins).role(Chance);
    SymInt = Spec::input("sym_int", ">i", 0, SAMPLE);

    Tone = Spec::output("tone", "i>").needs(Pins);
    NoTone = Spec::output("noTone", ">").needs(Pins);

    SpiBegin = Spec::output("spi_begin", ">").lasting().needs(Spi);
    SpiByte = Spec::output("write_spi_byte", "i>").lasting().needs(Spi).role(Draws);
    SpiWords = Spec::output("write_spi_bytes_16", "ii>").lasting().needs(Spi).role(Draws);
    DisplaySetup = Spec::output("display_setup", ">").lasting();
    DisplayOrientation = Spec::output("display_set_orientation", "i>").lasting();
    DisplayWidth = Spec::input("display_width", ">i", 0, Between(1, 4096)).resting(320);
    DisplayHeight = Spec::input("display_height", ">i", 0, Between(1, 4096)).resting(240);
    DisplayFillRect = Spec::output("display_fill_rect", "iiiii>").lasting().role(Draws);
    DisplayDrawString = Spec::output("display_draw_string", "iisiii>").lasting().role(Draws);

    InitPixels = Spec::output("init_pixels", ">").lasting();
    ClearPixels = Spec::output("clear_pixels", ">").lasting();
    ShowPixels = Spec::output("show_pixels", ">").lasting().role(Draws);
    SetPixelColor = Spec::output("set_pixel_color", "iiii> iiii>i").lasting();

    DriveMotor = Spec::output("drive_motor", "ii> iii>").lasting();
    DriveMotorMillis = Spec::output("drive_motor_ms", "iii>").lasting().role(waits(2, 1000));
    DriveMotorDegrees = Spec::output("drive_motor_degrees", "iii>").lasting();
    StopMotor = Spec::output("stop_motor", "i>").lasting();
    SetupUartSensor = Spec::output("setup_uart_sensor", "ii> i>").lasting();
    ReadUartSensor = Spec::input("read_uart_sensor", "i>i", 1, Between(-1, 65_535)).role(Sensor);
    ColorSensor = Spec::input("color_sensor", "i>i", 1, Between(0, 100)).role(Sensor);
    ColourSensor = Spec::input("colour_sensor", "i>i", 1, Between(0, 100)).role(Sensor);
    NxtTouchSensor = Spec::input("nxt_touch_sensor", "i>i", 1, FLAG).role(Sensor);
    Ev3TouchSensor = Spec::input("ev3_touch_sensor", "i>i", 1, FLAG).role(Sensor);

    SubscribeInterrupt = Spec::output("subscribe_interrupt", "iii>")
        .needs(Interrupts).role(ControlsInterrupts);
    UnsubscribeInterrupt = Spec::output("unsubscribe_interrupt", "i>")
        .needs(Interrupts).role(ControlsInterrupts);
    /// With 0, holds interrupts back until it is called with anything else.
    AllowInterrupts = Spec::internal("allow_interrupts", "i>").role(ControlsInterrupts);

    WifiConnect = Spec::output("wifi_connect", "ss>").lasting();
    WifiDisconnect = Spec::output("wifi_disconnect", "> >i").lasting();
    WifiStatus = Spec::input("wifi_status", ">i", 0, Between(0, 255)).resting(3);
    WifiConnected = Spec::input("wifi_connected", ">i", 0, FLAG).resting(1);
    WifiLocalIp = Spec::input("wifi_localip", "b>i", 0, Between(0, i32::MAX));
    HttpGet = Spec::input("http_get", "sb>i", 0, HTTP_STATUS).resting(200).lasting();
    HttpPost = Spec::input("http_post", "ssssb>i", 0, HTTP_STATUS).resting(200).lasting();
    MqttInit = Spec::output("mqtt_init", "si>").lasting();
    MqttConnect = Spec::input("mqtt_connect", "s>i", 0, FLAG).resting(1).lasting();
    MqttConnected = Spec::input("mqtt_connected", ">i", 0, FLAG).resting(1);
    MqttLoop = Spec::input("mqtt_loop", ">i", 0, FLAG).resting(1);
    MqttState = Spec::input("mqtt_state", ">i", 0, Between(-4, 5));
    MqttPublish = Spec::input("mqtt_publish", "ss>i", 0, FLAG).resting(1).lasting();
    MqttSubscribe = Spec::input("mqtt_subscribe", "si>i ii>i", 0, FLAG)
        .resting(1).lasting().role(ControlsInterrupts);
    MqttUnsubscribe = Spec::input("mqtt_unsubscribe", "si>i ii>i", 0, FLAG)
        .resting(1).lasting().role(ControlsInterrupts);
    SocketCreate = Spec::input("socket_create", "si>i", 0, NATURAL_OR_FAILURE).resting(3).lasting();
    SocketCreateServer = Spec::input("socket_create_server", "i>i", 1, NATURAL_OR_FAILURE)
        .resting(3).lasting();
    SocketAccept = Spec::input("socket_accept", "i>i", 1, NATURAL_OR_FAILURE).resting(4).lasting();
    SocketSend = Spec::input("socket_send", "is>i", 1, UpToCapacity(2)).resting(i16::MAX).lasting();
    SocketReceive = Spec::input("socket_receive", "ib>i", 1, UpToCapacity(2)).lasting();
    SocketClose = Spec::input("socket_close", "i>i", 1, Between(-1, 0)).lasting();

    /// A message, a file's name and a line. Traps, like `abort`.
    Fail = Spec::internal("fail", "ssi>").role(Aborts);
    /// A pin and the bits of resolution. Pin 14 is channel 0.
    ArduinoAnalogRead = Spec::input("analogRead", "ii>i", 1, BitsInLast)
        .needs(Pins).role(Sensor).notation(AnalogPin);
    ArduinoDigitalRead = Spec::input("digitalRead", "i>i", 1, FLAG)
        .needs(Pins).role(Sensor).notation(Pin);
    Random = Spec::input("random", "i>i ii>i", 2, BelowLast).needs(Pins).role(Chance);
    /// A pin, a level and a time-out; gives microseconds, or 0 for no pulse.
    PulseIn = Spec::input("pulseIn", "iii>i", 1, UpToLast).needs(Pins).role(Sensor).notation(Pin);
    /// A pin and hertz.
    PinTone = Spec::output("pin_tone", "ii>").needs(Pins).role(DrivesPin);
    /// Ends a pin's tone, unless the second argument is 0.
    PinSilence = Spec::output("pin_silence", "ii>").needs(Pins).role(DrivesPin);

    /// The argument of this and the next is the least that earlier answers allow.
    SerialAvailable = Spec::input("Serial.available", "i>i", 0, FromLast(63)).needs(Pins);
    SerialRead = Spec::input("Serial.read", "i>i", 0, FromLast(255)).resting(-1).needs(Pins);
    SerialParseInt = Spec::input("Serial.parseInt", ">i", 0, Any).needs(Pins);
    /// Each `print` takes 64 bits and a format word.
    SerialPrint = Spec::internal("Serial.print", "Ii>").role(Writes(Console));
    /// Like `Serial`, with a port's number as first argument, or for `print` as last.
    UartAvailable = Spec::input("Uart.available", "ii>i", 1, FromLast(63));
    UartRead = Spec::input("Uart.read", "ii>i", 1, FromLast(255)).resting(-1);
    UartPrint = Spec::output("Uart.print", "Iii>").lasting().role(Writes(Uart));

    /// A pin and degrees.
    ServoWrite = Spec::output("Servo.write", "ii>").role(TurnsServo);
    LcdBegin = Spec::output("LiquidCrystal.begin", "ii>").role(ControlsLcd);
    LcdCommand = Spec::output("LiquidCrystal.command", "i>").role(ControlsLcd);
    LcdPrint = Spec::output("LiquidCrystal.print", "Ii>").role(Writes(Lcd));
    SpiTransfer = Spec::input("SPI.transfer", "i>i", 0, BYTE).lasting().role(Draws);
    WireEndTransmission = Spec::input("Wire.endTransmission", "is>i", 1, Between(0, 5))
        .lasting().notation(BusAddress);
    /// An address and a count; gives how many bytes came.
    WireRequestFrom = Spec::input("Wire.requestFrom", "ii>i", 1, UpToLast)
        .resting(i16::MAX).notation(BusAddress);
    WireRead = Spec::input("Wire.read", "i>i", 1, BYTE).notation(BusAddress);
    /// What a cell held when the program started.
    EepromRead = Spec::input("EEPROM.read", "i>i", 1, BYTE).resting(255);
    EepromWrite = Spec::output("EEPROM.write", "ii>").lasting();
    /// Takes the receiving pin; -2 is a time-out.
    Capacitance = Spec::input("CapacitiveSensor.read", "i>i", 1, Between(-2, 32_767)).role(Sensor);
    KeyboardPrint = Spec::output("Keyboard.print", "Ii>").lasting().role(Writes(Keyboard));
    /// A key, and whether it goes down.
    KeyboardKey = Spec::output("Keyboard.key", "ii>").lasting();
    /// Movement in x, y and the wheel, and the buttons held.
    MouseReport = Spec::output("Mouse.report", "iiii>").lasting();

    /// The length of what `print` makes of a number.
    NumberLength = Spec::pure("number_length", "Ii>i");
    /// One character of that text, or 0 past its end.
    NumberChar = Spec::pure("number_char", "Iii>i");
    Sin = Spec::pure("sin", "F>F");
    Cos = Spec::pure("cos", "F>F");
    Tan = Spec::pure("tan", "F>F");
    Asin = Spec::pure("asin", "F>F");
    Acos = Spec::pure("acos", "F>F");
    Atan = Spec::pure("atan", "F>F");
    Atan2 = Spec::pure("atan2", "FF>F");
    Sinh = Spec::pure("sinh", "F>F");
    Cosh = Spec::pure("cosh", "F>F");
    Tanh = Spec::pure("tanh", "F>F");
    Exp = Spec::pure("exp", "F>F");
    Log = Spec::pure("log", "F>F");
    Log2 = Spec::pure("log2", "F>F");
    Log10 = Spec::pure("log10", "F>F");
    Pow = Spec::pure("pow", "FF>F");
    Cbrt = Spec::pure("cbrt", "F>F");
    Fmod = Spec::pure("fmod", "FF>F");

    /// An input that a part declares. It takes an object, an argument, the least, the greatest and
    /// the resting value, the pairs of [`Call::part_values`](crate::Call), and for text a buffer.
    PartInput = Spec::input("part's input", "iiiiis>i iiiiisb>i", 2, Rule::Passed);
    /// It takes an object, and then what the part declares.
    PartOutput = Spec::output("part's output", "*>").lasting();
    /// An output of a part's display. It takes an object, the number of a drawing, and the rest.
    PartDrawing = Spec::output("part's drawing", "*>").lasting();
    /// An object, a step of `whatif/drivers.h` and its value. Only a real board's drivers heed it.
    DriverStep = Spec::internal("driver_step", "iii>");
}
