//! Lines from a source map, in which a column of the first generated line is a byte offset.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use oxc_sourcemap::SourceMap;
use wasmparser::BinaryReader;

use super::{FileId, Lines, Position};
use crate::{Program, text};

/// The custom section in which a module says where its source map is.
pub(crate) const URL_SECTION: &str = "sourceMappingURL";
/// The most bytes that the size before a function's body takes.
const MAX_SIZE_FIELD: u32 = 5;

pub(crate) struct FoundMap {
    pub json: String,
    /// The folders that its sources may be relative to.
    pub source_folders: Vec<PathBuf>,
}

pub(super) fn read(program: &Program, warnings: &mut Vec<String>) -> Option<Lines> {
    let outcome = find(program).and_then(|map| map.map(|map| decode(program, map)).transpose());
    outcome.unwrap_or_else(|problem| {
        let warning = format!(
            "the source map of {} {problem}, so its disassembly stands in for the source; \
             build it again with a source map",
            program.name()
        );
        warnings.push(text::printable(&warning).into_owned());
        None
    })
}

fn find(program: &Program) -> Result<Option<FoundMap>, String> {
    let embedded = |json| Ok(Some(FoundMap { json, source_folders: Vec::new() }));
    if let Some(json) = &program.built.source_map {
        return embedded(json.clone());
    }
    let section = program.binary().custom_section(program.wasm(), URL_SECTION);
    let url = section.and_then(|bytes| BinaryReader::new(bytes, 0).read_unlimited_string().ok());
    if let Some((_, data)) = url.and_then(|url| url.strip_prefix("data:")?.split_once(";base64,")) {
        let bytes =
            BASE64_STANDARD.decode(data).map_err(|error| format!("is damaged ({error})"))?;
        return embedded(text::decode(&bytes));
    }
    let (Some(path), Some(folder)) = (program.path(), program.folder()) else { return Ok(None) };
    let named = url.map(|url| url.trim_start_matches("file://"));
    let candidates = [
        named.map(|url| folder.join(url)),
        Some(path.with_added_extension("map")),
        named.and_then(|url| Some(folder.join(Path::new(url).file_name()?))),
    ];
    match (candidates.into_iter().flatten().find(|path| path.is_file()), url) {
        (Some(path), _) => {
            let json = text::read(&path).map_err(|error| format!("cannot be read ({error})"))?;
            let source_folders = path.parent().map(Path::to_owned).into_iter().collect();
            Ok(Some(FoundMap { json, source_folders }))
        }
        (None, Some(url)) => Err(format!("is neither at {url:.200} nor beside it")),
        (None, None) => Ok(None),
    }
}

fn decode(program: &Program, mut found: FoundMap) -> Result<Lines, String> {
    let map = SourceMap::from_json_string(&found.json)
        .map_err(|error| format!("is damaged ({:.200})", error.to_string()))?;
    let mut lines = Lines::empty(program);
    let files: Vec<_> = (0..)
        .zip(map.get_sources())
        .map(|(id, name)| {
            let text = map.get_source_content(id).map(|text| text::decode(text.as_bytes()));
            lines.files.add(name.unwrap_or("<unknown>"), text.as_deref())
        })
        .collect();

    let marks = marks(program, &map, &files).ok_or("does not match it")?;
    for body in &program.binary().bodies {
        let pcs = body.pcs.start as usize..body.pcs.end as usize;
        let is_user = |position: &Position| lines.files.get(position.file).is_user;
        let is_user_function = marks[pcs.clone()].iter().flatten().flatten().any(is_user);
        let mut current = None;
        for pc in pcs {
            current = marks[pc].unwrap_or(current);
            // A map has no inlined frames, so inlined library code counts as part of its caller.
            let position = current.filter(|position| is_user(position) || !is_user_function);
            (lines.rows[pc].position, lines.rows[pc].is_carried) = (position, marks[pc].is_none());
        }
    }
    let root = map.get_source_root().zip(found.source_folders.first());
    let root = root.map(|(root, folder)| folder.join(root));
    found.source_folders.splice(0..0, root);
    lines.source_map = Some(found);
    lines.if_any().ok_or_else(|| "is empty".to_owned())
}

/// For each pc at which a mapping starts, its position if it has one. `None` where too many fall
/// inside instructions for the map to be this module's.
fn marks(
    program: &Program,
    map: &SourceMap,
    files: &[FileId],
) -> Option<Vec<Option<Option<Position>>>> {
    let mut marks = vec![None; program.pc_count() as usize];
    let (mut fitting, mut stray) = (0_usize, 0_usize);
    let binary = program.binary();
    for token in map.get_tokens() {
        let position = token.get_source_id().and_then(|id| {
            let [line, column] =
                [token.get_src_line(), token.get_src_col()].map(|n| n.saturating_add(1));
            Some(Position { file: *files.get(id as usize)?, line, column })
        });
        let offset = token.get_dst_col();
        let pc = program.first_pc_from(offset.into());
        let is_in_header =
            binary.body_at(pc).map(|body| &binary.bodies[body]).is_some_and(|body| {
                body.pcs.start == pc && offset >= body.bytes.start.saturating_sub(MAX_SIZE_FIELD)
            });
        let fits = program.offset(pc) == offset || is_in_header;
        *if fits { &mut fitting } else { &mut stray } += usize::from(position.is_some());
        if let Some(mark) = marks.get_mut(pc as usize) {
            // A mapping inside an instruction still ends the one before it.
            *mark = Some(position.filter(|_| fits));
        }
    }
    (stray <= fitting / 8).then_some(marks)
}
