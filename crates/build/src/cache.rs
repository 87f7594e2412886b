//! The cache of builds, which is keyed by content and safe to delete at any time.

use std::path::PathBuf;

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use xxhash_rust::xxh3::Xxh3;

/// The folder for one kind of build, created if need be. `None` where there is no usable cache.
pub fn directory(kind: &str) -> Option<PathBuf> {
    let root = match std::env::var_os("WHATIF_CACHE").filter(|value| !value.is_empty()) {
        Some(setting) => PathBuf::from(setting),
        None => choose_native_strategy().ok()?.cache_dir().join("whatif"),
    };
    let directory = std::path::absolute(root.join(kind)).ok()?;
    std::fs::create_dir_all(&directory).ok()?;
    Some(directory)
}

/// A hash of all that a build depends on.
#[derive(Clone, Default)]
pub struct Key(Xxh3);

impl Key {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, part: impl AsRef<[u8]>) -> &mut Self {
        let part = part.as_ref();
        self.0.update(&(part.len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    /// The hash, fit to be a file name.
    pub fn finish(&self) -> String {
        format!("{:032x}", self.0.digest128())
    }
}
