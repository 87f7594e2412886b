//! Generated sketches. Each statement prints its own line's number before its result.

use fastrand::Rng;

use super::Board;
use super::integers::{Expression, TYPES};

const PRELUDE: &str = "#include <util/atomic.h>
#define AT Serial.print(__LINE__), Serial.print(':')
#define SHOW(...) (AT, Serial.println(__VA_ARGS__))
#define WIDE(x) (AT, Serial.print(sizeof(x)), Serial.print(' '), Serial.print((long)((x) / 65536 / 65536)), \\
  Serial.print(' '), Serial.println((unsigned long)(x)))
char text[80];
";

struct Sketch {
    rng: Rng,
    board: Board,
    globals: String,
    /// The body of `loop`.
    body: String,
}

/// Takes one of a list, which is written with `|` between the choices.
macro_rules! one_of {
    ($sketch:expr, $choices:expr) => {
        $sketch.rng.choice($choices.split('|').collect::<Vec<_>>()).unwrap()
    };
}

pub fn sketch(seed: u64) -> (String, Board) {
    let topics: &[fn(&mut Sketch)] = match seed % 6 {
        0 => &[Sketch::integers, Sketch::structs],
        1 => &[Sketch::floats, Sketch::flash],
        2 => &[Sketch::formats, Sketch::strings],
        3 => &[Sketch::pins, Sketch::converter],
        4 => &[Sketch::timer],
        _ => &[Sketch::pins, Sketch::integers],
    };
    let board = if seed % 6 == 5 { Board::Mega } else { Board::Uno };
    let (globals, body) = (PRELUDE.to_owned(), String::new());
    let mut sketch = Sketch { rng: Rng::with_seed(seed), board, globals, body };
    topics.iter().for_each(|topic| topic(&mut sketch));
    let Sketch { globals, body, .. } = sketch;
    (
        format!(
            "{globals}void setup() {{\n  Serial.begin(115200);\n}}\nvoid loop() {{\n{body}}}\n"
        ),
        board,
    )
}

impl Sketch {
    fn global(&mut self, line: String) {
        self.globals += &(line + "\n");
    }

    fn line(&mut self, line: String) {
        self.body += &format!("  {line}\n");
    }

    fn integers(&mut self) {
        let variable = |index: usize| {
            let (ty, text) = (TYPES[index % TYPES.len()], format!("n{index}"));
            let value = ty.any_value(&mut self.rng);
            self.global(format!("{} {text} = ({0}){:#x}ULL;", ty.name, value as u64));
            Expression { text, ty, value }
        };
        let variables: Vec<_> = (0..2 * TYPES.len()).map(variable).collect();
        for _ in 0..30 {
            let Expression { text, .. } = Expression::any(&mut self.rng, &variables, 3);
            self.line(format!("WIDE({text});"));
            let (ty, base) = (TYPES[self.rng.usize(1..7)].name, one_of!(self, "DEC|HEX|BIN|OCT"));
            self.line(format!("SHOW(({ty}){text}, {base});"));
        }
    }

    fn structs(&mut self) {
        for index in 0..6 {
            let member = |at| match self.rng.u8(..8) {
                0 => format!("unsigned m{at} : {};", self.rng.u8(1..=16)),
                1 if index > 0 => format!("S{} m{at};", self.rng.usize(..index)),
                2 => format!("{} m{at}[{}];", one_of!(self, "char|int|char *"), self.rng.u8(1..4)),
                _ => format!(
                    "{} m{at};",
                    one_of!(self, "bool|char|int|long|float|double|void *|int64_t|size_t")
                ),
            };
            let members: String = (0..3).map(member).collect();
            let keyword = one_of!(self, "struct|struct|union");
            self.global(format!("{keyword} S{index} {{ {members} long last; }};"));
            self.line(format!("SHOW(sizeof(S{index})); SHOW(offsetof(S{index}, last));"));
            let value = self.rng.i32(..);
            self.line(format!(
                "{{ S{index} a[2] = {{}}; a[1].last = {value}; S{index} b = a[1]; SHOW(b.last); SHOW(((byte *)a)[sizeof b + offsetof(S{index}, last) + 1]); }}"
            ));
        }
    }

