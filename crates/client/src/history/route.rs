//! The way from the root to one node. Its size grows with the forks taken, not with the inputs.

use std::ops::RangeInclusive;

use super::{NodeId, RunKind, Tree};

/// Consecutive runs on a route.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    last: u32,
    /// The reads and interrupts from the root to `first`.
    depth: u32,
}

#[derive(Clone)]
pub(crate) struct Route {
    spans: Vec<Span>,
    pub end: NodeId,
}

impl Route {
    /// Its runs, from the root on.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<u32>> + use<'_> {
        self.spans.iter().map(|span| span.first..=span.last)
    }

    /// The runs that follow one of its own.
    pub fn runs_after(&self, run: u32) -> impl Iterator<Item = u32> + use<'_> {
        let spans = &self.spans[self.spans.partition_point(|span| span.last <= run)..];
        spans.iter().flat_map(move |span| span.first.max(run + 1)..=span.last)
    }

    pub fn has_run(&self, run: u32) -> bool {
        let span = self.spans.get(self.spans.partition_point(|span| span.last < run));
        span.is_some_and(|span| span.first <= run)
    }

    /// The run that so many reads and interrupts lead to.
    pub fn run_at_depth(&self, depth: u32) -> Option<u32> {
        let span = self.spans[self.spans.partition_point(|span| span.depth <= depth) - 1];
        span.first.checked_add(depth - span.depth).filter(|&run| run <= span.last)
    }
}

impl Tree {
    pub fn route(&self, end: NodeId) -> Route {
        let mut spans = Vec::new();
        let mut last = end.run;
        loop {
            let chain = self.chain_of(last);
            spans.push(Span { first: chain.first, last, depth: chain.depth });
            if chain.first == 0 {
                spans.reverse();
                return Route { spans, end };
            }
            last = chain.parent;
        }
    }

    /// The last node of one of a route's runs that the route passes.
    fn exit(&self, route: &Route, run: u32) -> NodeId {
        let next = route.runs_after(run).next();
        next.map_or(route.end, |next| self.node(run, self.run(next).departure()))
    }

    pub fn passes(&self, route: &Route, node: NodeId) -> bool {
        route.has_run(node.run) && node <= self.exit(route, node.run)
    }

    /// Whether `later` is `earlier` or lies beneath it.
    pub fn leads_to(&self, earlier: NodeId, later: NodeId) -> bool {
        self.passes(&self.route(later), earlier)
    }

    /// The last node on the way to both.
    pub fn common_ancestor(&self, one: NodeId, other: NodeId) -> NodeId {
        let (one, other) = (self.route(one), self.route(other));
        let shared = one.spans.iter().zip(&other.spans).take_while(|(a, b)| a.first == b.first);
        let run = shared.last().map_or(0, |(a, b)| a.last.min(b.last));
        self.exit(&one, run).min(self.exit(&other, run))
    }

    /// The node of a route with this count, or else its nearer end. Where an interrupt enters at
    /// that count, it is the one in the handler.
    pub fn node_at(&self, route: &Route, count: u64) -> NodeId {
        let count = count.clamp(self.run(0).start, self.count(route.end));
        let has_begun = |run| self.run(run).start <= count;
        let span = route.spans[route.spans.partition_point(|span| has_begun(span.first)) - 1];
        let (mut low, mut high) = (span.first, span.last);
        while low < high {
            let middle = high - (high - low) / 2;
            if has_begun(middle) { low = middle } else { high = middle - 1 }
        }
        self.node(low, count)
    }

    /// How far the tree goes on beneath a node before it offers a choice.
    pub fn sole_future(&self, node: NodeId) -> NodeId {
        let mut from = node;
        loop {
            let count = self.count(from);
            let end = self.run(from.run).end;
            let is_ahead = |&child: &u32| self.run(child).departure() >= count;
            let mut ahead = self.children(from.run).filter(is_ahead);
            match (ahead.next(), ahead.next()) {
                (Some(child), None) if self.run(child).departure() == end => {
                    from = NodeId::start_of(self.straight_down(child));
                }
                _ => return from,
            }
        }
    }

    /// A route's end, or the node just before the first interrupt that was injected past `from`.
    pub fn before_injections(&self, route: &Route, from: NodeId) -> NodeId {
        if self.events.is_empty() {
            return route.end;
        }
        let injected =
            route.runs_after(from.run).find(|&run| self.run(run).kind == RunKind::Injection);
        injected.and_then(|run| self.departure_of(run)).unwrap_or(route.end)
    }
}
