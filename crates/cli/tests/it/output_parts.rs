//! Parts that show or store something: displays, lights, motors and files.

use crate::parts::{assert_has, write};
use crate::support::{Folder, repository};

#[test]
fn a_library_of_the_core_gives_way_only_to_real() {
    let sketch = "#include <Servo.h>\nServo arm;\nvoid setup() { arm.attach(9); }\nvoid loop() {}";
    let folder = Folder::with_sketch(sketch);
    let explore = ["explore", "Sketch.ino", "--loops", "1"];
    let real = [&explore[..], &["--real", "Servo"]].concat();
    assert_has(&refusal(&folder, &real), &["which was not found"]);
    let header =
        "struct Servo { void attach(int pin) { digitalWrite(pin, HIGH); } void hum() {} };";
    write(&folder, "libraries/Servo/Servo.h", header);
    assert_has(&folder.text(&explore, 0), &["servo 9 = 90°"]);
    assert_has(&folder.text(&real, 0), &["pin 9 = 1"]);

    write(&folder, "Sketch.ino", &sketch.replace("attach(9)", "hum()"));
    assert_has(&refusal(&folder, &explore), &["it lacks `hum`", "add `--real Servo`"]);
}

fn refusal(folder: &Folder, arguments: &[&str]) -> String {
    let output = folder.whatif(arguments).assert().code(2);
    String::from_utf8_lossy(&output.get_output().stderr).into_owned()
}

/// The tree of one round on an Uno, for a sketch that has only these lines and a `setup`.
fn tree(globals: &str, setup: &str) -> String {
    let folder = Folder::with_sketch(&sketch(globals, setup));
    folder.text(&["explore", "Sketch.ino", "--loops", "1", "--board", "uno"], 0)
}

fn sketch(globals: &str, setup: &str) -> String {
    format!("{globals}\nvoid setup() {{ {setup} }}\nvoid loop() {{}}")
}

/// What `check` says of a sketch with a fault.
fn fault(globals: &str, setup: &str) -> String {
    let folder = Folder::with_sketch(&sketch(globals, setup));
    folder.text(&["check", "Sketch.ino", "--board", "uno"], 1)
}

/// What a sketch prints, where `SHOW` prints a number in hexadecimal and a space.
fn printed(board: &str, globals: &str, setup: &str) -> String {
    let show = "#define SHOW(...) Serial.print(uint32_t(__VA_ARGS__), HEX), Serial.print(' ')";
    let folder = Folder::with_sketch(&sketch(&format!("{show}\n{globals}"), setup));
    let run = folder.whatif(&["run", "Sketch.ino", "--loops", "1", "--board", board]).assert();
    String::from_utf8_lossy(&run.success().get_output().stdout).trim_end().to_owned()
}

#[test]
fn each_i2c_lcd_shows_its_own_text() {
    let tree = tree(
        "#include <LCD.h>\n#include <LiquidCrystal_I2C.h>
         LiquidCrystal_I2C top(0x27, 20, 4), low(0x26, 2, 1, 0, 4, 5, 6, 7, 3, POSITIVE);
         LiquidCrystal_I2C side(0x25, 16, 2);",
        r#"int level = analogRead(A0) + 5;
           top.init(); top.print("Level "); top.print(level); top.setCursor(3, 3); top.print("end");
           low.begin(16, 2); low.print("gone"); low.clear(); low.print("0123456789abcdefHIDDEN");
           side.begin(); side.print("side");"#,
    );
    let shown = [
        r#"top = "Level 5 / end", backlight off"#,
        r#"low = "0123456789abcdef", side = "side" "#,
        "1 path stands for 1,024",
    ];
    assert_has(&tree, &shown);
}

const OLED: &str = "#include <Adafruit_SSD1306.h>\n#include <Fonts/FreeMono9pt7b.h>
    Adafruit_SSD1306 oled(128, 64, &Wire, -1);
    const uint8_t ICON[] PROGMEM = {0x81, 0x42};";

