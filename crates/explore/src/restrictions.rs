//! The domains and mocks of one search, and which of them it has used.

use std::sync::atomic::{AtomicBool, Ordering};

use whatif_program::{Domains, InputError, Program, Restriction};

use crate::{Chip, Set};

#[derive(Default)]
pub struct Restrictions {
    /// The strongest comes first.
    entries: Vec<Entry>,
    /// An AVR's timers restrict the readings of the clock too.
    pub chip: Chip,
}

pub(crate) struct Entry {
    pub restriction: Restriction,
    /// The imports that it applies to.
    functions: Vec<u32>,
    pub is_mock: bool,
    /// Whether it has applied to a read, and whether that read could give what it asks for.
    is_used: AtomicBool,
    is_met: AtomicBool,
}

impl Restrictions {
    /// Mocks beat domains; then more arguments beat fewer, and a later one an earlier.
    pub(crate) fn new(program: &Program, domains: &Domains, mocks: &[Restriction]) -> Self {
        let entry = |restriction: &Restriction, is_mock| {
            let imports = program.imports().map(|(function, _)| function);
            let is_named =
                |&function: &u32| program.import_name(function) == restriction.input.name;
            let functions = imports.filter(is_named).collect();
            Entry {
                restriction: restriction.clone(),
                functions,
                is_mock,
                is_used: false.into(),
                is_met: false.into(),
            }
        };
        let domains = domains.restrictions().iter().map(|domain| entry(domain, false));
        let mut entries: Vec<_> =
            domains.chain(mocks.iter().map(|mock| entry(mock, true))).collect();
        entries.sort_by_key(|entry| (entry.is_mock, entry.restriction.input.selectors.len()));
        entries.reverse();
        Self { entries, chip: Chip::new(program) }
    }

    /// The restrictions on an import, strongest first.
    pub(crate) fn of(&self, function: u32) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.functions.contains(&function))
    }

    /// The values of a read that are left to it by the strongest restriction on it.
    pub(crate) fn narrow(&self, function: u32, selectors: &[i32], values: &Set) -> Set {
        let mut on_read = self.of(function).map(|entry| &entry.restriction);
        let strongest = on_read.find(|it| selectors.starts_with(&it.input.selectors));
        strongest.map_or(values.clone(), |it| values.intersection(&Set::union_of(it.intervals())))
    }

    /// Refuses one that applied to some read, and that no read could meet.
    pub(crate) fn check_met(&self) -> Result<(), InputError> {
        let unmet =
            self.entries.iter().find(|it| it.was_used() && !it.is_met.load(Ordering::Relaxed));
        unmet.map_or(Ok(()), |entry| {
        Err(InputError(format!(
            "{} cannot be met, since its read never gives such a value here; widen or remove it",
            entry.describe()
        )))
    })
    }

    /// Says which domains and mocks the search assumed, a sentence each.
    pub fn assumptions(&self) -> Vec<String> {
        let sentence = |(title, are_mocks): (&str, bool)| {
            let entries =
                self.entries.iter().rev().filter(|it| it.is_mock == are_mocks && it.was_used());
            let texts: Vec<_> = entries.map(Entry::assumption).collect();
            (!texts.is_empty()).then(|| format!("{title}: {}.", texts.join(", ")))
        };
        let own = [("Domains", false), ("Held by mocks", true)].into_iter().filter_map(sentence);
        own.chain(self.chip.assumption()).collect()
    }

    /// A sentence for each domain that matched no read, since it is probably misspelt.
    pub fn unmatched(&self) -> Vec<String> {
        let is_overruled = |weaker: &Entry| {
            let mut inputs =
                self.entries.iter().filter(|it| it.was_used()).map(|it| &it.restriction.input);
            let own = &weaker.restriction.input;
            inputs.any(|used| used.includes(own) || own.includes(used))
        };
        let unmatched = self.entries.iter().rev().filter(|it| !it.is_mock && !is_overruled(it));
        let sentence = |Entry { restriction, .. }: &Entry| {
            format!("The domain {restriction} matched no read, so it changed nothing.")
        };
        unmatched.map(sentence).collect()
    }
}

impl Entry {
    pub fn describe(&self) -> String {
        format!("the {} {}", if self.is_mock { "mock" } else { "domain" }, self.restriction)
    }

    /// A clock's domain bounds the time itself, so the same readings after a wrap are left out.
    fn assumption(&self) -> String {
        let is_time = !self.is_mock && self.restriction.input.clock_unit().is_some();
        format!("{}{}", self.restriction, if is_time { " since the start" } else { "" })
    }

    pub fn mark_used(&self) {
        self.is_used.store(true, Ordering::Relaxed);
    }

    pub fn mark_met(&self) {
        self.is_met.store(true, Ordering::Relaxed);
    }

    fn was_used(&self) -> bool {
        self.is_used.load(Ordering::Relaxed)
    }
}
