//! The cache of objects and modules. Each is named by the hash of its content, and is found
//! through a record of the files that it was made from.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::error::CompileError;
use crate::cache::{self, Key};

const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub(super) struct Store {
    folder: PathBuf,
    /// The temporary folder that is used where no cache can be written.
    _temporary: Option<TempDir>,
    /// The hashes of inputs, since most objects of one build share their headers.
    hashes: Mutex<HashMap<OsString, Option<String>>>,
}

/// The file that one run of the compiler or linker made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StoredOutput {
    hash: String,
    /// Each file that the tool read, with the hash of its content.
    inputs: Vec<(PathBuf, String)>,
    pub remarks: Remarks,
}

/// What is known of an output, besides its bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Remarks {
    pub warnings: String,
    /// Whether it is an object with the marks for `check`.
    pub is_marked: bool,
}

impl StoredOutput {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|(path, _)| path.as_path())
    }
}

fn hash(path: &Path) -> Option<String> {
    let bytes = path.is_file().then(|| std::fs::read(path).ok())??;
    Some(Key::new().add(bytes).finish())
}

impl Store {
    pub fn open() -> Result<Self, CompileError> {
        let is_writable = |folder: &PathBuf| tempfile::tempfile_in(folder).is_ok();
        if let Some(folder) = cache::directory("clang").filter(is_writable) {
            return Ok(Self { folder, _temporary: None, hashes: Mutex::default() });
        }
        let temporary =
            tempfile::tempdir().map_err(CompileError::writing(&std::env::temp_dir()))?;
        Ok(Self {
            folder: temporary.path().into(),
            _temporary: Some(temporary),
            hashes: Mutex::default(),
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path(&self, stored: &StoredOutput) -> PathBuf {
        self.folder.join(&stored.hash)
    }

    pub fn scratch(&self) -> Result<TempDir, CompileError> {
        tempfile::tempdir_in(&self.folder).map_err(CompileError::writing(&self.folder))
    }

    /// The output stored under this key, if it is undamaged and none of its inputs has changed.
    pub fn find(&self, key: &Key) -> Option<StoredOutput> {
        let stored: StoredOutput =
            serde_json::from_slice(&std::fs::read(self.record(key)).ok()?).ok()?;
        let mut hashes = self.hashes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_current = stored.inputs.iter().all(|(path, expected)| {
            hashes.entry(path.into()).or_insert_with(|| hash(path)).as_ref() == Some(expected)
        });
        drop(hashes);
        (is_current && hash(&self.path(&stored))? == stored.hash).then_some(stored)
    }

    /// Moves into the store the file `output`, which a tool began to make at `started`.
    pub fn keep(
        &self,
        key: &Key,
        output: &Path,
        inputs: Vec<PathBuf>,
        remarks: Remarks,
        started: SystemTime,
    ) -> Result<StoredOutput, CompileError> {
        let bytes = std::fs::read(output).map_err(CompileError::reading(output))?;
        // A file saved meanwhile may differ from what the tool read, so it must never match.
        let stable_hash = |path: &Path| {
            let hash = hash(path)?;
            let modified = path.metadata().ok()?.modified().ok()?;
            (modified < started || modified > SystemTime::now()).then_some(hash)
        };
        let hashed = |path: PathBuf| (path.clone(), stable_hash(&path).unwrap_or_default());
        let inputs = inputs.into_iter().map(hashed).collect();
        let stored = StoredOutput { hash: Key::new().add(bytes).finish(), inputs, remarks };
        let path = self.path(&stored);
        std::fs::rename(output, &path).map_err(CompileError::writing(&path))?;
        if let Ok(record) = serde_json::to_vec(&stored) {
            replace(&self.record(key), &record)?;
        }
        Ok(stored)
    }

    fn record(&self, key: &Key) -> PathBuf {
        self.folder.join(key.finish()).with_extension("json")
    }

    /// Removes old entries. Any that is needed later is simply built again.
    pub fn prune(&self, in_use: &[PathBuf]) {
        for entry in self.folder.read_dir().into_iter().flatten().flatten() {
            let age = entry.metadata().and_then(|data| data.modified()).map(|time| time.elapsed());
            let path = entry.path();
            if matches!(age, Ok(Ok(age)) if age > KEPT_FOR) && !in_use.contains(&path) {
                // A failure only leaves the entry for next time.
                let _ = std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path));
            }
        }
    }
}

/// Writes a file in one step. It is not synced, since everything in the store is checked before use.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<(), CompileError> {
    let write = || {
        let folder = path.parent().unwrap_or(path);
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        std::io::Write::write_all(&mut file, bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(CompileError::writing(path))
}
