//! The statements that sketches are made of. To judge something new, add a statement or a topic.

use super::generator::Generator;
use super::sketch::{HANDLER_PINS, Meaning};

pub type Statement = fn(&mut Generator);

pub struct Topic {
    pub name: &'static str,
    pub globals: &'static str,
    /// Writes the topic's part of `setup`.
    pub setup: Statement,
    pub statements: &'static [Statement],
    /// Writes the functions that the statements name.
    pub functions: Statement,
}

pub const TOPICS: &[Topic] = &[
    STATE,
    TIME,
    HANDLERS,
    STRINGS,
    SERIAL,
    RACES,
    LONG_STRINGS,
    LOOPS,
    DELAYS,
    STACK,
    EEPROM,
    CHAINED_HANDLERS,
    MANY_PATHS,
];

const NOTHING: Statement = |_| {};
const LEVELS: &[i64] = &[0, 1, 300, 512, 1000, 1023, 1024];
const SMALL: &[i64] = &[0, 1, 2, 3, 4];
const BYTES: &[i64] = &[-1, 0, 10, 65, 127, 128, 255];
const TIMES: &[i64] = &[5, 1000, 2_147_484, 3_600_000, 4_294_968, 1 << 31, u32::MAX as i64];
const SPANS: &[i64] = &[0, 10, 500, 1000, 60_000, 1 << 31];

const READ_LEVEL: Statement = |g| _ = g.set("level", "analogRead(A0)", LEVELS);
const READ_BUTTON: Statement = |g| _ = g.set("button", "digitalRead(4)", &[0, 1]);
const READ_MILLIS: Statement = |g| _ = g.set("ms", "millis()", TIMES);

/// Every sketch has these.
pub const BASICS: Topic = Topic {
    name: "basics",
    globals: "int level, button, rounds, quotient;",
    setup: |g| {
        g.line("pinMode(13, OUTPUT);");
        g.pick(&[READ_LEVEL, READ_BUTTON])(g);
    },
    statements: &[
        READ_LEVEL,
        READ_BUTTON,
        |g| _ = g.set("rounds", "rounds + (rounds < 3)", SMALL),
        |g| _ = g.set("rounds", "(rounds + 1) % 3", SMALL),
        |g| _ = g.marked("digitalWrite(13, button);"),
    ],
    functions: NOTHING,
};

const STATE: Topic = Topic {
    name: "state",
    globals: "int previous, presses, history;
        byte wrapping = 250;
        float volts;
        template <class T> T clipped(T x) {
        if (x > 1000) {
        MARK; return 0;
        }
        return x;
        }",
    setup: NOTHING,
    statements: &[
        |g| {
            g.set("previous", "level", LEVELS);
            READ_LEVEL(g);
            let test = g.pick(&[
                "level > previous",
                "abs(level - previous) > 1000",
                "max(level, previous) == 0",
            ]);
            g.add_test(test);
        },
        |g| _ = g.set("presses", "digitalRead(4) ? min(presses + 1, 4) : 0", SMALL),
        |g| _ = g.set("history", "(history * 2 + digitalRead(4)) & 7", &[0, 5, 7, 8]),
        |g| _ = g.set("wrapping", "wrapping + 2", &[0, 1, 4, 254]),
        |g| _ = g.set("volts", "analogRead(A0) * 5.0f / 1023", &[0, 2, 5]),
        |g| {
            g.set("volts", "float(level) / button", &[0, 300]);
            g.add_test("isnan(volts)");
        },
        |g| _ = g.set("level", "analogRead(A0 + digitalRead(4))", LEVELS),
        |g| _ = g.set("previous", "random(1, 5)", SMALL),
        |g| _ = g.set("previous", "clipped<short>(button) + clipped(analogRead(A0))", LEVELS),
    ],
    functions: NOTHING,
};