    fn float(&mut self, depth: u32) -> String {
        if depth == 0 {
            let scale = 10f64.powi(self.rng.i32(-3..6));
            return match self.rng.u8(..4) {
                0 => format!("{:.3}", (self.rng.f64() - 0.3) * scale + 0.001),
                1 => "(float)reading".to_owned(),
                _ => format!("f{}", self.rng.u8(..6)),
            };
        }
        let (one, other) = (self.float(depth - 1), self.float(depth - 1));
        match self.rng.u8(..4) {
            0 => format!("{}(fabs({one}))", one_of!(self, "sqrt|floor|ceil|trunc|-")),
            _ => format!("({one} {} {other})", one_of!(self, "+|-|*|/")),
        }
    }

    fn floats(&mut self) {
        for index in 0..6 {
            let value = (self.rng.f64() - 0.3) * 10f64.powi(self.rng.i32(-2..5));
            let ty = one_of!(self, "float|double");
            self.global(format!("{ty} f{index} = {value:.6};"));
        }
        self.line("int reading = analogRead(A0) + 1;".into());
        for _ in 0..40 {
            let (value, digits) = (self.float(2), self.rng.u8(..7));
            let line = match self.rng.u8(..9) {
                0 => format!("SHOW(String((float){value}, {digits}));"),
                1 => format!("SHOW(dtostrf({value}, {}, {digits}, text));", self.rng.i8(-12..12)),
                2 => format!(
                    "{{ float x = {value}; if (fabs(x) < 1e9) SHOW((long)x), SHOW(round(x)); }}"
                ),
                3 => format!(
                    "SHOW({}(reading / 100.0), 2);",
                    one_of!(self, "sin|cos|log|atan|log10")
                ),
                4 => format!("SHOW(atof(\"{:.3}\"), 3);", self.rng.f64() * 300.0 - 100.0),
                _ => format!("SHOW({value}, {digits});"),
            };
            self.line(line);
        }
    }

    fn word(&mut self) -> String {
        (0..self.rng.u8(1..9))
            .map(|_| self.rng.choice(" abcABC019-.".chars().collect::<Vec<_>>()).unwrap())
            .collect()
    }

    fn flash(&mut self) {
        for (index, (ty, read)) in
            [("uint8_t", "byte"), ("int", "word"), ("long", "dword"), ("float", "float")]
                .into_iter()
                .enumerate()
        {
            let values: Vec<_> =
                (0..8).map(|_| format!("({ty}){}", self.rng.i32(-99_999..99_999))).collect();
            self.global(format!("const {ty} table{index}[] PROGMEM = {{{}}};", values.join(", ")));
            self.line(format!("SHOW(pgm_read_{read}(&table{index}[reading % 8]));"));
            let word = self.word();
            self.global(format!("const char word{index}[] PROGMEM = \"{word}\";"));
            self.line(format!("SHOW(F(\"{word}\")); SHOW(strlen_P(word{index})); SHOW(strcmp_P(\"b\", word{index}) > 0);"));
        }
        self.global("const char *const words[] PROGMEM = {word0, word1, word2, word3};".into());
        self.line("SHOW(strcpy_P(text, (char *)pgm_read_word(&words[reading % 4])));".into());
        self.line("SHOW((const __FlashStringHelper *)pgm_read_ptr(words + reading / 256));".into());
    }

    fn formats(&mut self) {
        for _ in 0..30 {
            let (number, word) = (TYPES[5].any_value(&mut self.rng), self.word());
            let (conversion, value) = match self.rng.u8(..8) {
                0 => ("s", format!("\"{word}\"")),
                1 => (one_of!(self, "f|c"), "65".to_owned()),
                2..5 => (one_of!(self, "ld|lu|lx"), format!("(long){number}")),
                _ => (one_of!(self, "d|i|u|x|X|o"), format!("(int){number}")),
            };
            let value = if conversion == "f" { "1.5".to_owned() } else { value };
            let is_number = !"sfc".contains(conversion);
            let flag = if is_number { one_of!(self, "|||-|0|+| |#") } else { one_of!(self, "|-") };
            let (width, precision) = (one_of!(self, "||2|7|12"), one_of!(self, "|||.3"));
            let size = one_of!(self, "sizeof text|sizeof text|6");
            self.line(format!(
                "SHOW(snprintf(text, {size}, \"[%{flag}{width}{precision}{conversion}] %d\", {value}, 7)); SHOW(text);"
            ));
            let (convert, base) =
                (one_of!(self, "itoa|utoa|ltoa|ultoa"), one_of!(self, "2|10|10|16"));
            self.line(format!("SHOW({convert}({number}, text, {base})); SHOW(atoi(\"{number}\")); SHOW(atol(\"{word}\"));"));
        }
    }

