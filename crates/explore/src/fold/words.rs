//! Puts an outline in words, by running its examples on the VM.

use std::rc::Rc;

use whatif_primitives::Input;
use whatif_program::text::{bracketed, counted, printable};
use whatif_program::{InputName, Program, duration_text};

use super::inputs::{Example, ExampleRun, gives_typed_byte};
use super::outline::{Branch, Choice, Fact, Item, ItemKind, Outlined, Reason, WayOut};
use super::path::Place;
use super::player::Player;
use super::tree::{FoldedFork, FoldedRow, FoldedStep, FoldedTree};
use crate::machine::Halt;
use crate::search::{Driver, Search};
use crate::tree::serial::{SerialRead, bytes_text, port_name, serial_read};
use crate::{Exploration, OutputSummary};

const LONGEST_HEADING: usize = 72;
const MOST_FACTS_SHOWN: usize = 4;
const MOST_VALUES_SHOWN: usize = 8;

/// How many characters a wait may add to a `String`, unless the user says: enough for every word
/// that the program compares a text with, and an ending.
pub fn longest_text(program: &Program) -> u32 {
    const LEAST: usize = 12;
    const MOST: usize = 40;
    const COMPARING: [&str; 7] = ["==", "!=", "equals", "With(", "cmp", "ndexOf(", "compareTo"];
    let files =
        (0..).map(whatif_program::FileId).zip(program.files()).filter(|(_, file)| file.is_user);
    let lines = files.filter_map(|(id, _)| program.source_text(id)).flat_map(str::lines);
    let words = lines.flat_map(|line| {
        let pieces: Vec<&str> = line.split('"').collect();
        let compared = pieces.chunks_exact(2).filter(|it| {
            COMPARING.iter().any(|word| it[0].rsplit(')').next().unwrap_or("").contains(word))
        });
        Vec::from_iter(compared.map(|it| it[1].len() + 2))
    });
    words.max().unwrap_or(0).clamp(LEAST, MOST) as u32
}

pub(super) struct Describer<'a> {
    program: &'a Program,
    outlined: &'a Outlined,
    player: Player<'a>,
    /// Each with the way that it ends, unless it rejoins others. Until the runs are
    /// known, a row holds the index of its example, and starts at a count of reads.
    examples: Vec<(ExampleRun, Option<Halt>)>,

    /// For each row that a text tells, the name of the input and the row's items.
    text_rows: Vec<(String, &'a [Item])>,
    steps: Vec<FoldedStep>,
}

/// Until the reads of its example are known, a row's label is this and its index among `text_rows`.
const AS_TEXT: &str = "\0";

impl<'a> Describer<'a> {
    pub fn new(search: &'a Search<'a>, driver: &Driver<'a>, outlined: &'a Outlined) -> Self {
        let mut describer = Self {
            program: search.program,
            outlined,
            player: Player::new(search, driver),
            examples: Vec::new(),
            text_rows: Vec::new(),
            steps: Vec::new(),
        };
        describer.steps = describer.steps(&outlined.items, true);
        describer
    }

    pub fn examples(&self) -> Vec<(ExampleRun, Option<Halt>)> {
        self.examples.clone()
    }

    fn add_example(&mut self, example: &Example, halt: Option<Halt>) -> usize {
        self.examples.push((example.run(self.player.arena), halt));
        self.examples.len() - 1
    }

