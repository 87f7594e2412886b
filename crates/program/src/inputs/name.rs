//! The name of an input: a primitive, together with the arguments that say what it reads.

use std::collections::HashSet;
use std::fmt;

use serde::{Deserialize, Serialize};
use whatif_primitives::{Binding, Call, Kind, Primitive, Rule, World};
use whatif_vm::Instr;
use whatif_vm::numeric::Type;

use super::part::PartLabel;
use super::pins::PinLabel;
use super::{InputError, refusal};
use crate::{Program, text};

/// It goes by the import's name, and so stays the same when the program is rebuilt.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct InputName {
    pub name: String,
    /// Those that are left out may be anything.
    pub selectors: Vec<i32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) part: Option<PartLabel>,
    #[serde(default, skip_serializing_if = "PinLabel::is_absent")]
    pub(super) pin: PinLabel,
}

/// The values that an input can give, whichever call reads it.
pub struct Scale {
    pub min: i64,
    pub max: i64,
    pub resting: i64,
    pub has_buffer: bool,
}

impl fmt::Display for InputName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(part) = &self.part {
            return formatter.write_str(&part.label);
        }
        let primitive = Primitive::named(&self.name).unwrap_or(Primitive::DeclaredInput);
        let selectors = self.selectors.iter().enumerate();
        let mut texts: Vec<_> =
            selectors.map(|(at, &value)| primitive.selector_text(at, value)).collect();
        if let (Some(first), Some(pin)) = (texts.first_mut(), &self.pin.0) {
            first.clone_from(pin);
        }
        write!(formatter, "{}({})", self.name, texts.join(", "))
    }
}

fn inputs(program: &Program) -> impl Iterator<Item = (u32, Binding)> + use<'_> {
    program.imports().filter(|(_, binding)| binding.primitive.spec().is_input())
}

/// The functions that direct calls lead to from the user's own, or without source from any.
fn called_by_user(program: &Program) -> HashSet<u32> {
    let (module, functions) = (program.module(), program.functions());
    let has_own = functions.iter().any(|function| function.is_user);
    let roots = functions.iter().filter(|function| function.is_user || !has_own);
    let (mut pending, mut called) = (Vec::from_iter(roots.map(|it| it.index)), HashSet::new());
    let import_count = program.imports().count() as u32;
    while let Some(function) = pending.pop() {
        if called.insert(function) && function >= import_count {
            pending.extend(module.body(function).filter_map(|pc| match module.instr(pc)? {
                Instr::Call(callee) => Some(callee),
                _ => None,
            }));
        }
    }
    called
}

impl InputName {
    /// Of a read of the import with this function index.
    pub fn new(program: &Program, function: u32, selectors: impl Into<Vec<i32>>) -> Self {
        let (name, selectors) = (program.import_name(function), selectors.into());
        let pin = PinLabel::of(program, name, &selectors);
        Self { name: name.to_owned(), selectors, part: None, pin }.with_part(program)
    }

    pub fn of_call(program: &Program, call: &Call) -> Self {
        Self::new(program, call.function, Vec::from_iter(call.selectors()))
    }

    /// The inputs that the code reads with constant arguments, and every input on its own. Those
    /// that only a library's unused virtual methods read are left out.
    pub fn in_code(program: &Program) -> Vec<Self> {
        let module = program.module();
        let mut found = Vec::new();
        let called = called_by_user(program);
        for (function, binding) in inputs(program).filter(|(function, _)| called.contains(function))
        {
            found.push(Self::new(program, function, []));
            found.extend(Self::on_objects(program, function));
            let params = u32::from(module.functions()[function as usize].params);
            let count = params.min(binding.primitive.spec().selectors.into()) as usize;
            let calls = (params..module.code_len())
                .filter(|&pc| module.instr(pc) == Some(Instr::Call(function)));
            found.extend(calls.filter_map(|pc| {
                let arguments = (pc - params..pc).map(|pc| match module.instr(pc) {
                    Some(Instr::Const(bits)) => Some(bits as i32),
                    _ => None,
                });
                let mut selectors = arguments.collect::<Option<Vec<_>>>()?;
                selectors.truncate(count);
                Some(Self::new(program, function, selectors))
            }));
        }
        found
    }

    /// Reads a label such as `chip_analog_read(12)`, `analogRead(A0)` or `millis`.
    pub fn parse(program: &Program, label: &str) -> Result<Self, InputError> {
        let label = label.trim();
        let (name, arguments) = match label.split_once('(') {
            Some((name, rest)) => {
                let missing = || refusal!("`{label}` lacks its closing parenthesis");
                (name.trim(), rest.strip_suffix(')').ok_or_else(missing)?.trim())
            }
            None => (label, ""),
        };
        if let Some(input) = Self::parse_part(program, name, arguments) {
            return input;
        }
        let mut input = Self {
            name: name.to_owned(),
            selectors: Vec::new(),
            part: None,
            pin: PinLabel::default(),
        };
        if input.import(program).is_none()
            && let Some(named) = Primitive::named(name)
            && let Some((_, binding)) =
                inputs(program).find(|(_, it)| are_synonyms(named, it.primitive))
        {
            binding.primitive.name().clone_into(&mut input.name);
        }
        let primitive = input.binding(program)?.primitive;
        let arguments =
            arguments.split(',').map(str::trim).filter(|text| !["", "*"].contains(text));
        for (index, text) in arguments.enumerate() {
            let most = usize::from(primitive.spec().selectors);
            if index >= most {
                let example = ["", "PIN", "A, B"][most.min(2)];
                return Err(refusal!(
                    "`{label}` has too many arguments; write {}({example})",
                    input.name
                ));
            }
            let unknown = || refusal!("`{text}` in `{label}` is not a number or a pin's name");
            input
                .selectors
                .push(program.parse_selector(primitive, index, text).ok_or_else(unknown)?);
        }
        input.pin = PinLabel::of(program, &input.name, &input.selectors);
        Ok(input)
    }

