//! A program away from its source folder: in a saved trace, or as a built `.wasm`.

use std::collections::BTreeMap;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use oxc_sourcemap::SourceMap;
use serde::{Deserialize, Serialize};
use wasm_encoder::Encode;

use crate::Program;
use crate::binary::{append_custom_section, without_trailing_sections};
use crate::lines::URL_SECTION;
use crate::load::{Built, CoreSource, Layout, LoadError};
use crate::lower::DeclaredImport;
use crate::user_file::{FileKind, WriteError};

const FORMAT: u32 = 1;

/// All that debugging a program takes. A program made from one never reads the disk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bundle {
    format: u32,
    name: String,
    /// In base64.
    wasm: String,
    #[serde(default)]
    source_map: Option<String>,
    /// By the path that the debug information gives.
    #[serde(default)]
    sources: BTreeMap<String, String>,
    #[serde(default)]
    layout: Layout,
    #[serde(default)]
    declared: Vec<DeclaredImport>,
}

impl Program {
    pub fn to_bundle(&self) -> Bundle {
        let is_needed =
            |&file: &_| self.file(file).is_user || !self.lines_with_code(file).is_empty();
        let files = self.lines().files.ids().filter(|_| self.has_source()).filter(is_needed);
        let texts = files.map(|file| self.file(file));
        let texts = texts.filter_map(|file| Some((file.recorded.clone(), file.text()?.to_owned())));
        let source_map = self.source_map().map(|mut map| {
            map.set_source_contents(Vec::new());
            map.to_json_string()
        });
        Bundle {
            format: FORMAT,
            name: self.name().to_owned(),
            wasm: BASE64_STANDARD.encode(self.wasm()),
            source_map,
            sources: texts.collect(),
            layout: self.built.layout.clone(),
            declared: self.declared().to_vec(),
        }
    }

    /// A bundle leaves out the headers of the core, whose macros expressions may name.
    pub fn from_bundle(bundle: Bundle, core_source: CoreSource) -> Result<Self, LoadError> {
        let Bundle { format, name, wasm, source_map, sources, layout, declared } = bundle;
        if format > FORMAT {
            return Err(LoadError::new(format!(
                "{name} was saved by a newer whatif, in format {format}; update whatif to open it"
            )));
        }
        let wasm = BASE64_STANDARD
            .decode(wasm)
            .map_err(|error| LoadError::new(format!("the saved {name} is damaged: {error}")))?;
        Self::link(
            &name,
            None,
            Built {
                wasm,
                source_map,
                sources,
                layout,
                core_source: Some(core_source),
                ..Built::default()
            },
            &declared,
        )
    }

    /// Writes the module to `path`, and its source map, if it has one, to `path` plus `.map`.
    /// Says whether it wrote a map.
    pub fn write_wasm(&self, path: &Path) -> Result<bool, WriteError> {
        FileKind::Wasm.check_path(path)?;
        // A device such as standard output has no place beside it.
        let is_file = path.metadata().map_or(true, |metadata| metadata.is_file());
        let Some(map) = self.source_map().filter(|_| is_file) else {
            return FileKind::Wasm.write(path, self.wasm()).map(|()| false);
        };
        let mut parts = map.into_parts();
        parts.source_root = self.folder().map(|folder| folder.to_string_lossy());
        let map_path = path.with_added_extension("map");
        FileKind::SourceMap
            .write(&map_path, SourceMap::from_parts(parts).to_json_string().as_bytes())?;

        let mut url = Vec::new();
        map_path.file_name().unwrap_or_default().to_string_lossy().encode(&mut url);
        let mut wasm = without_trailing_sections(self.wasm(), |name| name == URL_SECTION);
        append_custom_section(&mut wasm, URL_SECTION, &url);
        FileKind::Wasm.write(path, &wasm).map(|()| true)
    }

    fn source_map(&self) -> Option<SourceMap<'_>> {
        SourceMap::from_json_string(&self.lines().source_map.as_ref()?.json).ok()
    }
}