    /// Unless it `lists_all`, a choice that no sensor makes is told as the outputs of its branches.
    fn steps(&mut self, items: &'a [Item], lists_all: bool) -> Vec<FoldedStep> {
        let (mut steps, mut outputs) = (Vec::new(), None::<OutputSummary>);
        let mut pending: Vec<&Item> = items.iter().rev().collect();
        while let Some(item) = pending.pop() {
            match &item.kind {
                ItemKind::Output { start, example, .. } => {
                    let outputs = outputs.get_or_insert_with(|| OutputSummary::new(self.program));
                    self.player.play(*start, example, outputs);
                    continue;
                }
                ItemKind::Choice(choice) if !lists_all && !is_by_sensor(choice) => {
                    pending.extend(choice.branches.iter().flat_map(|it| &it.items).rev());
                    continue;
                }
                _ => {}
            }
            self.add_outputs(outputs.take(), &mut steps);
            let step = match &item.kind {
                ItemKind::End { halt: None, example, .. } => {
                    FoldedStep::Stays(self.add_example(example, Some(Halt::Bound)))
                }
                ItemKind::End { halt, example, .. } => {
                    FoldedStep::End(self.add_example(example, *halt))
                }
                ItemKind::Choice(choice) => FoldedStep::Fork(self.fork(choice, lists_all)),
                ItemKind::Loop(place) => {
                    let is_way_out = |it: &mut &Item| match &it.kind {
                        ItemKind::Choice(choice) => {
                            choice.branches.iter().all(|it| !it.items.is_empty())
                        }
                        kind => matches!(kind, ItemKind::WayOut(_)),
                    };
                    let ways_out = pending.pop_if(is_way_out);
                    FoldedStep::Fork(self.wait(item.symbol, place, ways_out, lists_all))
                }
                ItemKind::Output { .. } | ItemKind::WayOut(_) => continue,
            };
            steps.push(step);
        }
        self.add_outputs(outputs, &mut steps);
        steps
    }

    fn add_outputs(&self, outputs: Option<OutputSummary>, steps: &mut Vec<FoldedStep>) {
        let texts = outputs.map(|it| it.describe(self.program, &self.player.guest.world));
        steps.extend(texts.filter(|texts| !texts.is_empty()).map(FoldedStep::Outputs));
    }

    fn heading(&self, place: &Place) -> FoldedFork {
        let program = self.program;
        let pc = program.user_pc(place.pc, place.callers.iter().copied());
        let position = program.shown_position(pc).filter(|_| program.has_source());
        let line = position.and_then(|at| Some((program.source_line(at)?, at.column as usize)));
        let code = line.map_or("a branch", |(line, column)| deciding_part(line, column));
        let code = code.trim_matches(|c: char| c.is_whitespace() || "{}".contains(c));
        let mut heading: String = printable(code).chars().take(LONGEST_HEADING).collect();
        heading.extend((code.chars().count() > LONGEST_HEADING).then_some('…'));
        FoldedFork {
            heading,
            place: program.describe_call(place.pc, &place.callers),
            ..FoldedFork::default()
        }
    }

    fn row(&mut self, label: String, branch: &'a Branch, lists_all: bool) -> FoldedRow {
        let steps = self.steps(&branch.items, lists_all);
        let below = |step: &FoldedStep| match step {
            FoldedStep::End(example) | FoldedStep::Stays(example) => Some(*example),
            FoldedStep::Fork(fork) => fork.rows.first().map(|row| row.run),
            FoldedStep::Outputs(_) => None,
        };
        let run =
            steps.iter().find_map(below).unwrap_or_else(|| self.add_example(&branch.example, None));
        let reads = branch.reason.facts.iter().filter_map(|fact| Some(fact.origin.read()?.at));
        let wait = branch
            .items
            .first()
            .and_then(|it| if let ItemKind::WayOut(it) = &it.kind { Some(it.start) } else { None });
        FoldedRow {
            label,
            steps,
            run,
            start: self.start_of(run, wait.or(reads.min()).unwrap_or(0)),
        }
    }

    /// How many reads an example makes before a count of its folded path.
    fn start_of(&self, example: usize, count: u64) -> usize {
        let (run, _) = &self.examples[example];
        run.records.partition_point(|record| record.at < run.count_at(count))
    }