    fn strings(&mut self) {
        self.line("String s = \"start\";".into());
        for _ in 0..30 {
            let (word, at, to) = (self.word(), self.rng.u8(..12), self.rng.u8(..20));
            let (ty, number) =
                (TYPES[self.rng.usize(1..7)].name, TYPES[5].any_value(&mut self.rng));
            let letter = one_of!(self, "a|B|1|-| ");
            let line = match self.rng.u8(..12) {
                0 => format!("s += \"{word}\";"),
                1 => format!("s = s.substring({at}, {to}) + ({ty}){number};"),
                2 => format!(
                    "s = String(({ty}){number}, {}) + '{letter}';",
                    one_of!(self, "DEC|HEX|BIN")
                ),
                3 => format!("s.replace(\"{letter}\", \"{}\");", one_of!(self, "|x|yz")),
                4 => format!("s.remove({at}, {to});"),
                5 => format!("s.{}();", one_of!(self, "trim|toUpperCase|toLowerCase")),
                6 => {
                    format!("SHOW(s.indexOf('{letter}', {at})); SHOW(s.lastIndexOf(\"{letter}\"));")
                }
                7 => format!(
                    "SHOW(s.compareTo(\"{word}\")); SHOW(s < \"{word}\"); SHOW(s.endsWith(\"{letter}\"));"
                ),
                8 => format!("SHOW(s.toInt()); SHOW(String(\"{word}\").toFloat());"),
                9 => format!("s.setCharAt({at}, '{letter}'); SHOW((int)s[{to}]);"),
                10 => format!("s.toCharArray(text, {to} + 1, {at}); SHOW(text);"),
                _ => format!("s = String({:.4}) + F(\"{word}\");", self.rng.f64() * 2000.0 - 500.0),
            };
            self.line(line + " SHOW(s);");
        }
    }

    fn pins(&mut self) {
        // Pins 0 and 1 belong to the serial port.
        let (ports, pins) =
            if self.board == Board::Uno { ("B|C|D", 20) } else { ("A|B|C|D|F|G|H|J|K|L", 70) };
        for _ in 0..70 {
            let (port, bit, pin) = (one_of!(self, ports), self.rng.u8(2..6), self.rng.u8(2..pins));
            let (byte, name) = (self.rng.u8(..) & 0x3C, one_of!(self, "PORT|PORT|DDR"));
            let line = match self.rng.u8(..14) {
                0 | 1 => format!(
                    "pinMode({pin}, {});",
                    one_of!(self, "OUTPUT|OUTPUT|INPUT|INPUT_PULLUP")
                ),
                2 => format!("digitalWrite({pin}, {});", self.rng.u8(..2)),
                3 => format!(
                    "analogWrite({}, {});",
                    pin % 12 + 2,
                    one_of!(self, "0|255|1|77|127|128|200")
                ),
                4 => format!("SHOW(digitalRead({pin}));"),
                5 => format!("{name}{port} |= _BV({bit});"),
                6 => format!("{name}{port} &= ~_BV({bit});"),
                7 => format!("{name}{port} {}= {byte};", one_of!(self, "|^|&")),
                8 => format!("SHOW({name}{port}, BIN);"),
                9 => format!(
                    "PIN{port} {} _BV({bit});",
                    if "ABCDFG".contains(port) { "|=" } else { "=" }
                ),
                // The simulator has no level for a pin that PWM drives, or that the board lacks.
                10 => format!(
                    "SHOW({} & 0x3C);",
                    if self.board == Board::Uno { "PINC" } else { "PINA" }
                ),
                11 => format!(
                    "*portOutputRegister(digitalPinToPort({pin})) ^= digitalPinToBitMask({pin});"
                ),
                12 => format!("bitWrite({name}{port}, {bit}, digitalRead({pin}));"),
                _ => format!(
                    "SHOW(digitalPinToInterrupt({pin})); SHOW(digitalPinToTimer({pin})); SHOW((int)digitalPinToPCMSK({pin})); SHOW(digitalPinToPCMSKbit({pin})); SHOW(digitalPinToPCICRbit({pin})); SHOW(TCCR1A); SHOW(TCCR2A);"
                ),
            };
            self.line(line);
        }
    }