#[test]
fn an_oled_reads_as_what_was_last_shown() {
    let tree = tree(
        OLED,
        r#"if (!oled.begin()) return;
           oled.display(); int level = analogRead(A0) + 7;
           oled.clearDisplay(); oled.print("no colour"); oled.setTextColor(WHITE);
           oled.setCursor(0, 30); oled.print("old"); oled.fillRect(0, 30, 40, 8, BLACK);
           oled.setCursor(0, 20); oled.print("Fan on"); oled.setCursor(0, 0); oled.print(level);
           oled.setCursor(0, 40); oled.print("10"); oled.setCursor(0, 40); oled.print("11");
           oled.drawLine(0, 23, level + 50, 23, WHITE); oled.fillCircle(90, 50, level, WHITE);
           oled.drawBitmap(100, 0, ICON, 8, 2, WHITE); oled.drawPixel(200, 0, WHITE);
           char text[9]; sprintf(text, "%d%%", level); int16_t x, y; uint16_t w, h;
           oled.getTextBounds(text, 0, 0, &x, &y, &w, &h);
           oled.display(); oled.print("late");"#,
    );
    let shown = [
        "false (not started)",
        "true → oled = 1 logo",
        r#"oled = "7 / Fan on / 1▒", 1 line, 1 circle, 1 bitmap "#,
        "2 paths",
    ];
    assert_has(&tree, &shown);
}

#[test]
fn bitmaps_fonts_and_palettes_are_read_from_flash() {
    let globals = format!("{OLED}\n{LEDS}\nconst uint8_t IN_RAM[] = {{1}};");
    let right = "oled.begin(); oled.setFont(&FreeMono9pt7b); oled.setFont(); uint8_t own[] = {1};
        oled.drawBitmap(0, 0, ICON, 8, 2, WHITE); oled.drawBitmap(0, 0, own, 8, 1, WHITE);
        CRGBPalette16 palette = Rainbow_gp; palette = HeatColors_p;
        leds[0] = ColorFromPalette(LavaColors_p, 1) + ColorFromPalette(palette, 2);";
    let folder = Folder::with_sketch(&sketch(&globals, right));
    assert_has(&folder.text(&["check", "Sketch.ino", "--board", "uno"], 0), &["No faults"]);
    let short = fault(&globals, "oled.drawBitmap(0, 0, ICON, 8, 3, WHITE);");
    assert_has(&short, &["`ICON`", "[out_of_bounds]"]);
    let misplaced = fault(&globals, "oled.drawBitmap(0, 0, IN_RAM, 8, 1, WHITE);");
    assert_has(&misplaced, &["`IN_RAM` is in RAM, and `drawBitmap` reads flash"]);
}

#[test]
fn text_on_an_oled_takes_the_room_that_the_library_gives_it() {
    let setup = r#"int16_t x, y; uint16_t w, h; oled.begin(); oled.setTextSize(2);
        oled.getTextBounds("0123456789ab\nc", 4, 1, &x, &y, &w, &h); SHOW(x); SHOW(y); SHOW(w); SHOW(h);
        oled.print("T="); oled.print(-1.5); SHOW(oled.getCursorX());
        oled.setTextSize(1); oled.setFont(&FreeMono9pt7b); oled.println(); oled.print(42);
        SHOW(oled.getCursorX()); SHOW(oled.getCursorY());"#;
    assert_eq!(printed("uno", OLED, setup), "0 1 7C 30 54 16 18");
}

#[test]
fn a_library_built_on_gfx_gets_the_real_one() {
    let globals = "#include <Adafruit_SSD1306.h>\n#include <Tft.h>\nTft tft;";
    let folder = Folder::with_sketch(&sketch(globals, "digitalWrite(4, tft.secret);"));
    let gfx = "#pragma once\nstruct Adafruit_GFX { int secret = 1; };";
    write(&folder, "libraries/Adafruit_GFX/Adafruit_GFX.h", gfx);
    write(&folder, "libraries/Adafruit_SSD1306/Adafruit_SSD1306.h", "#include <Adafruit_GFX.h>");
    let tft =
        "#include <Adafruit_GFX.h>\nstruct Tft : Adafruit_GFX { int get() { return secret; } };";
    write(&folder, "libraries/Tft/Tft.h", tft);
    let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1", "--board", "uno"], 0);
    assert_has(&tree, &["pin 4 = 1"]);
}

#[test]
fn a_part_gives_way_where_another_header_brings_in_its_library() {
    let globals = "#include <Extra.h>\n#include <Stepper.h>\nStepper motor(200, 8, 9);";
    let folder = Folder::with_sketch(&sketch(globals, "motor.step(1);"));
    write(&folder, "libraries/Stepper/Extra.h", "");
    let header = "struct Stepper { Stepper(int, int, int) {} void step(int); };";
    write(&folder, "libraries/Stepper/Stepper.h", header);
    let source = "#include <Arduino.h>\n#include \"Stepper.h\"
        void Stepper::step(int) { digitalWrite(8, HIGH); }";
    write(&folder, "libraries/Stepper/Stepper.cpp", source);
    let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1", "--board", "uno"], 0);
    assert_has(&tree, &["pin 8 = 1"]);
}

