//! The values that a user allows an input.

use std::fmt;

use whatif_primitives::{Input, Kind, Rule, World};

use super::{InputError, InputName, Scale, refusal};
use crate::parts::Values;
use crate::{Config, Program, text};

/// Keeps some reads within `min..=max`. A domain is one, and so is a mock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Restriction {
    pub input: InputName,
    pub min: i64,
    pub max: i64,
    /// Holds what the read writes to its buffer, too.
    pub bytes: Option<Vec<u8>>,
    /// For a list of a part's values, the intervals that are left within the ends.
    listed: Vec<[i64; 2]>,
}

impl Restriction {
    pub fn holding(input: InputName, Input { value, bytes }: Input) -> Self {
        Self { input, min: value, max: value, bytes: Some(bytes), listed: Vec::new() }
    }

    /// The values that it allows, as sorted inclusive intervals.
    pub fn intervals(&self) -> Vec<[i64; 2]> {
        if self.listed.is_empty() { vec![[self.min, self.max]] } else { self.listed.clone() }
    }

    fn of_part(input: InputName, values: &Values, text: &str) -> Result<Self, InputError> {
        if let Some(held) = values.parse_value(text).filter(|held| !held.bytes.is_empty()) {
            return Ok(Self::holding(input, held));
        }
        let listed = values.parse_set(text).map_err(|item| match values.parse_value(&item) {
            Some(_) => refusal!(
                "{item} cannot be one of a list; give one text, and search again for the next"
            ),
            None => input.cannot_give(&item),
        })?;
        let (min, max) = (listed[0][0], listed[listed.len() - 1][1]);
        Ok(Self { input, min, max, bytes: None, listed })
    }

    /// Reads `name(arguments) = min..max`, where the arguments and the maximum may be left out.
    pub fn parse(program: &Program, text: &str) -> Result<Self, InputError> {
        Self::read(program, text)
            .map_err(|problem| refusal!("cannot use the domain `{text}`: {problem}"))
    }

    fn read(program: &Program, text: &str) -> Result<Self, InputError> {
        let example = || {
            refusal!(
                "write it as in `chip_analog_read(0)=0..1023`, or with one value to hold the input"
            )
        };
        let (name, values) = text.split_once('=').ok_or_else(example)?;
        let input = InputName::parse(program, name)?;
        if let Some(own) = input.values() {
            return Self::of_part(input.clone(), own, values);
        }
        let (min, max) = values.split_once("..").unwrap_or((values, values));
        let ends = text::integer(min).zip(text::integer(max.trim_start_matches('=')));
        let (min, max) = ends.ok_or_else(example)?;
        let (min, max) = match (input.unsigned(min), input.unsigned(max)) {
            // No time is negative, so such a domain starts at 0.
            (late, _) if late != min && max >= 0 => (0, max),
            ends => ends,
        };
        if min > max {
            return Err(refusal!("{min} is above {max}; put the lower end first"));
        }
        if let Kind::Input { rule: Rule::Between(least, most), .. } =
            input.binding(program)?.primitive.spec().kind
            && (min < least.into() || max > most.into())
        {
            return Err(refusal!("`{}` gives only {least}..{most}; stay within that", input.name));
        }
        Ok(Self { input, min, max, bytes: None, listed: Vec::new() })
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let values = match (self.input.values(), self.bytes.clone()) {
            (Some(values), Some(bytes)) => values.input_text(&Input { value: self.min, bytes }),
            (Some(values), None) => values.range_text(&self.intervals()),
            (None, _) => text::ranges(&self.intervals()),
        };
        write!(formatter, "{} = {values}", self.input)
    }
}

/// All the domains that the user has given.
#[derive(Clone, Debug, Default)]
pub struct Domains {
    /// The one that counts for a read comes last: more arguments beat fewer, and a later domain
    /// beats an earlier one.
    restrictions: Vec<Restriction>,
    /// As they were written.
    texts: Vec<String>,
}

