//! Finds `asc` and the Node.js that runs it.

use std::path::{Path, PathBuf};

use whatif_program::LoadError;

pub(super) struct AscToolchain {
    pub node: PathBuf,
    /// The folder of the `assemblyscript` package.
    pub package: PathBuf,
    /// The package's `package.json`, which tells one version from another.
    pub manifest: Vec<u8>,
}

impl AscToolchain {
    /// Looks at `WHATIF_ASC`, in `node_modules` above the source and above the current folder,
    /// and on `PATH`.
    pub fn find(source: &Path) -> Result<Self, LoadError> {
        let name = source.file_name().unwrap_or_default().display();
        let package = match std::env::var_os("WHATIF_ASC").filter(|value| !value.is_empty()) {
            Some(asc) => {
                let command = which::which(&asc).unwrap_or_else(|_| asc.clone().into());
                package_of(&command).ok_or_else(|| {
                    LoadError::new(format!(
                        "WHATIF_ASC is {}, which is not asc 0.20 or later; set it to the path of \
                         node_modules/.bin/asc, or unset it",
                        asc.display()
                    ))
                })?
            }
            None => installed_package(source).ok_or_else(|| {
                LoadError::new(format!(
                    "{name} needs the AssemblyScript compiler, asc, which was not found; install \
                     it with `npm install --global assemblyscript`, or set WHATIF_ASC to its path"
                ))
            })?,
        };
        let node = which::which("node").map_err(|_| {
            LoadError::new(format!(
                "{name} needs Node.js to run asc, and `node` is not on PATH; install it from \
                 https://nodejs.org"
            ))
        })?;
        let manifest = std::fs::read(package.join("package.json")).unwrap_or_default();
        Ok(Self { node, package, manifest })
    }
}

fn installed_package(source: &Path) -> Option<PathBuf> {
    let current = std::env::current_dir().unwrap_or_default();
    let mut folders = source.ancestors().skip(1).chain(current.ancestors());
    let local = folders.find_map(|folder| {
        let modules = folder.join("node_modules");
        package_of(&modules.join(".bin/asc"))
            .or_else(|| package_of(&modules.join("assemblyscript")))
    });
    local.or_else(|| which::which_all("asc").ok()?.find_map(|command| package_of(&command)))
}

/// The package that a command belongs to. The command is a link into it, or a script near it.
fn package_of(command: &Path) -> Option<PathBuf> {
    let command = dunce::canonicalize(command).ok()?;
    let folder = command.parent()?;
    let candidates = [
        command.clone(),
        folder.join(".."),
        folder.join("../assemblyscript"),
        folder.join("node_modules/assemblyscript"),
    ];
    let is_package = |package: &PathBuf| package.join("dist/asc.js").is_file();
    dunce::canonicalize(candidates.into_iter().find(is_package)?).ok()
}
