//! Assembles the WebAssembly text format, with a source map to the text itself.

use oxc_sourcemap::{SourceMap, Token};
use wasmparser::{Parser, Payload};
use wast::Wat;
use wast::core::{FuncKind, ModuleField, ModuleKind};
use wast::parser::{self, ParseBuffer};
use wast::token::Span;

use crate::load::{Built, LoadError};

pub(crate) fn assemble(name: &str, text: &str) -> Result<Built, LoadError> {
    let lines = LineIndex::new(text);
    let (wasm, spans) = encode(text).map_err(|error| {
        let (line, column) = lines.locate(error.span());
        let source_line = text.lines().nth(line as usize).unwrap_or_default();
        let excerpt: String = source_line.trim().chars().take(100).collect();
        let message = error.message();
        LoadError::new(format!("{name}:{}:{}: {message}\n    {excerpt}", line + 1, column + 1))
    })?;
    let tokens = instruction_offsets(&wasm).into_iter().zip(spans).flat_map(|(offsets, spans)| {
        offsets.into_iter().zip(spans).map(|(offset, span)| {
            let (line, column) = lines.locate(span);
            Token::new(0, offset, line, column, Some(0), None)
        })
    });
    let (sources, texts) = (vec![Some(name.into())], vec![Some(text.into())]);
    let map = SourceMap::new(None, Vec::new(), None, sources, texts, tokens.collect(), None);
    let source_map = Some(map.to_json_string());
    Ok(Built { wasm, source_map, ..Built::default() })
}

/// The line of the instruction at `offset` in an assembled module. A function's implied `end`
/// counts as its last written instruction.
pub(crate) fn line_at(built: &Built, offset: u64) -> Option<u32> {
    let mut functions = instruction_offsets(&built.wasm).into_iter();
    functions.find(|offsets| offsets.contains(&(offset as u32)))?;
    let map = SourceMap::from_json_string(built.source_map.as_ref()?).ok()?;
    let token = map.get_tokens().take_while(|token| token.get_dst_col() <= offset as u32).last();
    token.map(|token| token.get_src_line() + 1)
}

/// The module, and where each instruction of each function is written.
fn encode(text: &str) -> Result<(Vec<u8>, Vec<Vec<Span>>), wast::Error> {
    let mut buffer = ParseBuffer::new(text)?;
    buffer.track_instr_spans(true);
    let mut wat = parser::parse::<Wat>(&buffer)?;
    let wasm = wat.encode()?;
    let mut spans = Vec::new();
    if let Wat::Module(module) = &wat
        && let ModuleKind::Text(fields) = &module.kind
    {
        for field in fields {
            if let ModuleField::Func(function) = field
                && let FuncKind::Inline { expression, .. } = &function.kind
            {
                let written = expression.instr_spans.as_deref().filter(|spans| !spans.is_empty());
                // An empty function has only its implied `end`, which stands for the header.
                spans.push(written.unwrap_or(&[function.span]).to_vec());
            }
        }
    }
    Ok((wasm, spans))
}

fn instruction_offsets(wasm: &[u8]) -> Vec<Vec<u32>> {
    let payloads = Parser::new(0).parse_all(wasm).map_while(Result::ok);
    let offsets = payloads.filter_map(|payload| {
        let Payload::CodeSectionEntry(body) = payload else { return None };
        let reader = body.get_operators_reader().into_iter();
        let operators = reader.flat_map(|r| r.into_iter_with_offsets()).map_while(Result::ok);
        Some(operators.map(|(_, offset)| offset as u32).collect())
    });
    offsets.collect()
}

/// The offset at which each line starts.
struct LineIndex(Vec<usize>);

impl LineIndex {
    fn new(text: &str) -> Self {
        Self([0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect())
    }

    /// Line and column, from zero.
    fn locate(&self, span: Span) -> (u32, u32) {
        let line = self.0.partition_point(|&start| start <= span.offset()) - 1;
        (line as u32, (span.offset() - self.0[line]) as u32)
    }
}
