//! The compiler's own warnings about the user's files, where they point at a likely bug.

mod slips;

use whatif_explore::{Bounds, Error};
use whatif_program::{FileId, Position, Program};

use self::slips::slips;
use super::arduino::is_c_or_cpp;
use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(crate) const COMPILER: FindingKind = FindingKind {
    severity: Severity::Warning,
    name: "compiler",
    description: "likely bugs that the compiler sees",
    fix: "Check that the line says what you meant.",
};

/// The warnings that are passed on, by clang's names for them, each group with its usual fix. The
/// rest are about style, or about types that are different on a real board.
const USEFUL: &[(&[&str], &str)] = &[
    (
        &[
            "parentheses",
            "logical-not-parentheses",
            "shift-op-parentheses",
            "bitwise-conditional-parentheses",
        ],
        "Add parentheses around the part that is meant to come first.",
    ),
    (
        &[
            "tautological-constant-out-of-range-compare",
            "tautological-unsigned-zero-compare",
            "tautological-type-limit-compare",
        ],
        "Give the variable a type that can hold the value that it is compared with.",
    ),
    (
        &["tautological-compare", "tautological-constant-compare", "tautological-bitwise-compare"],
        "Correct the comparison. A range is written `low < x && x < high`.",
    ),
    (
        &["tautological-overlap-compare"],
        "Check whether `&&` or `||` is meant, and the direction of each comparison.",
    ),
    (
        &["constant-logical-operand"],
        "Write each comparison in full, as in `x == 1 || x == 2`; for bits, use `&` or `|`.",
    ),
    (
        &["int-in-bool-context", "bool-operation"],
        "Use `!`, `&&` and `||` on truth values, and `~`, `&` and `|` on bits.",
    ),
    (&["literal-range"], "Compare floats with a margin, as in `fabs(x - 0.1) < 0.001`."),
    (&["misleading-indentation"], "Put braces around the lines that belong together."),
    (&["unused-comparison"], "Write `=` to assign; `==` only compares."),
    (
        &["unused-value"],
        "Use the result, as in `x += 1`. A call needs parentheses, as in `blink()`.",
    ),
    (
        &["pointer-bool-conversion", "tautological-pointer-compare"],
        "Call the function, as in `ready()`, or test an element of the array.",
    ),
    (
        &["vexing-parse"],
        "To call a function, leave out the type; to make an object, leave out the `()`.",
    ),
    (
        &[
            "constant-conversion",
            "literal-conversion",
            "integer-overflow",
            "shift-count-overflow",
            "shift-overflow",
        ],
        "Use a type that can hold the value, such as `long` or `float`.",
    ),
    (&["string-compare"], "Compare C strings with `strcmp()`, or use a `String`."),
    (
        &["string-plus-int", "string-plus-char"],
        "Print the parts one by one, or start with `String(\"…\")`.",
    ),
    (&["multichar"], "Single quotes hold one character; text takes double quotes."),
    (&["xor-used-as-pow"], "`^` is not a power; use `pow()`, or `1 << n` for a power of two."),
    (
        &[
            "sizeof-array-argument",
            "sizeof-pointer-div",
            "sizeof-array-div",
            "sizeof-pointer-memaccess",
        ],
        "`sizeof` cannot see an array through a pointer, so pass the length along with it.",
    ),
    (
        &["array-bounds", "fortify-source", "format-overflow"],
        "Make the array larger, or stay within it; its last index is its size less one.",
    ),
    (&["uninitialized"], "Give the variable a value where it is declared."),
    (&["return-type"], "Return a value on every way out of the function, or declare it `void`."),
    (&["return-stack-address"], "Let the caller pass in the buffer, or make it `static`."),
    (&["for-loop-analysis"], "Check that the loop tests and changes the same variable."),
    (
        &["self-assign", "self-assign-field"],
        "Assign to the variable that was meant; a member is `this->name`.",
    ),
    (&["unsequenced"], "Change the variable only once in a statement: `i++`, and not `i = i++`."),
    (
        &["format", "format-insufficient-args", "format-extra-args"],
        "Give each `%` in the format one argument of its type.",
    ),
    (
        &[
            "division-by-zero",
            "infinite-recursion",
            "memset-transposed-args",
            "null-dereference",
            "shift-count-negative",
            "switch-bool",
        ],
        COMPILER.fix,
    ),
];

const FORESEE_FAULTS: &[&str] = &[
    "array-bounds",
    "division-by-zero",
    "format-overflow",
    "fortify-source",
    "infinite-recursion",
    "integer-overflow",
    "literal-conversion",
    "null-dereference",
    "return-stack-address",
    "return-type",
    "shift-count-negative",
    "shift-count-overflow",
    "shift-overflow",
    "uninitialized",
    "for-loop-analysis",
];