    fn converter(&mut self) {
        let (channel, is_left) = (self.rng.u8(..6), self.rng.u8(..2));
        self.line(format!(
            "ADMUX = _BV(REFS0) | {is_left} << ADLAR | {channel}; ADCSRA |= _BV(ADSC);"
        ));
        self.line(
            "loop_until_bit_is_clear(ADCSRA, ADSC); SHOW(ADC); SHOW(ADCH); SHOW(ADCSRA, BIN);"
                .into(),
        );
        self.line(format!("SHOW(analogRead({channel})); SHOW(ADMUX);"));
        self.line("ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { text[0] = SREG >> 7; } SHOW(text[0] + (SREG & 128));".into());
    }

    /// Instructions take no time in whatif, so each delay ends half way between two interrupts.
    fn timer(&mut self) {
        let timer = self.rng.u8(1..=2);
        let (select, divisor) = [[(2, 8), (3, 64), (4, 256)], [(5, 128), (6, 256), (7, 1024)]]
            [usize::from(timer - 1)][self.rng.usize(..3)];
        let top = if timer == 1 {
            self.rng.u32(40_000..90_000) / divisor
        } else {
            self.rng.u32(200..255)
        };
        let (a, b, vector, ticks) = match (timer, self.rng.u8(..4)) {
            (1, 0) => (0, 8, "COMPA", top + 1),
            (1, 1) => (2, 24, "OVF", top + 1),
            (1, 2) => (0, 16, "OVF", 2 * top),
            (1, _) => (0, 8, "COMPB", top + 1),
            (_, 0) => (2, 0, "COMPA", top + 1),
            (_, 1) => (0, 0, "OVF", 256),
            (_, 2) => (3, 0, "OVF", 256),
            _ => (1, 0, "OVF", 510),
        };
        let enable = if vector == "OVF" {
            format!("TOIE{timer}")
        } else {
            format!("OCIE{timer}{}", &vector[4..])
        };
        let (micros, periods) = (ticks * divisor / 16, self.rng.u32(1..4));
        self.global("volatile byte count, flags;".into());
        self.global(format!(
            "ISR(TIMER{timer}_{vector}_vect) {{ count++; flags = SREG >> 7; PINB = _BV(5); }}"
        ));
        let capture = if timer == 1 { format!("ICR1 = {top};") } else { String::new() };
        self.line(format!("DDRB |= _BV(5); cli(); TCCR{timer}B = 0; TCCR{timer}A = 0; OCR{timer}A = {top}; OCR{timer}B = {top} - 2;"));
        self.line(format!("TCCR{timer}A = {a}; TCCR{timer}B = {b}; {capture} TCNT{timer} = 1; TCCR{timer}B |= {select};"));
        self.line(format!("TIFR{timer} = 7; TIMSK{timer} = _BV({enable}); count = 0; sei();"));
        self.line("while (count < 2);".into());
        self.line(format!("_delay_us({}); byte waited = count;", micros * periods + micros / 2));
        self.line(format!(
            "cli(); _delay_us({}); byte held = count; sei(); _NOP(); _NOP(); byte late = count;",
            micros * 2
        ));
        self.line(format!("TIMSK{timer} = 0; SHOW(waited); SHOW(held); SHOW(late); SHOW(flags); SHOW(TCCR{timer}B);"));
        if timer == 1 && b >= 16 {
            let duty = self.rng.u32(1..top);
            self.line(format!("pinMode(9, OUTPUT); OCR1A = {duty}; TCCR1A |= _BV(COM1A1); analogWrite(9, {duty} / 2); digitalWrite(9, LOW);"));
        }
    }
}