const TIME: Topic = Topic {
    name: "time",
    globals: "unsigned long ms, us, before, elapsed;\nlong signedTime;",
    setup: READ_MILLIS,
    statements: &[
        READ_MILLIS,
        |g| _ = g.set("us", "micros()", TIMES),
        |g| _ = g.set("signedTime", "micros()", &[-1, 0, 1000]),
        |g| _ = g.set("elapsed", "millis() - ms", SPANS),
        |g| _ = g.set("elapsed", "micros() - us", SPANS),
        |g| {
            g.set("before", "ms", TIMES);
            READ_MILLIS(g);
            g.add_test("ms < before");
        },
        |g| {
            let time = g.constant(&[1, 1000, 3_600_000, 1 << 31, 4_000_000_000]);
            g.marked(&format!("delay({time});"));
        },
    ],
    functions: NOTHING,
};

const DELAYS: Topic = Topic {
    name: "delays",
    statements: &[
        |g| {
            READ_LEVEL(g);
            let delay = g.pick(&["delay(level);", "delayMicroseconds(level);"]);
            g.marked(delay);
            READ_MILLIS(g);
            g.add_test("level > 512");
        },
        |g| {
            g.marked("delay(button * 1000);");
            g.set("elapsed", "millis() - ms", SPANS);
        },
        |g| {
            let span = g.constant(SPANS);
            g.marked(&format!("if (millis() - before > {span}) before = ms;"));
            g.add_number("before", TIMES);
        },
    ],
    ..TIME
};

const SERIAL: Topic = Topic {
    name: "serial",
    globals: "int key, waiting;\nchar letter;\nlong number;",
    setup: |g| _ = g.line("Serial.begin(9600);"),
    statements: &[
        |g| _ = g.set("waiting", "Serial.available()", &[0, 1, 2, 63, 64]),
        |g| _ = g.set("key", "Serial.read()", BYTES),
        |g| {
            g.set("key", "Serial.peek()", BYTES);
            g.set("waiting", "Serial.available()", &[0, 1, 2, 63, 64]);
            g.set("letter", "Serial.read()", BYTES);
        },
        |g| _ = g.set("letter", "Serial.available() ? Serial.read() : 0", BYTES),
        |g| _ = g.set("number", "Serial.parseInt()", &[-1, 0, 70_000, i32::MAX as i64]),
    ],
    functions: NOTHING,
};

const EEPROM: Topic = Topic {
    name: "EEPROM",
    globals: "#include <EEPROM.h>\nint stored;",
    setup: |g| _ = g.set("stored", "EEPROM.read(0)", BYTES),
    statements: &[
        |g| {
            let address = g.pick(&["0", "1", "button", "rounds"]);
            g.set("stored", &format!("EEPROM.read({address})"), BYTES);
        },
        |g| {
            let address = g.pick(&["0", "1", "button"]);
            let value = g.pick(&["level", "stored + 1", "10"]);
            let function = g.pick(&["write", "update"]);
            g.marked(&format!("EEPROM.{function}({address}, {value});"));
        },
    ],
    functions: NOTHING,
};

const STRINGS: Topic = Topic {
    name: "Strings",
    globals: "String text;",
    setup: NOTHING,
    statements: &[
        |g| {
            g.marked("text = \"v\" + String(digitalRead(4));");
            ask_of_text(
                g,
                &["text == \"v1\"", "text > \"v0\"", "text[1] == '1'", "text.endsWith(\"1\")"],
            );
        },
        |g| {
            g.marked("text = String(analogRead(A0)) + \" C\";");
            g.sketch.constants.push(512);
            ask_of_text(g, &["text == \"512 C\"", "text.length() == 6", "text[2] == 'C'"]);
            ask_of_text(g, &["text.toInt() == 512", "text.indexOf('C') == 5", "text != \"0 C\""]);
        },
        |g| {
            g.marked("text = digitalRead(4) ? \" on \" : \"off\";");
            let change = g.pick(&["text.trim();", "text = text.substring(1, 3);"]);
            g.marked(change);
            ask_of_text(g, &["text == \"on\"", "text.length() == 2", "text == \"of\""]);
        },
        |g| {
            let piece = g.pick(&["rounds", "'x'", "button"]);
            g.marked(&format!("if (text.length() < 4) text += {piece};"));
            ask_of_text(g, &["text.length() > 2", "text == \"v10\"", "text[2] == 'x'"]);
        },
    ],
    functions: NOTHING,
};

