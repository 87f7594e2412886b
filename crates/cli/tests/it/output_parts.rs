//! Parts that show or store something: displays, lights, motors and files.

use crate::parts::{assert_has, write};
use crate::support::Folder;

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