impl Domains {
    /// Those of a program's `whatif.toml`.
    pub fn of(config: &Config, program: &Program) -> Result<Self, InputError> {
        let domains = Self::default().with(program, &config.domains);
        let domains = domains.and_then(|domains| domains.check(program).map(|()| domains));
        domains.map_err(|problem| refusal!("{}: {problem}", Config::FILE_NAME))
    }

    /// These and more, each written as `--domain` takes it.
    pub fn with(&self, program: &Program, texts: &[String]) -> Result<Self, InputError> {
        let mut all = self.clone();
        for text in texts {
            all.restrictions.push(Restriction::parse(program, text)?);
            all.texts.push(text.clone());
        }
        all.restrictions.sort_by_key(|restriction| restriction.input.selectors.len());
        Ok(all)
    }

    /// Refuses a domain that no read of this program could ever meet.
    pub fn check(&self, program: &Program) -> Result<(), InputError> {
        // A clock gets to any time in the end.
        for domain in self.restrictions.iter().filter(|it| it.input.clock_unit().is_none()) {
            let Scale { min, max, .. } = domain.input.scale(program, &World::default())?;
            if domain.max < min || max < domain.min {
                return Err(refusal!(
                    "the domain {domain} cannot be met, since that read gives only {min}..{max}; widen it"
                ));
            }
        }
        Ok(())
    }

    /// The weakest first.
    pub fn restrictions(&self) -> &[Restriction] {
        &self.restrictions
    }

    pub fn texts(&self) -> &[String] {
        &self.texts
    }

    /// The part of `min..=max` that is left to an input.
    pub fn narrow(&self, input: &InputName, min: i64, max: i64) -> (i64, i64) {
        let domain = self.restrictions.iter().rfind(|domain| domain.input.includes(input));
        domain.map_or((min, max), |domain| (min.max(domain.min), max.min(domain.max)))
    }

    fn listed(&self, input: &InputName) -> &[[i64; 2]] {
        let domain = self.restrictions.iter().rfind(|domain| domain.input.includes(input));
        domain.map_or(&[], |domain| &domain.listed)
    }

    /// Refuses a value that a part never gives, or that its domain leaves out.
    pub fn check_part(&self, input: &InputName, value: i64) -> Result<(), InputError> {
        let Some(values) = input.values() else { return Ok(()) };
        let allowed = Some(self.listed(input).to_vec()).filter(|it| !it.is_empty());
        let allowed = allowed.unwrap_or_else(|| values.codes());
        if allowed.iter().any(|&[low, high]| (low..=high).contains(&value)) {
            return Ok(());
        }
        let (value, allowed) = (values.value_text(value), values.range_text(&allowed));
        Err(refusal!("{input} cannot give {value}; choose a value in {allowed}"))
    }

    /// An input's own scale, narrowed.
    pub fn scale(
        &self,
        input: &InputName,
        program: &Program,
        world: &World,
    ) -> Result<Scale, InputError> {
        let scale = input.scale(program, world)?;
        let (min, max) = self.narrow(input, scale.min, scale.max);
        let left = self.listed(input).iter().map(|&[low, high]| scale.resting.clamp(low, high));
        let resting = left.min_by_key(|it| it.abs_diff(scale.resting)).unwrap_or(scale.resting);
        Ok(Scale { min, max, resting: resting.min(max).max(min), ..scale })
    }

    /// What the simulated board must give where its usual value is outside the domain.
    pub fn resting(&self, program: &Program) -> impl Iterator<Item = (InputName, i64)> {
        self.restrictions.iter().filter_map(move |Restriction { input, .. }| {
            let own = input.scale(program, &World::default()).ok()?.resting;
            let narrowed = self.scale(input, program, &World::default()).ok()?.resting;
            (own != narrowed).then(|| (input.clone(), narrowed))
        })
    }
}
