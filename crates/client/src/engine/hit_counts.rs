//! How often each breakpoint with a hit count has held, from the root to a node.
//!
//! Being a function of the node, the count means the same in both directions and on any branch.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_vm::Module;

use crate::Result;
use crate::breakpoints::{Bound, Goal, StopCause, Stopper};
use crate::history::{Flow, GO, History, Mirror, NodeId, Observer, Until, stop_if};

struct HitCount {
    bound: Arc<Bound>,
    node: NodeId,
    hits: u64,
}

/// The last count of each, from which the next is worked out.
#[derive(Default)]
pub(super) struct HitCounts(Vec<HitCount>);

impl HitCounts {
    /// The hits up to and including a node, or 0 for a breakpoint without a rule. `None` if paused.
    pub fn at(
        &self,
        history: &Arc<History>,
        breakpoints: &[Arc<Bound>],
        node: NodeId,
        pause: &AtomicBool,
    ) -> Result<Option<Vec<u64>>> {
        let count = |bound: &Arc<Bound>| match bound.rule {
            Some(_) => self.count(history, bound, node, pause),
            None => Ok(Some(0)),
        };
        breakpoints.iter().map(count).collect()
    }

    pub fn count(
        &self,
        history: &Arc<History>,
        bound: &Arc<Bound>,
        node: NodeId,
        pause: &AtomicBool,
    ) -> Result<Option<u64>> {
        let known = self.0.iter().find(|count| Arc::ptr_eq(&count.bound, bound));
        if let Some(known) = known.filter(|known| known.node == node) {
            return Ok(Some(known.hits));
        }
        let stopper = Stopper::new(history, &Goal::default(), vec![Arc::clone(bound)]);
        let mut counter = Counter { stopper, hits: 0, pause };
        let (from, hits) = known.map(|known| (known.node, known.hits)).unwrap_or_else(|| {
            let _ = counter.look(&Mirror::at_root(history));
            (NodeId::ROOT, counter.hits)
        });
        let fork = history.tree.read().common_ancestor(from, node);
        let Some(undone) = counter.between(history, fork, from)? else { return Ok(None) };
        Ok(counter.between(history, fork, node)?.map(|added| hits.saturating_sub(undone) + added))
    }

    pub fn remember(&mut self, breakpoints: &[Arc<Bound>], node: NodeId, hits: &[u64]) {
        let counted = breakpoints.iter().zip(hits).filter(|(bound, _)| bound.rule.is_some());
        self.0 =
            counted.map(|(bound, &hits)| HitCount { bound: bound.clone(), node, hits }).collect();
    }
}

struct Counter<'a> {
    stopper: Stopper,
    hits: u64,
    pause: &'a AtomicBool,
}

impl Counter<'_> {
    fn between(&mut self, history: &Arc<History>, from: NodeId, to: NodeId) -> Result<Option<u64>> {
        if from == to {
            return Ok(Some(0));
        }
        let mut mirror = Mirror::at_root(history);
        if mirror.seek(from, &mut Until(self.pause))?.is_break() {
            return Ok(None);
        }
        self.hits = 0;
        self.stopper.begin(&mirror);
        let route = history.tree.read().route(to);
        Ok(mirror.follow(&route, self)?.is_continue().then_some(self.hits))
    }
}

impl Observer for Counter<'_> {
    fn flags(&self) -> Option<&Module> {
        Some(self.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        let mut count = |finding| self.hits += u64::from(matches!(finding, StopCause::Hit(_)));
        self.stopper.examine(mirror, &mut count);
        GO
    }

    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(self.pause.load(Relaxed))
    }
}