    /// Its function index and primitive, unless the program never reads it.
    pub fn import(&self, program: &Program) -> Option<(u32, Binding)> {
        inputs(program).find(|&(function, _)| program.import_name(function) == self.name)
    }

    /// Any built-in or declared input has one, whether the program imports it or not.
    pub(super) fn binding(&self, program: &Program) -> Result<Binding, InputError> {
        let declared = program.declared().iter().find(|import| import.name == self.name);
        let known = declared.map(|import| import.primitive).or(Primitive::named(&self.name));
        let usual = known.filter(|primitive| primitive.spec().is_input()).and_then(|primitive| {
            Some(Binding { primitive, shape: primitive.spec().shapes().next()? })
        });
        self.import(program).map(|(_, binding)| binding).or(usual).ok_or_else(|| {
            let names =
                Vec::from_iter(inputs(program).flat_map(|(at, _)| Self::spellings(program, at)));
            let name = &self.name;
            let hint = match text::nearest(name, names.iter().map(String::as_str))
                .filter(|_| known.is_none())
            {
                Some(nearest) => format!("did you mean {nearest}?"),
                None if names.is_empty() => "this program reads none".to_owned(),
                None => format!("this program reads {}", names.join(", ")),
            };
            refusal!("`{name}` is not an input; {hint}")
        })
    }

    /// Whether every read of the other is one of this, as `analogRead` includes `analogRead(A0)`.
    pub fn includes(&self, other: &Self) -> bool {
        self.name == other.name && other.selectors.starts_with(&self.selectors)
    }

    pub fn covers(&self, program: &Program, call: &Call) -> bool {
        let selectors = call.selectors().take(self.selectors.len());
        program.import_name(call.function) == self.name
            && selectors.eq(self.selectors.iter().copied())
    }

    /// Where a domain depends on a call's arguments, this is the widest that it can be. A clock's
    /// goes on past the wrap, as the time since the start does.
    pub fn scale(&self, program: &Program, world: &World) -> Result<Scale, InputError> {
        let Binding { primitive, shape } = self.binding(program)?;
        let Kind::Input { rule, resting } = primitive.spec().kind else {
            return Err(refusal!("`{}` is not an input", self.name));
        };
        if let Some(values) = self.values() {
            let ([min, max], has_buffer) = (values.hull(), values.capacity > 0);
            return Ok(Scale { min, max, resting: values.resting, has_buffer });
        }
        let is_wide = shape.result() == Some(Type::I64);
        let natural = i64::from(i32::MAX);
        let (least, most) = if is_wide { (i64::MIN, i64::MAX) } else { (-natural - 1, natural) };
        let times = |unit: u64| {
            let now = (world.clock / unit) as i64;
            (now, if is_wide { most } else { now.saturating_add(u32::MAX.into()) })
        };
        let (min, max) = match (rule, &self.selectors[..]) {
            (Rule::Between(min, max), _) => (min.into(), max.into()),
            (Rule::Millis, _) => times(1000),
            (Rule::Micros, _) => times(1),
            (Rule::UpToCapacity(_), _) => (-1, natural),
            (Rule::UpToLast, _) => (0, natural),
            (Rule::FromLast(max), _) => (resting.min(0).into(), max.into()),
            (Rule::BitsInLast, _) if sets_resolution(program) => (0, 65_535),
            (Rule::BitsInLast, _) => (0, (1 << program.board().adc_bits.min(16)) - 1),
            (Rule::BelowLast, &[min, max]) => (min.into(), i64::from(min).max(i64::from(max) - 1)),
            (Rule::BelowLast, &[max]) if shape.params().count() == 1 => {
                (0, (i64::from(max) - 1).max(0))
            }
            (Rule::BelowLast | Rule::Any | Rule::Passed, _) => (least, most),
        };
        let resting = i64::from(resting).clamp(min, max);
        Ok(Scale { min, max, resting, has_buffer: shape.buffer().is_some() })
    }
}

fn are_synonyms(one: Primitive, other: Primitive) -> bool {
    one.spec().synonym == Some(other) || other.spec().synonym == Some(one)
}

/// The linker drops the function from a sketch that never calls it.
fn sets_resolution(program: &Program) -> bool {
    program.functions().iter().any(|function| function.name.contains("analogReadResolution"))
}