#[test]
fn digits_and_a_motor_show_without_forks() {
    let tree = tree(
        "#include <Stepper.h>\n#include <TM1637Display.h>
         TM1637Display clock(2, 3), cold(4, 5), dark(6, 7); Stepper motor(200, 8, 9, 10, 11);",
        "int level = analogRead(A0); clock.setBrightness(7); cold.setBrightness(0);
         clock.showNumberDecEx(level + 905, 0x40, true); cold.showNumberDec(level - 12);
         dark.showNumberDec(1); motor.setSpeed(60); motor.step(level - 100);",
    );
    let shown = [
        r#"clock = "09:05", cold = "-12", dark = off"#,
        "motor.speed = 60 rpm, motor.step(-100), wait 500 ms",
        "1 path stands for 1,024",
    ];
    assert_has(&tree, &shown);
}

#[test]
fn a_neopixel_strip_shows_its_colours_without_forks() {
    let globals =
        "#include <Adafruit_NeoPixel.h>\nAdafruit_NeoPixel strip(8, 6), warm(2, 5, NEO_GRBW);";
    let tree = tree(
        globals,
        "int level = analogRead(A0); strip.begin(); strip.fill(0xff0000, 0, level / 64 + 3);
         strip.setPixelColor(level + 7, strip.gamma32(strip.ColorHSV(level + 21845)));
         strip.show(); strip.clear();
         warm.setBrightness(level + 127); warm.setPixelColor(1, 0, 0, 100, 20); warm.show();",
    );
    let shown = ["strip = #ff0000 ×3, off ×4, #00ff00, warm = off, #0a0a3c", "1 path stands"];
    assert_has(&tree, &shown);
    let setup = "SHOW(strip.ColorHSV(40000, 200, 150)); SHOW(strip.gamma32(0x2080f0)); SHOW(strip.sine8(200));";
    assert_eq!(printed("uno", globals, setup), "204796 12ADA 2");
}

const LEDS: &str = "#include <FastLED.h>\nCRGB leds[4]; CRGBArray<3> ring;";

#[test]
fn fastled_shows_its_arrays_without_forks() {
    let tree = tree(
        LEDS,
        "FastLED.addLeds<WS2812B, 6, GRB>(leds, 4); FastLED.addLeds<APA102, 4, 5, BGR>(ring, 3);
         uint8_t x = analogRead(A0); CRGB c = blend(HeatColor(x), CHSV(x, x, x), x);
         c += ColorFromPalette(PartyColors_p, x, x); c.fadeLightBy(x).maximizeBrightness(x);
         c |= CRGB(sin8(x) + sin16(x), inoise8(x, x, x) + inoise16(x), cubicwave8(x) + dim8_lin(x));
         hsv2rgb_spectrum(blend(CHSV(x, 1, 2), CHSV(9, x, x), x), c);
         fill_gradient(leds, 4, CHSV(x, x, x), CHSV(5, x, 7)); blur1d(leds, 4, x); FastLED.clear();
         leds[x & 3] = CRGB::Red; ring(2, 1) = CRGB::Blue;
         FastLED.setBrightness(127); FastLED.show();",
    );
    assert_has(&tree, &["leds = #7f0000, off ×3, ring = off, #00007f ×2", "1 path stands"]);
}

#[test]
fn fastled_computes_what_the_library_does() {
    let setup = "SHOW(CRGB(CHSV(100, 200, 150))); SHOW(sin8(77)); SHOW(sin16(5000)); SHOW(scale8(200, 99));
        SHOW(blend(CRGB::Red, CRGB::Teal, 90)); SHOW(ColorFromPalette(LavaColors_p, 170, 200));
        SHOW(HeatColor(150)); SHOW(random8()); SHOW(inoise8(300, 7000, 555)); SHOW(inoise16(99999, 77777));";
    assert_eq!(
        printed("esp32", LEDS, setup),
        "FF045507 F6 3A9B 4E FFA52D2D FFC95100 FFFFC000 4E 8E B697"
    );
}

