//! The protocol's messages, with only the fields that whatif reads or writes.
//!
//! Fields that an editor adds are ignored, and `None` is left out of what is sent.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Declares structs with public fields, which the protocol spells in camel case.
macro_rules! structs {
    ($derives:tt $($name:ident $(<$part:ident>)? { $($(#[$how:meta])? $field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive $derives]
        #[serde(rename_all = "camelCase")]
        pub(crate) struct $name $(<$part>)? { $($(#[$how])? pub $field: $type),* }
    )*};
}

// The arguments of requests, and their parts.
structs! { (Deserialize)
    Launch {
        program: Option<String>, cwd: Option<String>, target: Option<String>,
        libraries: Option<Vec<String>>, real_time: Option<bool>, stop_on_entry: Option<bool>,
        stop_at_end: Option<bool>, no_debug: Option<bool>, board: Option<String>,
        environment: Option<String>,
    }
    Check { bounds: Option<String> }
    Disconnect { terminate_debuggee: Option<bool> }
    Cancel { request_id: Option<i64>, progress_id: Option<String> }
    SetBreakpoints<Site> {
        #[serde(default)] source: SourceName,
        #[serde(default = "Vec::new")] breakpoints: Vec<Wanted<Site>>,
    }
    Wanted<Site> {
        #[serde(flatten)] site: Site,
        condition: Option<String>, hit_condition: Option<String>, log_message: Option<String>,
    }
    OnLine { line: u32 }
    OnFunction { name: String }
    OnInstruction { instruction_reference: String, offset: Option<i64> }
    OnData { data_id: String }
    BreakpointLocations { source: SourceName, line: u32, end_line: Option<u32> }
    DataBreakpointInfo { name: String, variables_reference: Option<usize>, frame_id: Option<usize> }
    StackTrace { start_frame: Option<usize>, levels: Option<usize> }
    Scopes { frame_id: usize }
    Variables {
        variables_reference: usize, filter: Option<String>, start: Option<u32>, count: Option<u32>,
    }
    Evaluate { expression: String, frame_id: Option<usize> }
    Completions { text: String, line: Option<u32>, column: u32, frame_id: Option<usize> }
    ReadMemory { memory_reference: String, offset: Option<i64>, count: u64 }
    Disassemble {
        memory_reference: String, offset: Option<i64>, instruction_offset: Option<i64>,
        instruction_count: u32,
    }
    SourceArguments { source: Option<SourceName>, source_reference: Option<usize> }
}
structs! { (Default, Deserialize)
    SourceName { path: Option<String>, source_reference: Option<usize> }
}

/// One of the protocol's fixed words, such as a reason or a hint.
type Word = &'static str;

// The parts of responses and events.
structs! { (Clone, Default, PartialEq, Serialize)
    ErrorMessage { id: u32, format: String, show_user: bool }
    Thread { id: u32, name: String }
    Source {
        name: String, path: Option<String>, source_reference: Option<usize>, origin: Option<Word>,
        presentation_hint: Option<Word>,
    }
    BreakpointView {
        id: u32, verified: bool, reason: Option<Word>, message: Option<String>,
        source: Option<Source>, line: Option<u32>, instruction_reference: Option<String>,
    }
    BreakpointLocation { line: u32 }
    StackFrame {
        id: usize, name: String, source: Option<Source>, line: u32, column: u32,
        instruction_pointer_reference: String, presentation_hint: Option<Word>,
    }
    Scope { name: Word, variables_reference: usize, presentation_hint: Option<Word>, expensive: bool }
    Variable {
        name: String, value: String, evaluate_name: Option<String>,
        #[serde(flatten)] details: ValueDetails,
    }
    Evaluated { result: String, #[serde(flatten)] details: ValueDetails }
    ValueDetails {
        r#type: Option<String>, variables_reference: usize, indexed_variables: Option<u32>,
        memory_reference: Option<String>, presentation_hint: Option<ValueHint>,
    }
    ValueHint { attributes: [Word; 1] }
    Completion { label: String, start: usize, length: usize }
    Instruction {
        address: String, instruction: String, symbol: Option<String>, location: Option<Source>,
        line: Option<u32>, presentation_hint: Option<Word>,
    }
    Finding {
        severity: Word, kind: String, message: String, fix: String, node: Option<String>,
        #[serde(flatten)] place: Option<SourcePlace>, inputs: Vec<FindingInput>,
    }
    FindingInput { text: String, #[serde(flatten)] place: Option<SourcePlace> }
    SourcePlace { source: Source, line: u32, column: u32 }
    Stopped {
        reason: Word, description: Option<String>, text: Option<String>, thread_id: u32,
        all_threads_stopped: bool, hit_breakpoint_ids: Option<Vec<u32>>,
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub(crate) enum Message<'a> {
    Response {
        request_seq: i64,
        command: &'a str,
        success: bool,
        message: Option<String>,
        body: Body,
    },
    Event(Notification),
}

/// The body of a response.
#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub(crate) enum Body {
    Empty,
    Error {
        error: ErrorMessage,
    },
    Capabilities {
        #[serde(flatten)]
        supported: BTreeMap<Word, bool>,
        exception_breakpoint_filters: [ExceptionFilter; 1],
    },
    Threads {
        threads: Vec<Thread>,
    },
    Continue {
        all_threads_continued: bool,
    },
    Breakpoints {
        breakpoints: Vec<BreakpointView>,
    },
    BreakpointLocations {
        breakpoints: Vec<BreakpointLocation>,
    },
    DataId {
        data_id: Option<String>,
        description: String,
        access_types: Option<[Word; 1]>,
    },
    StackTrace {
        stack_frames: Vec<StackFrame>,
        total_frames: usize,
    },
    ExceptionInfo {
        exception_id: String,
        description: String,
        break_mode: Word,
    },
    Scopes {
        scopes: Vec<Scope>,
    },
    Variables {
        variables: Vec<Variable>,
    },
    Evaluate(Evaluated),
    Completions {
        targets: Vec<Completion>,
    },
    Memory {
        address: String,
        data: Option<String>,
        unreadable_bytes: u64,
    },
    Instructions {
        instructions: Vec<Instruction>,
    },
    Source {
        content: String,
    },
    Sources {
        sources: Vec<Source>,
    },
    Page {
        url: String,
    },
}

/// What the protocol calls an event, a name that the debugger's own events have here.
#[derive(Serialize)]
#[serde(tag = "event", content = "body", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(crate) enum Notification {
    Initialized,
    Output {
        category: Word,
        output: String,
    },
    Breakpoint {
        reason: Word,
        breakpoint: BreakpointView,
    },
    Continued {
        thread_id: u32,
        all_threads_continued: bool,
    },
    Stopped(Stopped),
    ProgressStart {
        progress_id: String,
        title: Word,
        cancellable: bool,
    },
    ProgressUpdate {
        progress_id: String,
        message: String,
        percentage: Option<f64>,
    },
    ProgressEnd {
        progress_id: String,
    },
    Exited {
        exit_code: i32,
    },
    Terminated,
    /// `sources` are the user's files, an edit to any of which may change the findings.
    #[serde(rename = "whatif/findings")]
    Findings {
        findings: Vec<Finding>,
        sources: Vec<Source>,
        is_stale: bool,
    },
}

#[derive(Serialize)]
pub(crate) struct ExceptionFilter {
    pub filter: Word,
    pub label: Word,
    pub description: Word,
    pub default: bool,
}

#[derive(Deserialize)]
pub(crate) struct SetExceptionBreakpoints {
    #[serde(default)]
    pub filters: Vec<String>,
}
