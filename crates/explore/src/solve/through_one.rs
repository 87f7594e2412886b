//! Rules out conditions on one value that was worked out from many inputs, such as the number in a
//! text, without regard to how it was worked out.

use std::collections::BTreeSet;

use super::satisfying;
use crate::Set;
use crate::expr::{Builder, Op, Plan, Step, Value};

/// How far below the newest condition such a value is looked for.
const MOST_STEPS: usize = 48;
const MOST_TRIED: usize = 4;

/// Values that the plan's conditions allow of those that its first root depends on. `None` if they
/// contradict each other.
pub(super) fn examples<'a>(build: &mut Builder<'a>, plan: &Plan<'a>) -> Option<Vec<i64>> {
    let mut examples = Vec::new();
    for source in sole_sources(plan).into_iter().rev().take(MOST_TRIED) {
        let Step::Node(node, _) = plan.steps[source] else { continue };
        let Value::Expr(id) = build.variable(u32::MAX, node.bounds, node.is_wide) else { continue };
        let own = on_one_step(plan, source, Step::Node(build.arena.node(id), [0; 3]));
        let all = Set::between(node.bounds.low, node.bounds.high);
        let proven = satisfying(&own, &[node.bounds.low], 0, &all);
        if proven.is_exact && proven.values.is_empty() {
            return None;
        }
        examples.extend(proven.values.simplest());
    }
    Some(examples)
}

/// The steps through which alone the first root depends on the inputs, nearest first.
fn sole_sources(plan: &Plan) -> Vec<usize> {
    let (mut open, mut found) = (BTreeSet::from_iter(plan.roots.first().copied()), Vec::new());
    for _ in 0..MOST_STEPS {
        let Some(last) = open.pop_last() else { break };
        let Step::Node(node, operands) = plan.steps[last] else { break };
        found.extend(open.is_empty().then_some(last));
        if matches!(node.op, Op::Variable { .. }) {
            break;
        }
        let operands = operands.into_iter().take(node.op.operands().len());
        open.extend(operands.filter(|&at| matches!(plan.steps[at], Step::Node(..))));
    }
    found
}

/// The roots that depend on nothing but one step, which becomes the only variable.
fn on_one_step<'a>(plan: &Plan<'a>, source: usize, variable: Step<'a>) -> Plan<'a> {
    let (mut steps, mut places) = (vec![variable], Vec::<Option<usize>>::new());
    for (at, step) in plan.steps.iter().enumerate() {
        let kept = match *step {
            _ if at == source => None,
            Step::Bits(bits) => Some(Step::Bits(bits)),
            Step::Node(node, _) if matches!(node.op, Op::Variable { .. }) => None,
            Step::Node(node, operands) => {
                let moved = operands.map(|operand| places[operand]);
                let is_kept = moved[..node.op.operands().len()].iter().all(Option::is_some);
                is_kept.then(|| Step::Node(node, moved.map(Option::unwrap_or_default)))
            }
        };
        places.push(if at == source { Some(0) } else { kept.is_some().then_some(steps.len()) });
        steps.extend(kept);
    }
    let roots = plan.roots.iter().flat_map(|&root| places[root]).collect();
    Plan { steps, roots, variables: vec![u32::MAX] }
}