/// These have no pc to be reported at, so `check` asks for [`compiler_warnings`] itself.
#[derive(Clone)]
pub(super) struct CompilerWarnings {
    has_compiled: bool,
}

impl Detector for CompilerWarnings {
    const KIND: FindingKind = COMPILER;
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { has_compiled: has_compiled(setup.search.program) })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.has_compiled
    }
}

/// A built module and a saved trace come without what the compiler said.
fn has_compiled(program: &Program) -> bool {
    let is_source = program.path().is_some_and(|it| it.extension().is_none_or(|it| it != "wasm"));
    is_source && is_c_or_cpp(program)
}

pub(crate) struct CompilerWarning {
    pub position: Position,
    pub message: String,
    pub fix: &'static str,
    /// Whether a fault on the same line would say the same, and with values.
    pub foresees_fault: bool,
}

/// One for each place, though a header is compiled with every file that includes it.
pub(crate) fn compiler_warnings(program: &Program) -> Vec<CompilerWarning> {
    let lines = program.compiler_warnings().lines();
    let mut all: Vec<_> = lines.filter_map(|line| parse(program, line)).collect();
    if has_compiled(program) {
        let files = (0..).map(FileId).zip(program.files()).filter(|(_, file)| file.is_user);
        all.extend(files.flat_map(|(file, _)| slips(program, file)));
    }
    all.sort_by_key(|it| it.position);
    all.dedup_by_key(|it| it.position);
    all
}

/// Reads a line such as `/a/b.ino:9:12: warning: what is wrong [-Wflag]`.
fn parse(program: &Program, line: &str) -> Option<CompilerWarning> {
    let (place, rest) = line.split_once(": warning: ")?;
    let (message, flag) = rest.strip_suffix(']')?.rsplit_once(" [-W")?;
    let &(_, fix) = USEFUL.iter().find(|(flags, _)| flags.contains(&flag))?;
    let mut parts = place.rsplitn(3, ':');
    let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let file = program.find_file(parts.next()?).ok().filter(|&it| program.file(it).is_user)?;
    let position = Position { file, line, column };
    let source = program.source_line(position).unwrap_or_default();
    let (before, after) =
        source.split_at(source.floor_char_boundary(column.saturating_sub(1) as usize));
    if is_harmless(flag, message, before, after) {
        return None;
    }
    let (message, fix) = match message {
        _ if message.starts_with(ASSIGNMENT) => (
            "this condition assigns with `=`, and does not compare",
            "Write `==` to compare. If you do mean to assign, put a second pair of parentheses around it.",
        ),
        _ if message.starts_with("comparisons like 'X<=Y<=Z'") => {
            (message, "A range is written `low < x && x < high`.")
        }
        _ => (message, fix),
    };
    Some(CompilerWarning {
        position,
        message: message.to_owned(),
        fix,
        foresees_fault: FORESEE_FAULTS.contains(&flag),
    })
}

const ASSIGNMENT: &str = "using the result of an assignment as a condition";

/// Whether a warning is about a common idiom. The line is split at the warning's column.
fn is_harmless(flag: &str, message: &str, before: &str, after: &str) -> bool {
    let mut words = before.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_in_loop_head = words.any(|word| word == "for" || word == "while");
    let is_one_of_two = [before, after].iter().any(|it| it.contains("&&") || it.contains("||"));
    match flag {
        // `while (c = *next++)` and `while (c = next())` mean to assign.
        "parentheses" if message.starts_with(ASSIGNMENT) => {
            let value = after.split([')', ';']).next().unwrap_or_default();
            is_in_loop_head && (value.contains(['(', '*', '[']) || value.contains("->"))
        }
        // One half of a test for a range may well be needless, as in `x >= 0 && x < 10`.
        "tautological-unsigned-zero-compare" | "tautological-type-limit-compare" => {
            is_one_of_two && !is_in_loop_head
        }
        // `!digitalRead(pin) == HIGH` comes to the same either way.
        "logical-not-parentheses" => {
            ["= HIGH", "= LOW", "= true", "= false"].iter().any(|it| after.contains(it))
        }
        // `for (i; i < 10; i++)` does what it seems to.
        "unused-value" => {
            is_in_loop_head && before.trim_end().ends_with('(') && !message.contains("comma")
        }
        // A `char` keeps the bits of a code such as 223, the degree sign of a display.
        "constant-conversion" => {
            let from =
                message.split_once("changes value from ").and_then(|(_, it)| it.split(' ').next());
            message.contains("to 'char'") && from.is_some_and(|it| it.parse::<u8>().is_ok())
        }
        // Which integer type `%d` or `%lu` fits depends on the board.
        "format" => !["'double'", "'float'", "*'"].iter().any(|it| message.contains(it)),
        _ => false,
    }
}
