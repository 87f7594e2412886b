//! Stopping at faults that do not trap, as the program runs.

use serde_json::Value;

use crate::support::Folder;

/// Its fifth round writes past the array, and so does every later one up to the eighth.
const OVERRUN: &str = "struct { int samples[4], spare[8]; } data; int used;
void setup() { Serial.begin(9600); }
void loop() {
  Serial.print(used);
  data.samples[used % 8] = analogRead(A0);
  Serial.print('.');
  used++;
}";

/// Its heap block is left unset in `setup`, and used only after a press.
const UNSET: &str = "int *cell;
void setup() { cell = (int *)malloc(sizeof(int)); }
void loop() {
  if (digitalRead(2) == HIGH)
    Serial.println(*cell > 3 ? 1 : 2);
}";

fn place(answer: &Value) -> (&str, u64) {
    (answer["reason"].as_str().unwrap(), answer["location"]["line"].as_u64().unwrap())
}

#[test]
fn run_stops_only_if_asked() {
    let folder = Folder::with_sketch(OVERRUN);
    assert!(folder.text(&["run", "Sketch.ino", "--loops", "6"], 0).starts_with("0.1.2.3.4.5."));
    for inputs in [&[][..], &["--inputs", "1,2,3,4,5,6"]] {
        let said = folder.text(&[&["run", "Sketch.ino", "--stop-at-faults"], inputs].concat(), 1);
        assert!(said.starts_with("0.1.2.3.4") && !said.contains("4."), "{said}");
        assert!(said.contains("fault at Sketch.ino:5: ") && said.contains("samples`"), "{said}");
    }
}

#[test]
fn a_run_stops_before_the_fault_and_goes_on_past_it() {
    let script = "faults on;continue;print used;break 7 if used == 20;continue;print used";
    let answers = Folder::with_sketch(OVERRUN).answers("Sketch.ino", script);
    assert_eq!(place(&answers[1]), ("fault", 5));
    assert_eq!(answers[1]["fault"]["kind"], "out_of_bounds");
    assert_eq!((&answers[1]["output"], &answers[2]["value"]), (&"0.1.2.3.4".into(), &"4".into()));
    assert_eq!((place(&answers[4]), &answers[5]["value"]), (("breakpoint", 7), &"20".into()));
}

#[test]
fn a_script_runs_past_faults_unless_it_asks() {
    let script =
        "break 7 if used == 6;continue;reverse-continue;faults on;continue;faults off;continue";
    let answers = Folder::with_sketch(OVERRUN).answers("Sketch.ino", script);
    let places = [1, 4, 6].map(|index| place(&answers[index]));
    assert_eq!(places, [("breakpoint", 7), ("fault", 5), ("breakpoint", 7)]);
}

#[test]
fn every_way_back_to_a_fault_stops_at_it_again() {
    let folder = Folder::with_sketch(OVERRUN);
    for way_back in
        ["reverse-step 3", "restart", "slide 2", "reload", "slide 3;save a.whatif;open a.whatif"]
    {
        let answers =
            folder.answers("Sketch.ino", &format!("faults on;continue;{way_back};continue"));
        let (first, last) = (&answers[1], answers.last().unwrap());
        assert_eq!(place(last), ("fault", 5), "{way_back}");
        assert_eq!(last["instructions"], first["instructions"], "{way_back}");
    }
}

#[test]
fn what_check_is_told_to_allow_stops_no_run() {
    let run = ["run", "Sketch.ino", "--stop-at-faults", "--loops", "6"];
    let allowing = "[check]\nallow = [\"out_of_bounds\"]";
    Folder::with(&[("Sketch.ino", OVERRUN), ("whatif.toml", allowing)]).text(&run, 0);
    Folder::with_sketch(&OVERRUN.replace("(A0);", "(A0); // whatif: allow")).text(&run, 0);
}

#[test]
fn a_race_stops_the_run_at_its_first_interrupt() {
    let folder = Folder::with_sketch(include_str!("../../../../examples/bugs/Counter.ino"));
    let found = folder.answers("Sketch.ino", "check --loops 1");
    let node = found[0]["findings"][0]["node"].as_str().unwrap();
    let script = format!("check --loops 1;slide {node};reverse-continue;faults on;continue");
    let stop = folder.answers("Sketch.ino", &script).pop().unwrap();
    assert_eq!((place(&stop), &stop["fault"]["kind"]), (("fault", 15), &"race".into()));
}

#[test]
fn a_check_from_a_later_node_knows_which_memory_is_set() {
    let answers = Folder::with_sketch(UNSET).answers("Sketch.ino", "break 4 hit 3;continue;check");
    assert_eq!(answers[2]["findings"][0]["kind"], "uninitialized");
    assert!(!answers[2]["assumptions"].to_string().contains("not watched"));
}

#[test]
fn a_past_that_is_too_long_to_watch_is_owned_up_to() {
    let folder = Folder::with_sketch("void setup() {} void loop() {}");
    let answers = folder.answers("Sketch.ino", "stepi 60000000;check;faults on;stepi");
    assert!(answers[1]["assumptions"].to_string().contains("before this point may be missed"));
    assert!(answers[3]["notices"].to_string().contains("before then may be missed"));
}
