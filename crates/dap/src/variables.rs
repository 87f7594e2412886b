//! Scopes, variables and expressions.

use whatif_client::{CauseView, Debugger, Moment};
use whatif_program::{Place, Value};

use crate::breakpoints::data_id;
use crate::client::Result;
use crate::memory::reference;
use crate::messages::{
    Body, DataBreakpointInfo, Evaluate, Evaluated, Scope, Scopes, ValueDetails, ValueHint,
    Variable, Variables,
};
use crate::session::Session;
use crate::state::{Handle, Subject};

impl Session {
    pub fn scopes(&mut self, arguments: Scopes) -> Result {
        let frame = self.handles.get(arguments.frame_id)?;
        let mut scopes = vec![
            ("Locals", Subject::Locals, Some("locals")),
            ("Globals", Subject::Globals, None),
            ("Board", Subject::Board, None),
        ];
        if !frame.moment.operands(frame.frame).is_empty() {
            scopes.push(("Operands", Subject::Operands, Some("registers")));
        }
        let scopes = scopes.into_iter().map(|(name, subject, presentation_hint)| {
            let variables_reference = self.handles.add(frame.with(subject));
            Scope { name, variables_reference, presentation_hint, expensive: false }
        });
        Ok(Body::Scopes { scopes: scopes.collect() })
    }

    pub fn variables(&mut self, arguments: Variables) -> Result {
        let handle = self.handles.get(arguments.variables_reference)?;
        let is_indexed = matches!(&handle.subject, Subject::Children(parent) if parent.indexed);
        if arguments.filter.is_some_and(|filter| (filter == "indexed") != is_indexed) {
            return Ok(Body::Variables { variables: Vec::new() });
        }
        let start = arguments.start.unwrap_or(0);
        let count = arguments.count.filter(|&count| count > 0).unwrap_or(u32::MAX);
        let page =
            |all: Vec<_>| all.into_iter().skip(start as usize).take(count as usize).collect();
        let (moment, frame) = (&handle.moment, handle.frame);
        let variables: Vec<_> = match &handle.subject {
            Subject::Children(parent) => {
                let end = start.saturating_add(count).min(parent.child_count);
                self.describe_all(&handle, moment.children(frame, parent, start.min(end)..end))
            }
            Subject::Locals => page(self.describe_all(&handle, moment.locals(frame))),
            Subject::Globals => page(self.describe_all(&handle, moment.globals(frame))),
            Subject::Board => page(board(&self.debugger, moment)),
            Subject::Operands => page(operands(moment.operands(frame))),
            Subject::Frame => return Err("that number is a frame's; ask for its scopes".into()),
        };
        Ok(Body::Variables { variables })
    }

    fn describe_all(&mut self, owner: &Handle, values: Vec<Value>) -> Vec<Variable> {
        let describe = |value: Value| Variable {
            details: self.describe_value(owner, &value),
            name: value.name,
            value: value.text,
            evaluate_name: Some(value.expression).filter(|it| !it.is_empty()),
        };
        values.into_iter().map(describe).collect()
    }

    fn describe_value(&mut self, owner: &Handle, value: &Value) -> ValueDetails {
        let children = (value.child_count > 0)
            .then(|| self.handles.add(owner.with(Subject::Children(Box::new(value.clone())))));
        let address = match value.contents.or(value.place) {
            Some(Place::Memory { address, .. }) => Some(reference(address)),
            _ => None,
        };
        ValueDetails {
            r#type: self.link.conventions.supports_variable_type.then(|| value.type_name.clone()),
            variables_reference: children.unwrap_or(0),
            indexed_variables: value.indexed.then_some(value.child_count),
            memory_reference: address,
            presentation_hint: Some(ValueHint { attributes: ["readOnly"] }),
        }
    }

    pub fn evaluate(&mut self, arguments: &Evaluate) -> Result {
        let handle = self.frame(arguments.frame_id)?;
        let value = handle.moment.evaluate(handle.frame, &arguments.expression)?;
        let details = self.describe_value(&handle, &value);
        Ok(Body::Evaluate(Evaluated { result: value.text, details }))
    }

    pub fn data_breakpoint_info(&self, arguments: DataBreakpointInfo) -> Result {
        let owner = arguments.variables_reference.filter(|&number| number > 0);
        let Handle { moment, frame, subject } = self.frame(owner.or(arguments.frame_id))?;
        let name = arguments.name;
        let named = |values: Vec<Value>| values.into_iter().find(|value| value.name == name);
        let found = match &subject {
            Subject::Locals => named(moment.locals(frame)),
            Subject::Globals => named(moment.globals(frame)),
            Subject::Children(parent) => {
                let index = name.trim_matches(['[', ']']).parse().ok().filter(|_| parent.indexed);
                let page = index.map_or(0..parent.child_count, |at: u32| at..at.saturating_add(1));
                named(moment.children(frame, parent, page))
            }
            Subject::Frame | Subject::Board => moment.evaluate(frame, &name).ok(),
            Subject::Operands => None,
        };
        let expression = found.map(|value| value.expression).filter(|text| !text.is_empty());
        Ok(Body::DataId {
            data_id: expression.as_ref().map(|expression| data_id(frame, expression)),
            access_types: expression.is_some().then_some(["write"]),
            description: expression.unwrap_or(format!("`{name}` is not a variable or a pin")),
        })
    }
}

fn plain(name: &str, value: String) -> Variable {
    Variable { name: name.into(), value, evaluate_name: None, details: ValueDetails::default() }
}

fn board(debugger: &Debugger, moment: &Moment) -> Vec<Variable> {
    let pins = moment.pins().into_iter().map(|(pin, value)| {
        let name = format!("pin({pin})");
        Variable { evaluate_name: Some(name.clone()), ..plain(&name, value.to_string()) }
    });
    let place = [
        plain("node", moment.node().to_string()),
        plain("instructions", moment.instructions().to_string()),
    ];
    let (program, guest) = (moment.program(), moment.guest());
    let displays =
        guest.world.displays().map(|it| plain(&program.display_name(it), it.to_string()));
    let last = debugger.readings(moment.node(), debugger.depth(moment.node()).checked_sub(1));
    let last_read = last.into_iter().filter_map(|reading| match reading.cause {
        CauseView::Read { label, value_text, .. } => {
            Some(plain("last read", format!("{label} = {value_text}")))
        }
        _ => None,
    });
    let next_read = moment.next_read().map(|read| plain("next read", read.label));
    pins.chain(displays).chain(place).chain(last_read).chain(next_read).collect()
}

/// Their types are not known, so they are shown as bits.
fn operands(operands: &[u64]) -> Vec<Variable> {
    let describe = |(at, bits)| plain(&format!("[{at}]"), format!("{bits} ({bits:#x})"));
    operands.iter().enumerate().map(describe).collect()
}
