//! The core's `String` and the debugger's view of it, judged by a model of a board's `String`.

use fastrand::Rng;
use whatif_program::{Place, Program, Term};

use super::run::{Run, clang, load};

const PARTS: [&str; 10] = ["", "a", "A", "ab", "1", "12", "-", " ", "b ", " -4"];
const CHARACTERS: [char; 6] = ['a', 'b', '1', ' ', '-', '\0'];

fn sketch(text: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Strings.ino");
    std::fs::write(&path, text).unwrap();
    // A bundle holds the source, which is still needed when the folder is gone.
    whatif_build::unbundle(load(&path).to_bundle()).unwrap()
}

/// What a board's `String` holds. It counts NULs, but compares and searches with C's functions.
struct Model(String);

impl Model {
    /// The text from an index up to the next NUL.
    fn c_text(&self, from: usize) -> &str {
        self.0[from..].split('\0').next().unwrap()
    }

    /// Makes a random change, and returns the C++ that makes the same change to `s`.
    fn change(&mut self, rng: &mut Rng) -> String {
        let (part, character) = (rng.choice(PARTS).unwrap(), rng.choice(CHARACTERS).unwrap());
        let [a, b] = [(); 2].map(|()| rng.usize(..self.0.len() + 3));
        let (number, text) = (rng.i32(-30..300), &mut self.0);
        let (start, end) = (a.min(b).min(text.len()), a.max(b).min(text.len()));
        // What the last three changes do beyond a NUL differs from board to board.
        let kinds = if text.contains('\0') { 12 } else { 15 };
        let (changed, code) = match if text.len() > 40 { 0 } else { rng.usize(..kinds) } {
            0 => (part.to_owned(), format!("s = {part:?}")),
            1 => (format!("{text}{part}"), format!("s += {part:?}")),
            2 => (format!("{text}{character}"), format!("s += {character:?}")),
            3 | 4 => (format!("{text}{number}"), format!("s += {number}")),
            5 => (format!("{number}{text}"), format!("s = String({number}) + s")),
            6 => (format!("{text}{:2}", a % 20), format!("s += String({}.0, 0)", a % 20)),
            7 => (text.repeat(2), "s += s".to_owned()),
            8 => (text.trim_matches(' ').to_owned(), "s.trim()".to_owned()),
            9 => {
                let kept = [&text[..start], &text[end..]].concat();
                (kept, format!("s.remove({}, {})", a.min(b), a.abs_diff(b)))
            }
            10 | 11 => {
                let set = |(at, old)| if at == a { character } else { old };
                (text.char_indices().map(set).collect(), format!("s.setCharAt({a}, {character:?})"))
            }
            12 => (text[start..end].to_owned(), format!("s = s.substring({a}, {b})")),
            13 => (text.to_uppercase(), "s.toUpperCase()".to_owned()),
            _ => (text.replace("1", part), format!("s.replace(\"1\", {part:?})")),
        };
        *text = changed;
        code
    }

    /// Expressions about `s` that both C++ and the debugger take, each with its value.
    fn questions(&self, rng: &mut Rng) -> Vec<(String, i64)> {
        let (text, head) = (self.0.as_str(), self.c_text(0));
        let (part, letter) = (rng.choice(PARTS).unwrap(), rng.choice(&CHARACTERS[..5]).unwrap());
        let at = rng.usize(..text.len() + 2);
        let other = if rng.bool() { head } else { part };
        let index = |found: Option<usize>| found.map_or(-1, |at| at as i64);
        let find = |part: &str| {
            index(
                (at < text.len())
                    .then(|| self.c_text(at).find(part))
                    .flatten()
                    .map(|found| at + found),
            )
        };
        let find_last = |part: &str, from: usize| {
            index(
                (0..head.len())
                    .rfind(|&i| i <= from && !part.is_empty() && head[i..].starts_with(part)),
            )
        };
        let number = head.trim_start();
        let digits =
            number.char_indices().take_while(|&(i, c)| c.is_ascii_digit() || (i, c) == (0, '-'));
        let digits: String = digits.map(|(_, c)| c).collect();
        let letter_text = letter.to_string();
        let mut questions = vec![
            ("s.length()".to_owned(), text.len() as i64),
            (format!("s[{at}]"), text.as_bytes().get(at).map_or(0, |&byte| byte.into())),
            (format!("s == {other:?}"), (head == other).into()),
            (format!("s < {other:?}"), (head < other).into()),
            ("s == t".to_owned(), (text == "12").into()),
            (
                format!("s.startsWith({part:?}, {at})"),
                text.get(at..).is_some_and(|rest| rest.starts_with(part)).into(),
            ),
            (format!("s.endsWith({part:?})"), text.ends_with(part).into()),
            (
                format!("s.equalsIgnoreCase({:?})", other.to_uppercase()),
                text.eq_ignore_ascii_case(other).into(),
            ),
            (format!("s.indexOf({part:?}, {at})"), find(part)),
            (format!("s.indexOf({letter:?}, {at})"), find(&letter_text)),
            (format!("s.lastIndexOf({part:?}, {at})"), find_last(part, at)),
            (format!("s.lastIndexOf({letter:?})"), find_last(&letter_text, usize::MAX)),
            (
                format!("s.lastIndexOf({letter:?}, {at})"),
                if at < text.len() { find_last(&letter_text, at) } else { -1 },
            ),
        ];
        if digits.len() < 10 {
            questions.push(("s.toInt()".to_owned(), digits.parse().unwrap_or(0)));
        }
        questions
    }
}

