//! The C++ standard library, which comes from an installed libc++ for WebAssembly.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use whatif_program::BoardProfile;

use super::error::CompileError;
use super::store::{Remarks, Store, StoredOutput};
use super::toolchain::Toolchain;
use super::{files, process};
use crate::cache::Key;

/// The headers that only a whole standard library has.
const HEADERS: &str = "algorithm any array atomic bitset cctype cerrno cfloat charconv chrono \
    cinttypes climits complex cstdarg ctime deque exception forward_list functional \
    initializer_list iterator limits list map memory numeric optional queue random ratio set stack \
    stdexcept string string_view tuple type_traits unordered_map unordered_set utility valarray \
    variant vector";

pub(super) fn has_header(name: &str) -> bool {
    HEADERS.split(' ').any(|header| header == name)
}

pub(super) fn is_on(board: &BoardProfile) -> bool {
    !board.is_generic() && !board.is_avr()
}

#[derive(Clone, Debug)]
pub struct StandardLibrary {
    pub headers: PathBuf,
    archive: PathBuf,
}

impl StandardLibrary {
    /// Looks in the wasi-sdk that `WASI_SDK_PATH` names, or else beside clang and in usual places.
    pub fn find(tools: &Toolchain) -> Option<Self> {
        let clang = files::canonical(&tools.clang.path);
        let usual = ["/opt/wasi-sdk", "/usr", "/opt/homebrew", "/usr/local"].map(Path::new);
        let prefixes = match std::env::var_os("WASI_SDK_PATH").filter(|it| !it.is_empty()) {
            Some(setting) => vec![PathBuf::from(setting)],
            None => clang.ancestors().nth(2).into_iter().chain(usual).map(Into::into).collect(),
        };
        let mut roots = prefixes.into_iter().flat_map(|it| [it.join("share/wasi-sysroot"), it]);
        roots.find_map(|root| {
            ["wasm32-wasi", "wasm32-wasip1"].iter().find_map(|target| {
                let folders =
                    [format!("{target}/noeh/c++/v1"), format!("{target}/c++/v1"), "c++/v1".into()];
                let mut headers = folders.iter().map(|it| root.join("include").join(it));
                let archives =
                    ["noeh/libc++.a", "libc++.a"].map(|it| root.join("lib").join(target).join(it));
                Some(Self {
                    archive: archives.into_iter().find(|it| it.is_file())?,
                    headers: files::canonical(&headers.find(|it| it.join("vector").is_file())?),
                })
            })
        })
    }

    /// How to get it.
    pub fn advice(tools: &Toolchain) -> String {
        let from_sdk = "unpack a wasi-sdk and set WASI_SDK_PATH to its folder";
        match tools.clang.version.filter(|_| Path::new("/etc/debian_version").exists()) {
            Some(version) => {
                format!("run `sudo apt install libc++-{version}-dev-wasm32`, or {from_sdk}")
            }
            None => from_sdk.into(),
        }
    }

    /// Its headers wrap those of the core's C library, so they have to come before them.
    pub(super) fn flags(&self, core: &Path) -> [OsString; 5] {
        let (glue, headers) = (core.join("libc++").into(), self.headers.clone().into());
        ["-DWHATIF_STANDARD_LIBRARY".into(), "-I".into(), glue, "-I".into(), headers]
    }

    /// The source of what it needs from the core.
    pub(super) fn glue(core: &Path) -> PathBuf {
        core.join("libc++").join("glue.cpp")
    }

    /// Its compiled part, as the linker takes an object of the core.
    pub(super) fn object(
        &self,
        store: &Store,
        core: &Path,
    ) -> Result<(PathBuf, StoredOutput), CompileError> {
        let mut key = Key::new();
        process::add_identity(&mut key, &self.archive);
        let stored = match store.find(&key) {
            Some(stored) => stored,
            None => {
                let scratch = store.scratch()?;
                let copy = scratch.path().join("archive");
                std::fs::copy(&self.archive, &copy)
                    .map_err(CompileError::reading(&self.archive))?;
                store.keep(&key, &copy, Vec::new(), Remarks::default(), SystemTime::now())?
            }
        };
        Ok((core.join("libc++.a"), stored))
    }
}
