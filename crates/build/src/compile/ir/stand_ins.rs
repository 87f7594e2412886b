//! Puts an input or an output in place of the body of each function that the user has named.
//!
//! What each became is noted in a section, which the linker gathers into the module.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use whatif_program::parts::{Argument, Notation, PartInput, PartOutput, Parts, StandIn, Values};

use super::split_at_function;
use super::syntax::{Cursor, name_at};

/// One line of JSON for each [`Note`].
pub(in crate::compile) const SECTION: &str = "whatif.stand-ins";
/// Clang numbers its metadata from 0.
const FIRST_METADATA: usize = 1_000_000_000;

#[derive(Serialize, Deserialize)]
pub(in crate::compile) struct Note {
    /// Which of the stand-ins it is about.
    pub index: usize,
    pub signature: String,
    /// Its declaration, or why the function cannot be one.
    pub outcome: Result<Parts, String>,
}

struct Parameter<'a> {
    kind: &'a str,
    name: &'a str,
    /// As C++ names its type. Empty for a function of C.
    source_type: String,
    is_unsigned: bool,
}

struct Definition<'a> {
    signature: String,
    result: &'a str,
    is_result_signed: bool,
    has_struct_result: bool,
    /// The operand that is `this`, or a null pointer.
    object: String,
    parameters: Vec<Parameter<'a>>,
}

/// `module` is code for Wasm. `size_type` is that of its `size_t`.
pub(in crate::compile) fn with_stand_ins(
    module: String,
    stand_ins: &[StandIn],
    size_type: &str,
) -> String {
    let (mut written, mut rest) = (String::new(), module.as_str());
    let (mut added, mut notes) = (String::new(), Vec::new());
    while let Some((before, body, after)) =
        split_at_function(rest).filter(|_| !stand_ins.is_empty())
    {
        let (outside, header) = before.split_at(before.rfind("\ndefine ").map_or(0, |at| at + 1));
        rest = after;
        let Some((index, function)) = Definition::meant(header, stand_ins, &module) else {
            written.extend([before, body]);
            continue;
        };
        let name = stand_ins[index].name();
        let mut code =
            Code { symbol: format!("@whatif.stand.in.{}", notes.len()), ..Code::default() };
        let mut parts = Parts::default();
        let outcome = match &stand_ins[index].values {
            _ if function.has_struct_result => {
                Err("it returns an object, and only a number or a `const char *` will do".into())
            }
            Some(values) => code
                .input(&function, &name, values)
                .map(|it| drop(parts.inputs.insert(name, it.into()))),
            None => code
                .output(&function, &name, size_type)
                .map(|it| drop(parts.outputs.insert(name, it))),
        };
        if outcome.is_ok() {
            // Without lines of its own, its reads and outputs are shown at its callers.
            let header =
                header.split_once(" !dbg ").map_or(header.into(), |it| format!("{} {{\n", it.0));
            written.extend([outside, &header, &code.body]);
            added += &code.globals;
        } else {
            written.extend([before, body]);
        }
        notes.push(Note { index, signature: function.signature, outcome: outcome.map(|()| parts) });
    }
    if notes.is_empty() {
        return module;
    }
    let has_strlen = module.lines().any(|line| line.starts_with('d') && line.contains(" @strlen("));
    if !has_strlen {
        let _ = writeln!(added, "declare {size_type} @strlen(ptr)");
    }
    let lines: String = notes.iter().flat_map(serde_json::to_string).map(|it| it + "\n").collect();
    format!(
        "{written}{rest}\n{added}!wasm.custom_sections = !{{!{FIRST_METADATA}}}\n\
         !{FIRST_METADATA} = !{{!\"{SECTION}\", !\"{}\"}}\n",
        escaped(lines.as_bytes())
    )
}

fn escaped(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\{byte:02X}")).collect()
}

/// Splits at the commas that are in no brackets.
fn listed(text: &str) -> Vec<&str> {
    let mut cursor = Cursor::new(text);
    std::iter::repeat_with(|| cursor.item().trim()).take_while(|item| !item.is_empty()).collect()
}

