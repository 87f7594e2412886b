//! Generates calls of the C library, using the macros of `cases.h`. They keep to what the C
//! standard defines, and to the limits that docs/sketches.md states.

use fastrand::Rng;

pub struct Cases(Rng);

/// Text as a C literal.
fn literal(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        ' '..='~' if !"\"\\?".contains(c) => c.to_string(),
        _ => format!("\\{:03o}", c as u32),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

impl Cases {
    pub fn with_seed(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    /// One of the choices that bars separate.
    fn one_of(&mut self, choices: &'static str) -> &'static str {
        self.0.choice(Vec::from_iter(choices.split('|'))).unwrap()
    }

    fn text(&mut self, alphabet: &str, longest: usize) -> String {
        let letters = Vec::from_iter(alphabet.chars());
        (0..self.0.usize(..=longest)).map(|_| self.0.choice(&letters).unwrap()).collect()
    }

    /// Mostly small, or next to a power of two.
    fn integer(&mut self) -> i64 {
        let magnitude = match self.0.u8(..4) {
            0 => self.0.i64(..=i64::MAX) >> self.0.u32(..64),
            1 => (1_i64 << (8 * self.0.u32(1..=8) - self.0.u32(1..=2))).wrapping_mul(2),
            2 => self.0.i64(0..1000),
            _ => 0,
        };
        magnitude.wrapping_add(self.0.i64(-1..=1)).wrapping_mul(self.0.choice([1, -1]).unwrap())
    }

    /// Often exactly halfway between two roundings, or just short of a power of ten.
    fn float(&mut self) -> f64 {
        let magnitude = match self.0.u8(..8) {
            0 => f64::from_bits(self.0.u64(..f64::INFINITY.to_bits())),
            1 => f64::from(self.0.u16(..)) / f64::from(1 << self.0.u32(..12)),
            2 => f64::from(self.0.u16(..2000) * 5) / 10_f64.powi(self.0.i32(-3..6)),
            3 => 10_f64.powi(self.0.i32(-7..19)) * (1.0 - 0.1_f64.powi(self.0.i32(1..20))),
            4 => self.0.choice([0.0, f64::INFINITY, f64::MAX, 5e-324, 0.5, 2.5]).unwrap(),
            _ => self.0.f64() * 10_f64.powi(self.0.i32(-8..19)),
        };
        if self.0.u8(..4) == 0 { -magnitude } else { magnitude }
    }

    /// A width or precision of up to `most`. If it is a `*`, its value joins the arguments.
    fn count(&mut self, least: i32, most: i32, arguments: &mut String) -> String {
        if self.0.u8(..5) > 0 {
            return self.0.i32(least..=most).to_string();
        }
        arguments.push_str(&format!(", {}", self.0.i32(-most..=most)));
        "*".into()
    }

    pub fn printf(&mut self) -> String {
        let letter = self.one_of("d|i|u|o|x|X|d|f|F|e|E|g|G|f|g|c|s");
        let (flags, most_precision) = match letter {
            "d" | "i" | "u" => ("-+ 0", 24),
            "c" | "s" => ("-", 8),
            "e" | "E" => ("-+ 0#", 16),
            // glibc drops zeros from %#g when rounding adds a digit, against the standard.
            "g" | "G" => ("-+ 0", 17),
            _ => ("-+ 0#", 40),
        };
        let (mut format, mut arguments) = (self.text(flags, 2), String::new());
        if self.0.bool() {
            format += &self.count(1, 36, &mut arguments);
        }
        if letter != "c" && self.0.bool() {
            let most = if self.0.bool() { 3 } else { most_precision };
            format += &format!(".{}", self.count(0, most, &mut arguments));
        }
        let value = match letter {
            "c" => self.0.u8(b' '..b'~').to_string(),
            "s" => literal(&self.text("ab c", 10)),
            "f" | "F" | "e" | "E" | "g" | "G" => match self.float() {
                _ if self.0.u8(..30) == 0 => "NAN".into(),
                x if x.is_finite() && x.abs() > 1e19 && "fF".contains(letter) => "1e19".into(),
                x => format!("from_bits({}ULL)", x.to_bits()),
            },
            _ => {
                let size = self.one_of("||h|hh|l|ll|j|z|t");
                format += size;
                let cast = match (size, "di".contains(letter)) {
                    ("ll" | "j", _) => "(long long)",
                    ("l" | "z" | "t", true) => "(long)(int32_t)",
                    ("l" | "z" | "t", false) => "(unsigned long)(uint32_t)",
                    _ => "(int)",
                };
                format!("{cast}{}ULL", self.integer() as u64)
            }
        };
        let format = format!("{}%{format}{letter}{}", self.one_of("|<|%%"), self.one_of("|>|%%"));
        match self.0.u8(..4) {
            0 => format!("PRINT_AT_MOST({}, \"{format}\"{arguments}, {value})", self.0.u8(..12)),
            _ => format!("PRINT(\"{format}\"{arguments}, {value})"),
        }
    }

    /// A conversion of sscanf, and a text that is likely to match it.
    fn scan_step(&mut self) -> (String, String) {
        let small = self.integer() as i32 / 2;
        let (sign, magnitude) = (self.one_of("||-|+"), small.unsigned_abs());
        let (conversion, text) = match self.0.u8(..8) {
            0 => (self.one_of("d|hd|hhd|u|hhu|3d|1u|i"), small.to_string()),
            1 => (self.one_of("lld|llu|jd|lli"), self.integer().to_string()),
            2 => (self.one_of("x|X|hx|llx|i"), format!("{sign}{magnitude:#x}")),
            3 => (self.one_of("o|i|2o|2x"), format!("{sign}0{magnitude:o}")),
            4 => {
                (self.one_of("f|lf|g|lE|G|4f"), format!("{sign}{}.{}", small % 999, magnitude % 99))
            }
            5 => (self.one_of("lf|le|f"), format!("{sign}{:e}", f64::from(magnitude) / 64.0)),
            6 => (self.one_of("s|2s|c|n|hhn"), self.text("kmz 1,", 4)),
            _ => (self.one_of("[^,]|[k-z]|2[mk1]|[]k]|[^]1]|[k-]|[^k-m ]"), self.text("kmz]-1", 4)),
        };
        let skip = if conversion.ends_with('n') { "" } else { self.one_of("||||*") };
        (format!("%{skip}{conversion}"), text)
    }

    pub fn sscanf(&mut self) -> String {
        let (mut format, mut text) = (String::new(), String::new());
        for _ in 0..self.0.u8(1..=3) {
            let (conversion, matching) = self.scan_step();
            // A separator always follows, so that no number runs on and overflows.
            let separator = self.one_of(",|;|%| ; ");
            format += &format!("{conversion}{}", separator.replace('%', "%%"));
            text += self.one_of("||| |\t");
            text += if self.0.u8(..8) == 0 { self.one_of("|-|k|.") } else { &matching };
            match self.0.u8(..10) {
                0 => break,
                1 => text += " :",
                _ => text += separator,
            }
        }
        format!("SCAN({}, {})", literal(&text), literal(&format))
    }

    pub fn conversion(&mut self) -> String {
        let opening = format!("{}{}", self.one_of("||| |\t\n"), self.one_of("|||-|-|+|+-|- "));
        let ending = self.one_of("|||z| 1|.|e|e+|x|,5");
        if self.0.bool() {
            let (value, base) = (self.integer().unsigned_abs(), self.one_of("0|0|10|10|16|2|8|36"));
            let digits = match self.0.u8(..6) {
                0 => format!("{value:#x}"),
                1 => format!("0{value:o}"),
                2 => self.text("0123456789", 24),
                3 => self.text("0019afxXZ", 14),
                _ => value.to_string(),
            };
            let text = literal(&format!("{opening}{digits}{ending}"));
            return match self.one_of("strtol|strtoul|strtoll|strtoull|strtol|atoi|atol|atoll") {
                name if name.starts_with("ato") => format!("{name}({text})"),
                name => format!("TO_INTEGER({name}, {text}, {base})"),
            };
        }
        let (whole, fraction) = (self.text("0123456789", 9), self.text("0123456789", 10));
        let digits = match self.0.u8(..8) {
            0 => format!("{:e}", self.float().abs().max(f64::MIN_POSITIVE)),
            1 => format!("{whole}.{fraction}e{}", self.0.i32(-280..330)),
            2 => format!("0x{}.{}p{}", self.text("01fA", 5), self.text("08c", 5), self.0.i8(..)),
            3 => self.one_of("inf|INFINITY|infin|in|NaN|na|1e9999|1e-999|0e999|5e-324").into(),
            4 => self.text("0012.-+eEx", 4),
            5 => format!("{whole}{}", "0".repeat(self.0.usize(..30))),
            _ => format!("{whole}.{fraction}"),
        };
        let call = self.one_of("strtod(end, &end)|strtod(end, &end)|strtof(end, &end)|atof(end)");
        format!("TO_FLOAT({}, {call})", literal(&format!("{opening}{digits}{ending}")))
    }

    pub fn text_function(&mut self) -> String {
        // A long text crosses the window in which strlen looks.
        let longest = if self.0.u8(..6) == 0 { 80 } else { 6 };
        let (a, b) = (self.text("aabAB,\u{e9}", longest), self.text("abA,\u{e9}", 3));
        let (shared, size) = (a.chars().count().min(b.chars().count()) + 1, self.0.usize(..8));
        let call = self.one_of(
            "strlen(TEXT)|strnlen(TEXT, SIZE)|sign(strcmp(TEXT, PART))|sign(strcasecmp(TEXT, PART))|\
             sign(strncmp(TEXT, PART, SIZE))|sign(strncasecmp(TEXT, PART, SIZE))|\
             sign(memcmp(TEXT, PART, SHARED))|strspn(TEXT, PART)|strcspn(TEXT, PART)|tokens(PART)|\
             offset(strchr(TEXT, CHAR), TEXT)|offset(strrchr(TEXT, CHAR), TEXT)|\
             offset(memchr(TEXT, CHAR, SIZE), TEXT)|offset(strstr(TEXT, PART), TEXT)|\
             offset(strpbrk(TEXT, PART), TEXT)|offset(strcat(TEXT, PART), TEXT)|\
             offset(strncat(TEXT, PART, SIZE), TEXT)|offset(strncat(TEXT, PART, SIZE_MAX), TEXT)|\
             offset(strncpy(TEXT, PART, SIZE), TEXT)|offset(strcpy(TEXT, strdup(PART)), TEXT)|\
             strlcpy(TEXT, PART, SIZE)|offset(memmove(TEXT + 2, TEXT, SIZE), TEXT)|\
             offset(memmove(TEXT, TEXT + 2, SIZE), TEXT)|offset(memset(TEXT, CHAR, SIZE), TEXT)|\
             offset(memcpy(TEXT, PART, SHARED), TEXT)|classes(BYTE)|classes(BYTE)",
        );
        let call = call
            .replace("TEXT", "out[0].text")
            .replace("SIZE)", &format!("{size})"))
            .replace("SHARED", &shared.to_string())
            .replace("CHAR", self.one_of("'a'|','|0|0xe9|-23|'z'"))
            .replace("BYTE", &self.0.i32(-1..256).to_string())
            .replace("PART", &literal(&b));
        format!("WITH({}, {call})", literal(&a))
    }
}
