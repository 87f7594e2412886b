//! The names under which popular libraries are installed, where their headers do not give them.

const NAMES: &[(&str, &str)] = &[
    ("Adafruit_BME280.h", "Adafruit BME280 Library"),
    ("Adafruit_BMP085.h", "Adafruit BMP085 Library"),
    ("Adafruit_BMP280.h", "Adafruit BMP280 Library"),
    ("Adafruit_BusIO_Register.h", "Adafruit BusIO"),
    ("Adafruit_Fingerprint.h", "Adafruit Fingerprint Sensor Library"),
    ("Adafruit_GFX.h", "Adafruit GFX Library"),
    ("Adafruit_I2CDevice.h", "Adafruit BusIO"),
    ("Adafruit_ILI9341.h", "Adafruit ILI9341"),
    ("Adafruit_MPU6050.h", "Adafruit MPU6050"),
    ("Adafruit_MQTT.h", "Adafruit MQTT Library"),
    ("Adafruit_NeoPixel.h", "Adafruit NeoPixel"),
    ("Adafruit_PWMServoDriver.h", "Adafruit PWM Servo Driver Library"),
    ("Adafruit_SPIDevice.h", "Adafruit BusIO"),
    ("Adafruit_SSD1306.h", "Adafruit SSD1306"),
    ("Adafruit_Sensor.h", "Adafruit Unified Sensor"),
    ("AFMotor.h", "Adafruit Motor Shield library"),
    ("AccelStepper.h", "AccelStepper"),
    ("ArduinoJson.h", "ArduinoJson"),
    ("Bounce2.h", "Bounce2"),
    ("DHT.h", "DHT sensor library"),
    ("DHT_U.h", "DHT sensor library"),
    ("DallasTemperature.h", "DallasTemperature"),
    ("Encoder.h", "Encoder"),
    ("Ethernet.h", "Ethernet"),
    ("FastLED.h", "FastLED"),
    ("HX711.h", "HX711 Arduino Library"),
    ("IRremote.h", "IRremote"),
    ("IRremote.hpp", "IRremote"),
    ("Keypad.h", "Keypad"),
    ("LedControl.h", "LedControl"),
    ("LiquidCrystal_I2C.h", "LiquidCrystal I2C"),
    ("MFRC522.h", "MFRC522"),
    ("NewPing.h", "NewPing"),
    ("OneButton.h", "OneButton"),
    ("OneWire.h", "OneWire"),
    ("PID_v1.h", "PID"),
    ("PubSubClient.h", "PubSubClient"),
    ("RF24.h", "RF24"),
    ("RTClib.h", "RTClib"),
    ("SD.h", "SD"),
    ("Stepper.h", "Stepper"),
    ("TM1637Display.h", "TM1637"),
    ("Time.h", "Time"),
    ("TimeLib.h", "Time"),
    ("TimerOne.h", "TimerOne"),
    ("TinyGPS++.h", "TinyGPSPlus"),
    ("TouchScreen.h", "Adafruit TouchScreen"),
    ("U8g2lib.h", "U8g2"),
    ("U8x8lib.h", "U8g2"),
    ("max6675.h", "MAX6675 library"),
    ("nRF24L01.h", "RF24"),
];

/// Says how to get the library that has a header.
pub(super) fn advice(header: &str) -> String {
    let by_flag = "or pass its folder with --library DIR";
    match NAMES.iter().find(|(known, _)| *known == header) {
        Some((_, name)) => format!(
            "{header} is in the library {name}; install it with `{INSTALL} \"{name}\"`, {by_flag}"
        ),
        None => {
            let stem = header.rsplit_once('.').map_or(header, |(stem, _)| stem);
            format!(
                "if {header} belongs to a library, install that, as with `{INSTALL} \"{stem}\"`, \
                 {by_flag}; if it is your own, pass its folder with -I DIR"
            )
        }
    }
}

pub(super) const INSTALL: &str = "arduino-cli lib install";
