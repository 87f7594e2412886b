//! Narrowed domains and held inputs.

use std::sync::atomic::{AtomicBool, Ordering};

use whatif_primitives::{Kind, Primitive, Rule};
use whatif_program::Program;
use whatif_program::text::nearest;

use crate::Error;

/// Keeps some reads within `min..=max`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Restriction {
    pub primitive: Primitive,
    /// For a declared import, its function index.
    pub function: Option<u32>,
    /// The leading arguments of the reads that it applies to.
    pub selectors: Vec<i32>,
    pub min: i64,
    pub max: i64,
    /// Holds what the read writes to its buffer, too.
    pub bytes: Option<Vec<u8>>,
}

/// How a read is written, as in `analogRead(A0)`.
pub fn label(program: &Program, primitive: Primitive, function: u32, selectors: &[i32]) -> String {
    let declared = program
        .import_names()
        .get(function as usize)
        .filter(|_| primitive == Primitive::DeclaredInput);
    let selectors: Vec<String> = selectors
        .iter()
        .enumerate()
        .map(|(at, &value)| primitive.selector_text(at, value))
        .collect();
    format!("{}({})", declared.map_or(primitive.name(), String::as_str), selectors.join(", "))
}

impl Restriction {
    /// Reads `name(arguments) = min..max`, where the arguments and the maximum may be left out.
    pub(crate) fn parse(program: &Program, text: &str) -> Result<Self, Error> {
        let refuse = |problem: String| Error::Domain { text: text.to_owned(), problem };
        let example = || {
            refuse(
                "write it as in `chip_analog_read(0)=0..1023`, or with one value to hold the input"
                    .to_owned(),
            )
        };
        let (read, values) = text.split_once('=').ok_or_else(example)?;
        let (name, arguments) = match read.trim().split_once('(') {
            Some((name, rest)) => (name.trim(), rest.strip_suffix(')').ok_or_else(example)?),
            None => (read.trim(), ""),
        };
        let (primitive, function) = find_input(program, name).map_err(refuse)?;
        let arguments =
            arguments.split(',').filter(|argument| !argument.trim().is_empty()).enumerate();
        let selectors = arguments.map(|(at, argument)| {
            primitive
                .parse_selector(at, argument)
                .ok_or_else(|| refuse(format!("`{}` is no number or pin", argument.trim())))
        });
        let selectors: Vec<i32> = selectors.collect::<Result<_, _>>()?;
        if selectors.len() > primitive.spec().selectors.into() {
            return Err(refuse(format!(
                "`{name}` is told apart by {} of its arguments; give no more",
                primitive.spec().selectors
            )));
        }
        let (min, max) = values.split_once("..").unwrap_or((values, values));
        let (min, max) =
            number(min).zip(number(max.trim_start_matches('='))).ok_or_else(example)?;
        if min > max {
            return Err(refuse(format!("{min} is above {max}; put the lower end first")));
        }
        if let Kind::Input { rule: Rule::Between(least, most), .. } = primitive.spec().kind
            && (min < least.into() || max > most.into())
        {
            return Err(refuse(format!("`{name}` gives only {least}..{most}; stay within that")));
        }
        Ok(Self { primitive, function, selectors, min, max, bytes: None })
    }

    fn describe(&self, program: &Program) -> String {
        let read = label(program, self.primitive, self.function.unwrap_or(0), &self.selectors);
        if self.min == self.max {
            format!("{read} = {}", self.min)
        } else {
            format!("{read} = {}..{}", self.min, self.max)
        }
    }
}

fn number(text: &str) -> Option<i64> {
    let text = text.trim().replace('_', "");
    text.strip_prefix("0x")
        .map_or_else(|| text.parse().ok(), |digits| i64::from_str_radix(digits, 16).ok())
}

fn find_input(program: &Program, name: &str) -> Result<(Primitive, Option<u32>), String> {
    let declared = || {
        program
            .declared()
            .iter()
            .filter(|import| import.primitive == Primitive::DeclaredInput)
            .map(|import| import.name.as_str())
    };
    if declared().any(|other| other == name) {
        // One that the program does not import matches no call.
        let function = program
            .import_names()
            .iter()
            .position(|other| other == name)
            .map_or(u32::MAX, |at| at as u32);
        return Ok((Primitive::DeclaredInput, Some(function)));
    }
    let inputs = || Primitive::built_in().filter(|primitive| primitive.spec().is_input());
    inputs()
        .find(|primitive| primitive.name() == name)
        .map(|primitive| (primitive, None))
        .ok_or_else(|| {
            match nearest(
                name,
                inputs().map(Primitive::name).map(|name| -> &str { name }).chain(declared()),
            ) {
                Some(near) => format!("`{name}` is no input; did you mean `{near}`?"),
                None => format!(
                    "`{name}` is no input; name an input primitive, or declare it in whatif.toml"
                ),
            }
        })
}

/// The restrictions of a search, strongest first.
#[derive(Default)]
pub(crate) struct Restrictions(Vec<Entry>);

struct Entry {
    restriction: Restriction,
    is_mock: bool,
    is_used: AtomicBool,
}

impl Restrictions {
    /// Mocks beat domains; then more arguments beat fewer, and a later one an earlier.
    pub fn new(domains: Vec<Restriction>, mocks: &[Restriction]) -> Self {
        let all = domains
            .into_iter()
            .map(|domain| (domain, false))
            .chain(mocks.iter().map(|mock| (mock.clone(), true)));
        let mut entries: Vec<Entry> = all
            .map(|(restriction, is_mock)| Entry { restriction, is_mock, is_used: false.into() })
            .collect();
        entries.sort_by_key(|entry| (entry.is_mock, entry.restriction.selectors.len()));
        entries.reverse();
        Self(entries)
    }

    /// Those on an import, each with a way to say that it was applied.
    pub fn of(
        &self,
        primitive: Primitive,
        function: u32,
    ) -> impl Iterator<Item = (&Restriction, impl Fn())> {
        let applies = move |entry: &&Entry| {
            entry.restriction.primitive == primitive
                && entry.restriction.function.is_none_or(|own| own == function)
        };
        self.0
            .iter()
            .filter(applies)
            .map(|entry| (&entry.restriction, || entry.is_used.store(true, Ordering::Relaxed)))
    }

    /// The mocks, or else the domains, that were applied to some read.
    pub fn used(&self, program: &Program, mocks: bool) -> Vec<String> {
        let used = self
            .0
            .iter()
            .rev()
            .filter(|entry| entry.is_mock == mocks && entry.is_used.load(Ordering::Relaxed));
        used.map(|entry| entry.restriction.describe(program)).collect()
    }
}