#[test]
fn the_core_and_the_debugger_agree_with_a_boards_string() {
    let (mut rng, mut model) = (Rng::with_seed(14), Model(String::new()));
    let mut source =
        "String s, t(12); long answers[16];\nvoid pause() {\n  delay(1);\n}\n".to_owned();
    let (mut steps, mut calls) = (Vec::new(), String::new());
    for step in 0..150 {
        let (change, questions) = (model.change(&mut rng), model.questions(&mut rng));
        // Asking moves the padding to the end, so some steps ask a copy.
        let copy = if rng.bool() { "String s = ::s;" } else { "" };
        source += &format!("void step{step}() {{ {change}; pause(); {copy}\n");
        for (index, (question, _)) in questions.iter().enumerate() {
            source += &format!("  answers[{index}] = {question};\n");
        }
        source += "  pause(); }\n";
        calls += &format!("step{step}(); ");
        steps.push((change, model.0.clone(), questions));
    }
    let program = sketch(&format!("{source}void setup() {{ {calls} }}\nvoid loop() {{}}\n"));
    let mut run = Run::new(&program, &[]);
    for (change, text, questions) in steps {
        run.go_to("delay(1)");
        assert_eq!(run.value("s").text, format!("{text:?}"), "after {change}");
        for (question, answer) in &questions {
            let found = run.value(&format!("(int)({question})")).text;
            assert_eq!(found, answer.to_string(), "the debugger's {question} of {text:?}");
        }
        run.go_to("delay(1)");
        for (index, (question, answer)) in questions.iter().enumerate() {
            let found = run.value(&format!("answers[{index}]")).text;
            assert_eq!(found, answer.to_string(), "the core's {question} of {text:?}");
        }
    }
}

#[test]
fn long_strings_print_compare_and_index() {
    let program = sketch(
        "#define GREETING \"hi\"\nString text, twin, hello = GREETING; char line[3001], degrees[] = \"\\xB0\";
        void setup() {
          memset(line, 'x', 3000); text = String(7) + line; twin = text; Serial.print(degrees);
          delay(1);
        }
        void loop() {}",
    );
    let run = Run::at(&program, "delay(1)");
    assert_eq!(run.value("text").text, format!("\"7{}\"", "x".repeat(3000)));
    assert_eq!(run.value("line").text.len(), 3002);
    assert!(run.globals()[0].ends_with("xx…\""));
    run.expect(&[
        ("text.length()", "3001"),
        ("text[3000]", "120 'x'"),
        ("text[3001]", "0 '\\x00'"),
        ("text == twin && text != line && line != text && text.endsWith(line)", "true"),
        ("strlen(line)", "3000"),
        ("strcmp(line, \"xy\") < 0 && strcmp(\"xy\", line) > 0 && \"xy\" > line", "true"),
        ("hello == GREETING && GREETING == hello && hello.indexOf(hello[1]) == 1", "true"),
        ("degrees == \"\\xB0\" && degrees[0] == '\\xB0'", "true"),
        ("text.startsWith()", "`startsWith` takes a text, and may take an index after it"),
        ("text.equals(3)", "`3` has type int, which is not a string"),
    ]);
}

#[test]
fn a_string_of_the_first_release_hides_its_padding() {
    let program = clang("first_string.cpp", &["-g"]);
    Run::at(&program, "return padded").expect(&[
        ("padded", "\"t=21 C\""),
        ("padded.length()", "6"),
        ("padded[5]", "67 'C'"),
        ("padded == plain && padded == \"t=21 C\" && padded != \"t=21\"", "true"),
    ]);
}

#[test]
fn a_question_about_a_string_names_the_bytes_that_it_reads() {
    let program = clang("first_string.cpp", &["-g"]);
    let run = Run::at(&program, "return padded");
    let expression = program.expression("plain.indexOf('C')", run.scope()).unwrap();
    let Some(Term::Text(query)) = expression.term() else { panic!("{expression:?}") };
    let Some(Place::Memory { address, size: 6 }) = run.value("plain").contents else { panic!() };
    let bytes = (address..address + 6).map(|address| Place::Memory { address, size: 1 });
    assert_eq!(query.places(&run), Vec::from_iter(bytes));
}
