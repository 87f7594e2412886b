//! Writes `part.h`, which has a C++ function for each input and output that a part declares.

use std::fmt::Write;

use whatif_program::parts::{Argument, Notation, PartInput, PartOutput, Parts, Values};

pub(super) const FILE_NAME: &str = "part.h";

pub(super) fn header(declared: &Parts) -> String {
    let inputs = declared.inputs.iter().map(|(name, it)| input(name, &name.replace('.', "_"), it));
    let outputs =
        declared.outputs.iter().map(|(name, it)| output(name, &name.replace('.', "_"), it));
    let functions: String = inputs.chain(outputs).collect();
    format!(
        "// Made from part.toml.\n#pragma once\n#include <whatif/part.h>\n\nnamespace part {{\n{functions}}}\n"
    )
}

/// The parameters that say what is meant, and the argument for the object.
fn object(name: &str) -> (Vec<String>, &'static str) {
    if name.contains('.') {
        (vec!["const void *object".into()], "object")
    } else {
        (Vec::new(), "nullptr")
    }
}

/// A code as a literal, also where `int` has 16 bits.
fn literal(code: i64) -> String {
    format!("int32_t({code}LL)")
}

pub(super) fn input(name: &str, function: &str, input: &PartInput) -> String {
    let (values, (mut parameters, object)) = (&input.values, object(name));
    let (parameter, selectors) = match (input.has_argument, input.is_by_name) {
        (false, _) => (None, format!("{object}, 0")),
        (true, false) => (Some("int32_t argument"), format!("{object}, argument")),
        (true, true) => (
            Some("const char *name"),
            format!("whatif::ifStatic({object}), whatif::nameHash(name)"),
        ),
    };
    parameters.extend(parameter.map(Into::into));
    let ([least, most], resting) = (values.hull().map(literal), literal(values.resting));
    let read = format!("whatif_{function}({selectors}, {least}, {most}");
    let named: String =
        values.named.iter().map(|it| format!("{0}, {0}, ", literal(it.code))).collect();
    let (mut result, mut buffer) = ("int32_t", "");
    let at_rest: String = values.resting_bytes.iter().map(|it| format!("\\{it:03o}")).collect();
    let body = match (values.notation, values.steps) {
        (Notation::Message, _) => {
            parameters.extend(["void *bytes", "int32_t room"].map(Into::into));
            parameters
                .extend(["low", "high"].map(|it| format!("whatif::Amount<int32_t> {it} = {{}}")));
            parameters.push("const char *text = nullptr".into());
            buffer = ", void *, uint32_t";
            format!(
                "room = whatif::least(room, {most});\n  \
                 const int32_t allowed[] = {{{named}low.code(1, 1, 0), whatif::least(high.code(1, 1, room), room)}};\n  \
                 int32_t resting = text ? whatif::prefill(bytes, room, text, strlen(text))\n    \
                 : whatif::prefill(bytes, room, \"{at_rest}\", {resting});\n  \
                 int32_t length = whatif_{function}({selectors}, {least}, room, resting, allowed, sizeof allowed, bytes, room);\n  \
                 return whatif::clearPast(bytes, length, resting), length;"
            )
        }
        (Notation::Text | Notation::Bytes, _) => {
            let (capacity, is_text) = (values.capacity, values.notation == Notation::Text);
            let (element, size) =
                if is_text { ("char", capacity + 1) } else { ("uint8_t", capacity) };
            parameters.push(format!("{element} (&bytes)[{size}]"));
            buffer = ", void *, uint32_t";
            format!(
                "const int32_t allowed[] = {{{named}}};\n  __builtin_memset(bytes, 0, sizeof bytes);\n  \
                 __builtin_memcpy(bytes, \"{at_rest}\", {});\n  \
                 return {read}, {resting}, allowed, sizeof allowed, bytes, {capacity});",
                values.resting_bytes.len()
            )
        }
        (Notation::Key, _) => {
            parameters.extend([
                "const char *keys = nullptr".into(),
                "size_t count = 0".into(),
                "bool mayBeNone = true".into(),
            ]);
            format!(
                "whatif::Keys allowed(keys, count, mayBeNone);\n  \
                 return {read}, {resting}, allowed.pairs, allowed.size);"
            )
        }
        (_, steps) => {
            let [top, bottom] = fraction(values);
            result = if values.is_float() { "double" } else { result };
            let (mut allowed, mut resting) = (named, resting);
            if let Some(steps) = steps.filter(|steps| !steps.is_unsigned()) {
                let [first, last] = [steps.first, steps.last].map(literal);
                parameters.extend(
                    ["low", "high", "resting"]
                        .map(|it| format!("whatif::Amount<{result}> {it} = {{}}")),
                );
                let code =
                    |name: &str, usual: &str| format!("{name}.code({bottom}, {top}, {usual})");
                allowed += &format!("{}, {}", code("low", &first), code("high", &last));
                resting = code("resting", &resting);
            } else if steps.is_some() {
                (result, allowed) = ("uint32_t", format!("{least}, {most}"));
                parameters.push(format!("uint32_t resting = {resting}"));
                resting = "resting".into();
            }
            let mut body = format!(
                "const int32_t allowed[] = {{{allowed}}};\n  \
                 int32_t code = {read}, {resting}, allowed, sizeof allowed);\n  \
                 {result} value = {result}(code) * {top} / {bottom};\n  "
            );
            for named in values.named.iter().filter(|it| it.is_apart) {
                let number = if named.text == "NaN" { "__builtin_nan(\"\")" } else { &named.text };
                let _ = write!(
                    body,
                    "value = whatif::select(code == {}, double({number}), value);\n  ",
                    literal(named.code)
                );
            }
            body + "return value;"
        }
    };
    format!(
        "WHATIF_IMPORT({name}) int32_t whatif_{function}(const void *, int32_t, int32_t, int32_t, \
         int32_t, const void *, uint32_t{buffer});\n\
         WHATIF_PART_FUNCTION {result} {function}({}) {{\n  {body}\n}}\n\n",
        parameters.join(", ")
    )
}