    fn fork(&mut self, choice: &'a Choice, lists_all: bool) -> FoldedFork {
        let mut branches: Vec<&Branch> = choice.branches.iter().collect();
        let only_fact = |branch: &'a Branch| match &branch.reason {
            Reason { facts, is_partial: false } if facts.len() == 1 => {
                facts.first().filter(|it| it.values.is_some())
            }
            _ => None,
        };
        let first = only_fact(branches[0]).filter(|first| {
            branches
                .iter()
                .all(|it| only_fact(it).is_some_and(|it| Rc::ptr_eq(&it.origin, &first.origin)))
        });
        let mut fork = choice.place.as_ref().map(|place| self.heading(place)).unwrap_or_default();
        if let Some((fact, read)) = first.and_then(|fact| Some((fact, fact.origin.read()?))) {
            fork.heading = self.name(fact).to_string();
            fork.place = self.program.describe_call(read.place.pc, &read.place.callers);
            branches.sort_by_key(|it| {
                only_fact(it).and_then(|it| it.values.as_ref()).map(|it| it.hull())
            });
        } else {
            branches.sort_by_key(|it| (it.items.is_empty(), !it.reason.is_exact()));
        }
        let text_input = self.text_input(choice);
        let has_text = text_input.is_some();
        let inexact = branches.iter().filter(|it| !it.reason.is_exact()).count();
        for (rank, &branch) in branches.iter().enumerate() {
            let label = match only_fact(branch).filter(|_| first.is_some()) {
                Some(fact) => self.values(fact),
                None if rank + 1 == branches.len()
                    && !has_text
                    && !branch.reason.is_exact()
                    && (branch.items.is_empty() || inexact == 1) =>
                {
                    "otherwise".to_owned()
                }
                None if let Some(name) = &text_input
                    && !(branch.reason.is_exact() && branch.items.is_empty()) =>
                {
                    self.text_rows.push((name.clone(), &branch.items));
                    format!("{AS_TEXT}{}", self.text_rows.len() - 1)
                }
                None if branch.reason.facts.is_empty() => self.by_wait(&branch.example),
                None => self.facts(&branch.reason),
            };
            let row = self.row(label, branch, lists_all);
            fork.rows.push(row);
        }
        fork
    }

    fn wait(
        &mut self,
        name: u64,
        place: &Place,
        after: Option<&'a Item>,
        lists_all: bool,
    ) -> FoldedFork {
        let mut fork = self.heading(place);
        let way_out = |item: Option<&'a Item>| match &item?.kind {
            ItemKind::WayOut(way_out) => Some(&**way_out),
            _ => None,
        };
        let branches = match after.map(|it| &it.kind) {
            Some(ItemKind::Choice(choice)) => &choice.branches[..],
            _ => &[],
        };
        let ways: Vec<&WayOut> = way_out(after)
            .into_iter()
            .chain(branches.iter().filter_map(|it| way_out(it.items.first())))
            .collect();
        let is_wait = ways.iter().any(|it| it.reason.is_some());
        let rounds = self.outlined.rounds.get(&name).map_or(&[][..], |items| items);
        fork.rounds = Some(self.steps(rounds, !is_wait));
        if let Some(only) = way_out(after) {
            let (label, run) = (self.way_out(only, false), self.add_example(&only.example, None));
            fork.rows.push(FoldedRow {
                label,
                steps: Vec::new(),
                run,
                start: self.start_of(run, only.start),
            });
        }
        let has_sensor = ways.iter().any(|it| it.reason.as_ref().is_some_and(is_about_sensor));
        for branch in branches {
            let label = match (way_out(branch.items.first()), &branch.items[0].kind) {
                (Some(way_out), _) => self.way_out(way_out, has_sensor),
                (None, ItemKind::End { halt: None, .. }) => "otherwise".to_owned(),
                (None, _) if branch.reason.facts.is_empty() => self.by_wait(&branch.example),
                (None, _) => self.facts(&branch.reason),
            };
            let row = self.row(label, branch, lists_all);
            fork.rows.push(row);
        }
        fork
    }

    /// `has_sensor` says that an input can end the wait, so that its running out is giving up.
    fn way_out(&mut self, way_out: &WayOut, has_sensor: bool) -> String {
        match &way_out.reason {
            Some(reason) if is_about_sensor(reason) && way_out.has_read => {
                let is_exact = reason.is_exact();
                return format!(
                    "waits until{} {}",
                    if is_exact { "" } else { "," },
                    self.facts(reason)
                );
            }
            Some(reason) if !way_out.has_read => {
                let names: Vec<_> = reason
                    .facts
                    .iter()
                    .take(1)
                    .map(|it| format!("{} says", self.name(it)))
                    .collect();
                return format!(
                    "as many rounds as {}",
                    names.first().map_or("the inputs say", |it| it)
                );
            }
            Some(reason) if is_about_sensor(reason) => return "until the inputs end it".to_owned(),
            _ => {}
        }
        let time = self.player.play(
            way_out.start,
            &way_out.example,
            &mut OutputSummary::new(self.program),
        );
        let time = time.filter(|&micros| micros > 0).map(duration_text);
        match (time, has_sensor, &way_out.reason) {
            (Some(time), true, _) => format!("gives up after {time}"),
            (Some(time), false, Some(_)) => format!("waits for {time}"),
            (None, true, Some(_)) => "gives up when its time is over".to_owned(),
            (None, false, Some(_)) => "waits until its time is over".to_owned(),
            (None, true, None) => format!("gives up after {}", counted(way_out.rounds, "round")),
            (_, false, None) => format!("ends after {}", counted(way_out.rounds, "round")),
        }
    }

    fn name(&self, fact: &Fact) -> InputName {
        let (function, selectors) =
            fact.origin.read().map_or((0, &[][..]), |it| (it.function, &it.selectors[..]));
        InputName::new(self.program, function, selectors)
    }

    /// A fact's values, or else its example.
    fn values(&self, fact: &Fact) -> String {
        let (name, is_time) = (self.name(fact), fact.origin.is_time);
        match fact.values.as_ref().filter(|values| !values.is_single()) {
            Some(values) if is_time => name.range_text(values.wrapped().intervals()),
            Some(values) => name.range_text(values.intervals()),
            None => name.input_text(&Input {
                value: if is_time { (fact.example as i32).into() } else { fact.example },
                bytes: Vec::new(),
            }),
        }
    }

    /// Where a text decides, each row is told by the text of its example.
    fn text_input(&self, choice: &Choice) -> Option<String> {
        let is_text = |fact: &&Fact| match fact.origin.read().map(|it| it.primitive) {
            Some(primitive) if gives_typed_byte(primitive) => true,
            _ => {
                fact.values.is_none() && self.name(fact).values().is_some_and(|it| it.capacity > 0)
            }
        };
        let fact = choice.branches.iter().flat_map(|it| &it.reason.facts).find(is_text)?;
        Some(self.name(fact).to_string())
    }

    /// For a branch that only the length of an earlier wait decides.
    fn by_wait(&self, example: &Example) -> String {
        format!("e.g. after {}", counted(example.run(self.player.arena).records.len(), "read"))
    }

    fn facts(&self, reason: &Reason) -> String {
        let is_exact = reason.is_exact();
        let of_one_input = reason.facts.chunk_by(|one, other| self.name(one) == self.name(other));
        let text = |facts: &[Fact]| {
            let values: Vec<_> = facts.iter().map(|it| self.values(it)).collect();
            let run = |same: &[String]| match same.len() {
                ..3 => same.to_vec(),
                count => vec![format!("{} ×{count}", same[0])],
            };
            let mut values: Vec<_> = values.chunk_by(String::eq).flat_map(run).collect();
            if values.len() > MOST_VALUES_SHOWN {
                values.splice(MOST_VALUES_SHOWN.., ["…".to_owned()]);
            }
            format!(
                "{} = {}",
                self.name(&facts[0]),
                values.join(if values.len() > 2 { ", " } else { " then " })
            )
        };
        let mut texts: Vec<String> = of_one_input.map(text).collect();
        if texts.len() > MOST_FACTS_SHOWN {
            texts.splice(MOST_FACTS_SHOWN.., ["…".to_owned()]);
        }
        format!("{}{}", if is_exact { "" } else { "e.g. " }, texts.join(" and "))
    }

    /// `runs` has the index of the run that each example ends in.
    pub fn describe(&mut self, found: &Exploration, runs: &[usize]) -> FoldedTree {
        let mut steps = std::mem::take(&mut self.steps);
        self.finish(&mut steps, found, runs);
        FoldedTree { steps }
    }

    fn finish(&mut self, steps: &mut [FoldedStep], found: &Exploration, runs: &[usize]) {
        for step in steps {
            match step {
                FoldedStep::End(run) | FoldedStep::Stays(run) => *run = runs[*run],
                FoldedStep::Outputs(_) => {}
                FoldedStep::Fork(FoldedFork { rounds, rows, .. }) => {
                    rounds.iter_mut().for_each(|steps| self.finish(steps, found, runs));
                    for row in rows {
                        row.run = runs[row.run];
                        let route = Vec::from_iter(std::iter::successors(Some(row.run), |&run| {
                            found.runs[run].parent
                        }));
                        row.start = route[route.len().saturating_sub(row.start + 1)];
                        let index =
                            row.label.strip_prefix(AS_TEXT).and_then(|it| it.parse::<usize>().ok());
                        if let Some((name, items)) = index.map(|at| self.text_rows[at].clone()) {
                            row.label = self.text_read(found, row.run, &name);
                            self.match_outputs(found, row, items);
                        }
                        self.finish(&mut row.steps, found, runs);
                    }
                }
            }
        }
    }

    /// Makes a row's first outputs those of the text in its label, which it may well echo.
    fn match_outputs(
        &mut self,
        found: &Exploration,
        row: &mut FoldedRow,
        items: &[Item],
    ) -> Option<()> {
        let FoldedStep::Outputs(texts) = row.steps.first_mut()? else { return None };
        let route = found.route(row.run);
        let inputs = Vec::from_iter(route.iter().filter_map(|run| Some(&run.read()?.input)));
        let mut outputs = OutputSummary::new(self.program);
        for item in items {
            let ItemKind::Output { start, example, .. } = &item.kind else { break };
            self.player.play_with(&inputs, *start, example, &mut outputs)?;
        }
        *texts = Some(outputs.describe(self.program, &self.player.guest.world))
            .filter(|it| it.len() == texts.len())?;
        Some(())
    }

    /// The text that the input with this name gives on the way to a run.
    fn text_read(&self, found: &Exploration, run: usize, name: &str) -> String {
        let reads = found.route(run).into_iter().filter_map(|run| run.read());
        let reads: Vec<_> =
            reads.filter(|read| read.name(self.program).to_string() == name).collect();
        let Some(last) = reads.last() else {
            return format!("e.g. {} gets nothing", name.split('.').next().unwrap_or(name));
        };
        let Some((port, _)) = serial_read(last) else {
            return format!("e.g. {name} = {}", last.value_text(self.program));
        };
        let bytes = reads.iter().filter_map(|read| match serial_read(read)?.1 {
            SerialRead::Byte(byte) => Some(byte),
            _ => None,
        });
        match &Vec::from_iter(bytes)[..] {
            [] => format!("e.g. {} gets nothing", port_name(port)),
            bytes => format!("e.g. {} gets {}", port_name(port), bytes_text(bytes)),
        }
    }
}

fn is_about_sensor(reason: &Reason) -> bool {
    reason
        .facts
        .iter()
        .any(|fact| fact.origin.read().is_some_and(|it| !it.primitive.spec().is_clock()))
}

fn is_by_sensor(choice: &Choice) -> bool {
    let is_by_clock = |branch: &Branch| branch.reason.facts.iter().any(|fact| fact.origin.is_time);
    choice.branches.iter().any(|branch| is_about_sensor(&branch.reason) && !is_by_clock(branch))
}

/// The `if (...)` or the like that a column is in, or else the whole line without its comment.
fn deciding_part(line: &str, column: usize) -> &str {
    let code = line.split("//").next().unwrap_or(line);
    let starts =
        ["if", "while", "for", "switch"].into_iter().flat_map(|word| code.match_indices(word));
    let parts = starts.filter_map(|(start, word)| {
        let (_, rest) = bracketed(&code[start + word.len()..], ['(', ')'])?;
        let is_word = !code[..start].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        is_word.then(|| (start, code.trim_end()[start..].strip_suffix(rest).unwrap_or(code)))
    });
    parts
        .min_by_key(|&(start, _)| (start >= column, start.abs_diff(column)))
        .map_or(code, |it| it.1)
}