fn ask_of_text(g: &mut Generator, tests: &[&str]) {
    let (line, [test, other]) = (g.place(), [g.pick(tests), g.pick(tests)]);
    g.condition(Some(line), test.to_owned());
    g.add_string_test(other);
}

const LONG_STRINGS: Topic = Topic {
    name: "long Strings",
    globals: "String report;",
    // The report never shrinks, so the next mark sees any length that it has had.
    setup: |g| {
        let length = g.pick(&[100, 200, 300]);
        g.condition(None, format!("report.length() > {length}"));
    },
    statements: &[
        |g| {
            let piece = "0123456789".repeat(g.pick(&[7, 13]));
            g.marked(&format!("if (report.length() < 320) report += \"{piece}\";"));
            ask_of_text(g, &["report.length() > 250", "report[205] == '5'", "report[69] == '9'"]);
        },
        |g| {
            g.marked("if (report.length() % 10 < 2) report += button;");
            ask_of_text(g, &["report.length() % 10 == 1", "report[0] == '1'"]);
        },
    ],
    functions: NOTHING,
};

const LOOPS: Topic = Topic {
    name: "one-line loops",
    globals: "int total;",
    setup: NOTHING,
    statements: &[|g| {
        g.set("total", "0", &[0, 2, 3]);
        let count = g.rng.u32(2..=4);
        let work = g.pick(&["total += digitalRead(4);", "total += i;", "delay(1);"]);
        let text = match g.rng.u8(..3) {
            0 => format!("for (int i = 0; i < {count}; i++) {{ MARK_WITH(i); {work} }}"),
            1 => format!("{{ int i = 0; while (i < {count}) {{ MARK_WITH(i); {work} i++; }} }}"),
            _ => format!("{{ int i = 0; do {{ MARK_WITH(i); {work} }} while (++i < {count}); }}"),
        };
        let (line, round) = (g.line(&text), g.rng.u32(1..count));
        g.condition(Some(line), format!("i == {round}"));
        g.place();
    }],
    functions: NOTHING,
};

/// A check with no bounds cannot finish these, and has to settle for a depth of its own.
const MANY_PATHS: Topic = Topic {
    name: "many paths",
    globals: "unsigned long bits;",
    setup: |g| {
        g.line("for (int b = 0; b < 32; b++) { if (digitalRead(5)) bits |= 1ul << b; MARK; }");
        g.marked("quotient = 1000 / analogRead(A1);");
    },
    ..BASICS
};

const HANDLERS: Topic = Topic {
    name: "handlers",
    globals: "volatile int count, flag, armed, copy;\nint taken;",
    setup: |g| {
        g.add_number("flag", &[0, 1]);
        attach(g, 0);
    },
    statements: &[
        |g| {
            let handler = g.rng.usize(..2);
            if g.rng.bool() { attach(g, handler) } else { detach(g, handler) }
        },
        |g| {
            maybe_masked(g, |g| {
                g.set("armed", "2", &[1, 2]);
                g.set("armed", "1", &[1, 2]);
            })
        },
        |g| _ = g.set("flag", "0", &[0, 1]),
        |g| _ = g.set("taken", "count", SMALL),
        |g| _ = g.set("taken", "copy", &[0, 1, 2]),
    ],
    functions: |g| {
        let statements: &[Statement] = &[
            COUNT,
            |g| _ = g.set("flag", "1", &[0, 1]),
            |g| _ = g.set("copy", "armed", &[1, 2]),
            |g| _ = g.set("copy", "digitalRead(4)", &[0, 1]),
            |g| _ = g.set("copy", "millis() > 1000", &[0, 1]),
            |g| detach(g, 0),
        ];
        handlers(g, statements, [|g| attach(g, 1), Generator::statement]);
    },
};