impl<'a> Definition<'a> {
    /// The stand-in that is meant for the function with this first line, if any is.
    fn meant(header: &'a str, stand_ins: &[StandIn], module: &str) -> Option<(usize, Self)> {
        let (before, from_name) = header.split_at(header.find(" @")? + 1);
        let symbol = name_at(from_name);
        let demangled =
            cpp_demangle::Symbol::new(&symbol[1..]).ok().filter(|_| symbol.starts_with("@_Z"));
        let signature =
            demangled.and_then(|it| it.demangle().ok()).unwrap_or_else(|| symbol[1..].to_owned());
        let signature = signature.replace("(anonymous namespace)::", "");
        let (name, types) = signature.split_once('(').unwrap_or((&signature, ""));
        // A template's name has its arguments after it, and its result before.
        let name = name.split('<').next()?.rsplit(' ').next()?.to_owned()
            + name.rsplit_once('>').map_or("", |it| it.1);
        let compact = format!("({}", types.replace(' ', ""));
        let index = stand_ins.iter().rposition(|it| {
            it.function == name && it.parameters.as_ref().is_none_or(|own| compact.starts_with(own))
        })?;

        let mut operands = listed(from_name[symbol.len()..].strip_prefix('(')?);
        operands.retain(|&operand| operand != "...");
        let has_struct_result =
            operands.first().is_some_and(|it| it.contains(" sret(")) || before.contains('}');
        let scope = header.split_once(" !dbg ").map(|it| format!("scope: {},", name_at(it.1)));
        let is_method = scope.is_some_and(|scope| {
            module
                .lines()
                .any(|line| line.contains("(name: \"this\", arg: 1,") && line.contains(&scope))
        });
        let name_of = |operand: &'a str| operand.rsplit(' ').next().unwrap_or_default();
        let object =
            if is_method && !operands.is_empty() { name_of(operands.remove(0)) } else { "null" };
        let types = Some(listed(types)).filter(|it| it.len() == operands.len()).unwrap_or_default();
        let parameters = operands.iter().enumerate().map(|(at, &operand)| {
            let source_type = types.get(at).copied().unwrap_or_default().to_owned();
            let is_unsigned = operand.contains(" zeroext ") || source_type.starts_with("unsigned");
            Parameter { kind: name_at(operand), name: name_of(operand), source_type, is_unsigned }
        });
        let function = Self {
            parameters: parameters.collect(),
            object: object.to_owned(),
            result: before.split_whitespace().next_back()?,
            is_result_signed: before.contains(" signext "),
            has_struct_result,
            signature,
        };
        Some((index, function))
    }
}

fn bits_of(kind: &str) -> Option<u32> {
    kind.strip_prefix('i')?.parse().ok()
}

#[derive(Default)]
struct Code {
    /// The import's, and the start of the names of its constants.
    symbol: String,
    body: String,
    globals: String,
}

impl Code {
    /// Adds an instruction, and returns the name of its result.
    fn compute(&mut self, operation: String) -> String {
        let name = format!("%stand.in.{}", self.body.len());
        let _ = writeln!(self.body, "  {name} = {operation}");
        name
    }

    fn resize(&mut self, value: &str, from: u32, to: u32, is_unsigned: bool) -> String {
        let widen = if is_unsigned || from == 1 { "zext" } else { "sext" };
        match from.cmp(&to) {
            std::cmp::Ordering::Less => self.compute(format!("{widen} i{from} {value} to i{to}")),
            std::cmp::Ordering::Equal => value.to_owned(),
            std::cmp::Ordering::Greater => self.compute(format!("trunc i{from} {value} to i{to}")),
        }
    }

    /// Declares the import, and returns a call of it. Each argument is a type and a value.
    fn call(&mut self, name: &str, result: &str, arguments: &[String]) -> String {
        let types = Vec::from_iter(arguments.iter().map(|it| name_at(it))).join(", ");
        let (symbol, name) = (&self.symbol, escaped(name.as_bytes()));
        let _ = writeln!(
            self.globals,
            "declare {result} {symbol}({types}) \"wasm-import-module\"=\"env\" \"wasm-import-name\"=\"{name}\""
        );
        format!("call {result} {symbol}({})", arguments.join(", "))
    }

    fn input(
        &mut self,
        function: &Definition,
        name: &str,
        values: &Values,
    ) -> Result<PartInput, String> {
        let (result, symbol) = (function.result, self.symbol.clone());
        if result == "void" {
            return Err("it returns nothing; make it an output, or name a function that returns the reading".into());
        } else if (result == "ptr") != (values.capacity > 0)
            || result == "ptr" && (values.named.len() > 1 || values.notation == Notation::Message)
        {
            return Err("`text` or `N bytes`, with no other values, is for a function that returns a pointer, and only for that".into());
        }
        let selector = function.parameters.first().and_then(|it| Some((it, bits_of(it.kind)?)));
        let argument = selector
            .map_or("0".into(), |(it, bits)| self.resize(it.name, bits, 32, it.is_unsigned));
        let (codes, [least, most]) = (values.codes().concat(), values.hull());
        let words = Vec::from_iter(codes.iter().map(|code| format!("i32 {code}"))).join(", ");
        let _ = writeln!(
            self.globals,
            "{symbol}.allowed = private constant [{} x i32] [{words}]",
            codes.len()
        );
        let mut arguments = vec![format!("ptr {}", function.object), format!("i32 {argument}")];
        arguments.extend([least, most, values.resting].map(|code| format!("i32 {code}")));
        arguments.extend([format!("ptr {symbol}.allowed"), format!("i32 {}", 4 * codes.len())]);
        if result == "ptr" {
            let mut bytes = values.resting_bytes.clone();
            bytes.resize(
                values.capacity as usize + usize::from(values.notation == Notation::Text),
                0,
            );
            let array = format!("[{} x i8]", bytes.len());
            let _ =
                writeln!(self.globals, "{symbol}.bytes = internal global {array} zeroinitializer");
            let _ = writeln!(
                self.body,
                "  store {array} c\"{}\", ptr {symbol}.bytes, align 1",
                escaped(&bytes)
            );
            arguments.extend([format!("ptr {symbol}.bytes"), format!("i32 {}", values.capacity)]);
        }
        let call = self.call(name, "i32", &arguments);
        let code = self.compute(call);
        let value = match (result, bits_of(result)) {
            ("ptr", _) => format!("{symbol}.bytes"),
            ("float" | "double", _) => self.float(&code, values, result),
            (_, Some(bits)) => self.integer(&code, values, bits, function.is_result_signed)?,
            _ => {
                return Err(
                    "it returns an object, and only a number or a `const char *` will do".into()
                );
            }
        };
        let _ = writeln!(self.body, "  ret {result} {value}");
        Ok(PartInput {
            values: values.clone(),
            has_argument: selector.is_some(),
            is_by_name: false,
        })
    }