/// A step in lowest terms. Dividing by a whole number gives the float that is nearest to a value.
fn fraction(values: &Values) -> [i64; 2] {
    let (top, bottom) = values.steps.map_or((1, 1), |it| (it.size, 10_i64.pow(it.decimals)));
    let (mut divisor, mut rest) = (top, bottom);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    [top / divisor, bottom / divisor]
}

pub(super) fn output(name: &str, function: &str, output: &PartOutput) -> String {
    let types = output.arguments.iter().flat_map(|argument| match argument {
        Argument::Number(_) | Argument::Named(_) => &["int32_t"][..],
        Argument::Wide => &["int64_t"],
        Argument::Float(_) => &["float"],
        Argument::Text | Argument::Colours | Argument::Bytes | Argument::Segments => {
            &["const void *", "uint32_t"]
        }
        Argument::Lights => &["const void *", "int32_t", "uint32_t", "uint32_t"],
        Argument::Address => &["const void *"],
        Argument::Rows => &["const void *", "uint32_t", "uint32_t"],
        Argument::Print => &["uint64_t", "uint32_t"],
    });
    let own: Vec<_> = types.enumerate().map(|(at, kind)| format!("{kind} a{at}")).collect();
    let arguments: String = (0..own.len()).map(|at| format!(", a{at}")).collect();
    let (parameters, object) = object(name);
    let (first, object) = match output.draws {
        Some(drawing) => ("const void *, int32_t", format!("{object}, {}", drawing as u8)),
        None => ("const void *", object.to_owned()),
    };
    format!(
        "WHATIF_IMPORT({name}) void whatif_{function}({});\n\
         WHATIF_PART_FUNCTION void {function}({}) {{\n  whatif_{function}({object}{arguments});\n}}\n\n",
        [&[first.to_owned()], &own[..]].concat().join(", "),
        [parameters, own].concat().join(", ")
    )
}
