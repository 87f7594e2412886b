//! The domains that the user has narrowed or declared in `whatif.toml`.

use std::path::Path;

use whatif_explore::{Config, Restriction};
use whatif_primitives::World;
use whatif_program::{LoadOptions, Program};

use crate::Result;
use crate::sensor::{Scale, SensorName};

#[derive(Clone, Default)]
pub(crate) struct Domains {
    pub config: Config,
    /// Each sensor's least and greatest value. Of two that apply, the later counts.
    narrowed: Vec<(SensorName, i64, i64)>,
}

impl Domains {
    pub fn new(config: Config, program: &Program) -> Result<Self> {
        let named = |Restriction { primitive, function, selectors, min, max, .. }| {
            let name = function.map_or(primitive.name(), |function| program.import_name(function));
            (SensorName { name: name.to_owned(), selectors }, min, max)
        };
        let mut narrowed: Vec<_> = config.restrictions(program)?.into_iter().map(named).collect();
        narrowed.sort_by_key(|(sensor, ..)| sensor.selectors.len());
        Ok(Self { config, narrowed })
    }

    /// Builds a program, with the imports and the domains in the file beside it.
    pub fn load(path: &Path, options: &LoadOptions) -> Result<(Program, Self)> {
        let config = Config::beside(path)?;
        let program = Program::load(
            path,
            &LoadOptions { declared: config.declared.clone(), ..options.clone() },
        )?;
        Self::new(config, &program).map(|domains| (program, domains))
    }

    pub fn of(&self, sensor: &SensorName) -> Option<(i64, i64)> {
        let applies = |(other, ..): &&(SensorName, _, _)| {
            other.name == sensor.name && sensor.selectors.starts_with(&other.selectors)
        };
        self.narrowed.iter().rfind(applies).map(|&(_, min, max)| (min, max))
    }

    /// A sensor's own scale, narrowed.
    pub fn scale(&self, sensor: &SensorName, program: &Program, world: &World) -> Result<Scale> {
        let scale = sensor.scale(program, world)?;
        let (min, max) = self.of(sensor).unwrap_or((scale.min, scale.max));
        let (min, max) = (min.max(scale.min), max.min(scale.max));
        Ok(Scale { min, max, resting: scale.resting.min(max).max(min), ..scale })
    }

    /// What the simulated board must give where its usual value is outside the domain.
    pub fn resting(&self, program: &Program) -> impl Iterator<Item = (SensorName, i64)> {
        self.narrowed.iter().filter_map(move |(sensor, ..)| {
            let own = sensor.scale(program, &World::default()).ok()?.resting;
            let narrowed = self.scale(sensor, program, &World::default()).ok()?.resting;
            (own != narrowed).then(|| (sensor.clone(), narrowed))
        })
    }
}