#[test]
fn a_write_past_the_lights_is_found() {
    let writes = [
        ("leds[analogRead(A0) / 255] = CRGB::Red;", "`leds`"),
        ("leds[analogRead(A0) / 255].setHSV(1, 2, 3);", "`leds`"),
        ("fill_solid(leds, 5, CRGB::Red);", "`leds`"),
        ("FastLED.addLeds<NEOPIXEL, 6>(leds, 5); FastLED.show();", "`leds`"),
        ("ring[analogRead(A0) / 341] = CRGB::Red;", "`ring"),
    ];
    for (write, array) in writes {
        assert_has(&fault(LEDS, write), &["out_of_bounds", array]);
    }
}

#[test]
fn a_scenario_notices_a_change_in_what_is_shown() {
    let sketch = std::fs::read_to_string(repository("tests/programs/Panel.ino")).unwrap();
    let folder = Folder::with(&[("Sketch.ino", &sketch), ("whatif.toml", "board = \"mega\"")]);
    folder.answers("Sketch.ino", "break Sketch.ino:39;continue;export shown.scenario");
    let saved = std::fs::read_to_string(folder.path("shown.scenario")).unwrap();
    assert_has(&saved, &["expect oled.setCursor(0, 0)", "expect lcd.print \"21.00\""]);
    let test = ["test", "Sketch.ino", "shown.scenario"];
    assert_has(&folder.text(&test, 0), &["1 passed"]);
    write(&folder, "Sketch.ino", &sketch.replace("0x00ff00", "0x0000ff"));
    assert_has(&folder.text(&test, 1), &["#0000ff"]);
}

const CARD: &str = "#include <SD.h>";

#[test]
fn a_card_can_be_missing_and_what_is_written_is_an_output() {
    let tree = tree(
        CARD,
        r#"if (!SD.begin(4)) return;
           if (SD.open("too_long_a_name.txt", FILE_WRITE)) Serial.print("opened");
           File log = SD.open("log.csv", FILE_WRITE);
           log.print(analogRead(A0) + 9); log.println(",A0"); log.close(); log.print("late");"#,
    );
    let shown = ["false (no card)", "false (cannot open)", r#"SD:log.csv "9,A0" "#, "3 paths"];
    assert_has(&tree, &shown);
    assert!(!tree.contains("opened"), "{tree}");
}

#[test]
fn what_is_written_to_a_card_can_be_read_back() {
    let setup = r#"SD.begin(); SHOW(SD.exists("/a.txt"));
        File file = SD.open("/a.txt", FILE_WRITE);
        file.print(-12); file.write(uint8_t(0)); file.print(String(3.5) + "!"); file.close();
        file = SD.open("/A.TXT"); File copy = file;
        SHOW(file.size()); SHOW(copy.parseInt()); SHOW(file.read()); Serial.print(file.readString());
        SHOW(file.seek(99)); file.seek(1); SHOW(file.peek()); file.close();
        File root = SD.open("/"); file = root.openNextFile(); Serial.print(file.name());
        SHOW(bool(root.openNextFile())); SHOW(SD.remove("/a.txt")); SHOW(bool(SD.open("/a.txt")));"#;
    for board in ["uno", "esp32"] {
        assert_eq!(printed(board, CARD, setup), "0 9 FFFFFFF4 0 3.50!0 31 a.txt0 1 0", "{board}");
    }
}

#[test]
fn a_file_that_was_on_the_card_is_an_input() {
    let setup = r#"char line[8]; int count = 0; SD.begin(); File file = SD.open("name.txt");
        while (file.available()) line[count++] = file.read();
        Serial.write(line, count);"#;
    assert_has(&fault(CARD, setup), &["`line`", r#"SD.contents("name.txt") = "aaaaaaaaa""#]);
    let folder = Folder::with_sketch(&sketch(CARD, setup));
    let commands = r#"mock SD.contents("name.txt") = "Ada";break loop;continue"#;
    assert_eq!(folder.answers("Sketch.ino", commands)[2]["output"], "Ada");
}

#[test]
fn reading_back_more_than_is_kept_gives_no_verdict() {
    let setup = r#"SD.begin(); SD.remove("big"); File file = SD.open("big", FILE_WRITE);
        for (int i = 0; i < 110; i++) file.print("0123456789");
        file.seek(1090); file.read();"#;
    let folder = Folder::with_sketch(&sketch(CARD, setup));
    let verdict = folder.text(&["check", "Sketch.ino", "--board", "uno"], 3);
    assert_has(&verdict, &["whatif cannot read back more than"]);
}