/// The second handler stays only if the first runs between the two calls that detach them.
const CHAINED_HANDLERS: Topic = Topic {
    name: "chained handlers",
    setup: |g| {
        attach(g, 0);
        detach(g, 1);
        detach(g, 0);
        g.set("armed", "1", &[1]);
    },
    statements: BASICS.statements,
    functions: |g| {
        let statements: &[Statement] = &[COUNT, |g| _ = g.set("flag", "1", &[0, 1])];
        let fails: Statement = |g| _ = g.marked("assert(!armed);");
        let second = g.pick(&[fails, |g| _ = g.marked("if (armed) copy = 1;")]);
        g.condition(None, "copy == 1".to_owned());
        handlers(g, statements, [|g| attach(g, 1), second]);
    },
    ..HANDLERS
};

const RACES: Topic = Topic {
    name: "races",
    setup: |g| attach(g, 0),
    statements: &[|g| maybe_masked(g, overwrite_count)],
    functions: |g| handlers(g, &[|g| _ = g.set("flag", "1", &[0, 1])], [COUNT; 2]),
    ..HANDLERS
};

const STACK: Topic = Topic {
    name: "handlers' stack",
    setup: |g| attach(g, 0),
    statements: &[
        |g| maybe_masked(g, |g| _ = g.marked("largeWork();")),
        |g| _ = g.marked("smallWork();"),
    ],
    // The stack has 8,192 bytes, so the handler's buffer fits beside only one of the others.
    functions: |g| {
        for (name, size) in [("largeWork", 6000), ("smallWork", 4000), ("handlerWork", 3000)] {
            g.outer_line(&format!("void {name}() {{"));
            g.line(&format!("volatile char buffer[{size}];"));
            g.marked("buffer[0] = 1;");
            g.outer_line("}");
        }
        handlers(g, &[COUNT], [|g| _ = g.marked("handlerWork();"), COUNT]);
    },
    ..HANDLERS
};

const HANDLER_NAMES: [&str; 2] = ["first", "second"];

const COUNT: Statement = |g| {
    g.add_number("count", SMALL);
    let line = g.line("if (count < 3) { count = count + 1; MARK; }");
    g.sketch.meanings.insert(line, Meaning::Counted);
};

fn attach(g: &mut Generator, handler: usize) {
    let (pin, name) = (HANDLER_PINS[handler], HANDLER_NAMES[handler]);
    g.marked(&format!("attachInterrupt(digitalPinToInterrupt({pin}), {name}, RISING);"));
}

fn detach(g: &mut Generator, handler: usize) {
    g.marked(&format!("detachInterrupt(digitalPinToInterrupt({}));", HANDLER_PINS[handler]));
}

fn maybe_masked(g: &mut Generator, statement: Statement) {
    if g.rng.u8(..3) == 0 {
        g.line("noInterrupts();");
        statement(g);
        g.line("interrupts();");
    } else {
        statement(g);
    }
}

/// Loses whatever a handler counts between the read and the write.
fn overwrite_count(g: &mut Generator) {
    let read = g.set("taken", "count", SMALL);
    let wait = "for (int i = 0; i < 2; i++) delay(1);";
    let between = g.pick(&["", "millis();", "delay(1);", "digitalRead(4);", wait]);
    let before_write = g.line(format!("{between} MARK;").trim());
    let value = g.pick(&["0", "0", "taken / 2"]);
    let written = g.set("count", value, SMALL);
    g.sketch.meanings.extend([
        (read, Meaning::CountRead),
        (before_write, Meaning::CountAboutToBeWritten),
        (written, Meaning::CountWritten),
    ]);
}

/// Writes both handlers, each beginning with its opening.
fn handlers(g: &mut Generator, statements: &[Statement], openings: [Statement; 2]) {
    (g.is_in_handler, g.statements) = (true, statements.to_vec());
    for (name, opening) in HANDLER_NAMES.into_iter().zip(openings) {
        // The build would drop a handler that is never attached, and `reach` refuse its lines.
        g.outer_line(&format!("__attribute__((used)) void {name}() {{"));
        g.place();
        opening(g);
        g.statement();
        g.pick(&[Generator::branch, Generator::fault, Generator::place_with_condition])(g);
        if g.rng.bool() {
            let line = g.place();
            g.condition(Some(line), "armed == 1".to_owned());
        }
        g.outer_line("}");
    }
}
