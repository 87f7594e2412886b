//! Splitting source text into coloured tokens.

use synoptic::{Highlighter, TokOpt};

const TAB_WIDTH: usize = 4;
/// A file with more text, or with a longer line, is generated, and is shown without colour.
const MOST_BYTES: usize = 1 << 20;
const LONGEST_LINE: usize = 4000;

const SHARED_KEYWORDS: &str =
    "break|const|continue|else|enum|false|for|if|return|static|true|while";
const C_KEYWORDS: &str = "auto|case|catch|class|constexpr|default|delete|do|explicit|extern|friend|\
    goto|inline|namespace|new|nullptr|operator|override|private|protected|public|sizeof|\
    static_cast|struct|switch|template|this|typedef|typename|union|using|virtual|volatile";
const C_TYPES: &str =
    r"bool|boolean|byte|char|double|float|int|long|short|signed|unsigned|void|word|\w+_t";
const RUST_KEYWORDS: &str = "as|async|await|crate|dyn|extern|fn|impl|in|let|loop|match|mod|move|\
    mut|pub|ref|self|struct|super|trait|type|unsafe|use|where";
const SCRIPT_KEYWORDS: &str = "abstract|as|case|class|constructor|declare|default|do|export|extends|\
    from|function|implements|import|instanceof|interface|let|namespace|new|null|private|public|\
    readonly|super|switch|this|throw|type|var";
const SIZED_TYPES: &str = "[iu](?:8|16|32|64|128|size)|f32|f64|bool|boolean|char|str|string|void";

/// A token's text and its kind, which is "" for plain text.
pub(crate) type Token = (String, String);

/// The tokens of each line.
pub(crate) fn highlight(text: &str, extension: &str) -> Vec<Vec<Token>> {
    let lines: Vec<String> = text.lines().map(expand_tabs).collect();
    let is_modest = text.len() <= MOST_BYTES && lines.iter().all(|line| line.len() <= LONGEST_LINE);
    let Some(mut highlighter) = grammar(&extension.to_lowercase()).filter(|_| is_modest) else {
        return lines.into_iter().map(|line| vec![(line, String::new())]).collect();
    };
    highlighter.run(&lines);
    let token = |token| match token {
        TokOpt::Some(text, kind) => (text, kind),
        TokOpt::None(text) => (text, String::new()),
    };
    let tokens =
        |(y, line): (_, &String)| highlighter.line(y, line).into_iter().map(token).collect();
    lines.iter().enumerate().map(tokens).collect()
}

fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for character in line.chars() {
        let (shown, times) = match character {
            '\t' => (' ', TAB_WIDTH - column % TAB_WIDTH),
            other => (other, 1),
        };
        expanded.extend(std::iter::repeat_n(shown, times));
        column += times;
    }
    expanded
}

/// The rules for a language. Where two match at one place, the earlier wins.
fn grammar(extension: &str) -> Option<Highlighter> {
    let (keywords, types) = match extension {
        "wat" | "wast" => return Some(text_format()),
        "c" | "h" | "cc" | "cpp" | "cxx" | "hh" | "hpp" | "ino" | "pde" => (C_KEYWORDS, C_TYPES),
        "rs" => (RUST_KEYWORDS, SIZED_TYPES),
        "ts" => (SCRIPT_KEYWORDS, SIZED_TYPES),
        _ => return None,
    };
    let mut rules = Highlighter::new(TAB_WIDTH);
    rules.bounded("comment", r"/\*", r"\*/", false);
    // Each rule searches by itself, so a `//` in a string would hide a comment after it.
    rules.keyword("comment", r#"^(?:[^"/]|"(?:[^"\\]|\\.)*"|/[^/"])*(//.*)$"#);
    rules.keyword("comment", "//.*$");
    rules.keyword("string", r#""(?:[^"\\]|\\.)*""#);
    match extension {
        "ts" => rules.keyword("string", r"'(?:[^'\\]|\\.)*'|`[^`]*`"),
        _ => rules.keyword("string", r"'(?:[^'\\]|\\.[0-9a-fA-F]*)'"),
    }
    rules.keyword("keyword", &format!(r"(?-u:\b)(?:{SHARED_KEYWORDS}|{keywords})(?-u:\b)"));
    rules.keyword("keyword", r"^\s*#\s*[a-z]+");
    rules.keyword("type", &format!(r"(?-u:\b(?:{types})\b)"));
    rules.keyword("number", r"(?-u:\b\d\w*(?:\.\d\w*)?)");
    rules.keyword("constant", r"(?-u:\b[A-Z][A-Z0-9_]+\b)");
    rules.keyword("function", r"(?-u:\b([A-Za-z_]\w*!?)\()");
    rules.keyword("type", r"(?-u:\b[A-Z]\w*)");
    Some(rules)
}

fn text_format() -> Highlighter {
    let mut rules = Highlighter::new(TAB_WIDTH);
    rules.bounded("comment", r"\(;", r";\)", false);
    rules.keyword("comment", ";;.*$");
    rules.keyword("string", r#""(?:[^"\\]|\\.)*""#);
    rules.keyword("function", r"\$[^\s()]+");
    rules.keyword("keyword", r"(?:^|\()\s*([a-z][a-z0-9_.]*)");
    rules.keyword("type", r"(?-u:\b[if](?:32|64)\b)");
    rules.keyword("number", r"(?-u:\b\d[\w.]*)");
    rules
}

#[cfg(test)]
mod tests {
    use super::highlight;

    fn coloured(text: &str, extension: &str) -> String {
        let tokens = highlight(text, extension).into_iter().flatten();
        let tokens = tokens.filter(|(_, kind)| !kind.is_empty());
        tokens.map(|(text, kind)| format!("{kind}<{text}>")).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_language_has_its_tokens() {
        assert_eq!(
            coloured("if (f(x) / 2 > MAX) s = \"a//é\"; // \"why\"", "ts"),
            "keyword<if> function<f> number<2> constant<MAX> string<\"a//é\"> comment<// \"why\">"
        );
        assert_eq!(
            coloured("/* a\nb */ uint8_t c = '\"'; // /*\nint", "ino"),
            "comment</* a> comment<b */> type<uint8_t> string<'\"'> comment<// /*> type<int>"
        );
        assert_eq!(coloured("fn f<'a>(x: &'a u8)", "rs"), "keyword<fn> type<u8>");
        assert_eq!(
            coloured("(call $read) ;; now", "wat"),
            "keyword<call> function<$read> comment<;; now>"
        );
    }

    #[test]
    fn no_text_is_lost() {
        let pieces =
            ["/*", "*/", "//", "\"", "'", "\\", "(;", ";)", "\n", " ", "é", "漢", "if", "f(", "1"];
        let mut random = fastrand::Rng::with_seed(6);
        for extension in ["ts", "c", "wat"].iter().cycle().take(crate::rounds::rounds(12) as usize)
        {
            let text: String = (0..2000).map(|_| pieces[random.usize(..pieces.len())]).collect();
            for (tokens, line) in highlight(&text, extension).into_iter().zip(text.lines()) {
                assert_eq!(tokens.into_iter().map(|(text, _)| text).collect::<String>(), line);
            }
        }
    }
}