    fn integer(
        &mut self,
        code: &str,
        values: &Values,
        bits: u32,
        is_signed: bool,
    ) -> Result<String, String> {
        let (size, is_unsigned) = values.steps.map_or((1, false), |it| (it.size, it.is_unsigned()));
        let [least, most] = values.hull().map(|code| i128::from(code) * i128::from(size));
        let value_bits = bits
            - u32::from(least < 0 || is_signed && bits == 8 && values.notation != Notation::Key);
        if values.is_float() {
            return Err("it returns a whole number, so it cannot give fractions or NaN".into());
        } else if most >= 1 << value_bits.min(64)
            || least < -(1 << value_bits.min(64))
            || bits == 1 && least < 0
        {
            return Err(format!(
                "its result has {}, in which {} does not fit",
                whatif_program::text::counted(bits, "bit"),
                values.text()
            ));
        }
        let value = self.compute(format!("mul i32 {code}, {size}"));
        Ok(self.resize(&value, 32, bits, is_unsigned))
    }

    fn float(&mut self, code: &str, values: &Values, result: &str) -> String {
        let literal = |number: f64| format!("double 0x{:016X}", number.to_bits());
        let (size, decimals) = values.steps.map_or((1, 0), |it| (it.size, it.decimals));
        let convert =
            if values.steps.is_some_and(|it| it.is_unsigned()) { "uitofp" } else { "sitofp" };
        let mut value = self.compute(format!("{convert} i32 {code} to double"));
        value = self.compute(format!("fmul {}, {value}", literal(size as f64)));
        let divisor = literal(10_f64.powi(decimals as i32)).replace("double ", "");
        value = self.compute(format!("fdiv double {value}, {divisor}"));
        for named in values.named.iter().filter(|it| it.is_apart) {
            let is_it = self.compute(format!("icmp eq i32 {code}, {}", named.code));
            let number = literal(named.text.parse().unwrap_or(f64::NAN));
            value = self.compute(format!("select i1 {is_it}, {number}, double {value}"));
        }
        if result == "float" {
            self.compute(format!("fptrunc double {value} to float"))
        } else {
            value
        }
    }

    fn output(
        &mut self,
        function: &Definition,
        name: &str,
        size_type: &str,
    ) -> Result<PartOutput, String> {
        let (mut arguments, mut kinds) = (vec![format!("ptr {}", function.object)], Vec::new());
        for Parameter { kind, name, source_type, is_unsigned } in &function.parameters {
            let (shown, operand) = match (*kind, bits_of(kind)) {
                (_, Some(1)) => (
                    Argument::declare("yes or no")?,
                    format!("i32 {}", self.resize(name, 1, 32, true)),
                ),
                (_, Some(bits)) => {
                    (Argument::Wide, format!("i64 {}", self.resize(name, bits, 64, *is_unsigned)))
                }
                ("float", _) => (Argument::Float(String::new()), format!("float {name}")),
                ("double", _) => {
                    let narrow = self.compute(format!("fptrunc double {name} to float"));
                    (Argument::Float(String::new()), format!("float {narrow}"))
                }
                _ if source_type == "char const*" => {
                    let length = self.compute(format!("call {size_type} @strlen(ptr {name})"));
                    arguments.push(format!("ptr {name}"));
                    (
                        Argument::Text,
                        format!(
                            "i32 {}",
                            self.resize(&length, bits_of(size_type).unwrap_or(32), 32, true)
                        ),
                    )
                }
                // Nothing says what another pointer points at, or how much of it.
                _ => continue,
            };
            kinds.push(shown);
            arguments.push(operand);
        }
        let call = self.call(name, "void", &arguments);
        let result = match function.result {
            "void" => "void".to_owned(),
            "i1" => "i1 true".to_owned(),
            other => format!("{other} zeroinitializer"),
        };
        let _ = writeln!(self.body, "  {call}\n  ret {result}");
        Ok(PartOutput { arguments: kinds, ..PartOutput::default() })
    }
}
