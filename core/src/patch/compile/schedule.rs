//! The order in which cells run, and the buffers that they use.

use super::loops::{components, postorder, ranks};
use super::netlist::{Job, Netlist, Source};
use crate::patch::table::Timing;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// More sections in one step would only keep more buffers in use.
const MOST_ABREAST: usize = 16;

/// One call of one unit.
#[derive(Clone, Debug)]
pub(crate) struct Op {
    /// The cell whose unit runs, or none to add the inputs up.
    pub cell: Option<usize>,
    pub inputs: Box<[u32]>,
    pub outputs: Range<usize>,
    pub voice: Option<usize>,
    /// Whether something outside its voice reads it, and so needs silence while the voice sleeps.
    pub is_heard: bool,
}

/// Once around a loop: the `cut` units give what they hold, the rest run, and the cut ones listen.
#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub cut: Vec<Op>,
    pub rest: Vec<Op>,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    One(Op),
    /// Filters that do not need each other, and run side by side in vector lanes.
    Sections(Vec<Op>),
    /// A loop, cut at its feedback units, and at its delays if they are on every way around it.
    Loop {
        by_frame: Round,
        by_delay: Option<Round>,
    },
}

#[derive(Debug)]
pub(crate) struct Schedule {
    pub steps: Vec<Step>,
    /// The buffer of each output channel.
    pub outputs: Vec<usize>,
    /// How many there are. The first are the knobs'.
    pub buffers: usize,
    /// For each key: the step after which its signal can be read, its buffer and its voice.
    pub taps: HashMap<u64, (usize, usize, Option<usize>)>,
}

/// A cell with one source for each input. Wires are gone, and sums are tasks of their own.
struct Task {
    cell: Option<usize>,
    timing: Timing,
    inputs: Vec<Source>,
    outputs: usize,
    voice: Option<usize>,
}

/// The tasks of one step.
struct Group {
    tasks: Vec<usize>,
    is_loop: bool,
}

/// Tasks that all need each other. The fields are in the order in which these are sorted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Component {
    /// How many steps lead up to it.
    depth: usize,
    is_section: bool,
    tasks: Vec<usize>,
    is_loop: bool,
}

/// One for each cell, under the cell's number, and then the sums.
struct Tasks {
    all: Vec<Task>,
    outputs: Vec<Source>,
}

impl Tasks {
    fn new(netlist: &Netlist) -> Self {
        let sum =
            |inputs, voice| Task { cell: None, timing: Timing::Plain, inputs, outputs: 1, voice };
        let mut sums = Vec::new();
        let mut single = |sources: &Vec<Source>, voice| match sources[..] {
            [] => Source::Knob(0),
            [only] => only,
            _ => {
                sums.push(sum(sources.clone(), voice));
                Source::Output(netlist.cells.len() + sums.len() - 1, 0)
            }
        };
        let mut all = Vec::new();
        for (index, cell) in netlist.cells.iter().enumerate() {
            let inputs = cell.inputs.iter().map(|sources| single(sources, cell.voice)).collect();
            let unit = (cell.job != Job::Wire).then_some(index);
            all.push(Task {
                cell: unit,
                timing: cell.timing,
                inputs,
                outputs: cell.outputs,
                voice: cell.voice,
            });
        }
        let outputs: Vec<Source> =
            netlist.outputs.iter().map(|channel| single(channel, None)).collect();
        all.extend(sums);

        let mut tasks = Self { all, outputs: Vec::new() };
        for task in 0..tasks.all.len() {
            tasks.all[task].inputs =
                tasks.all[task].inputs.iter().map(|s| tasks.origin(*s)).collect();
        }
        tasks.outputs = outputs.into_iter().map(|source| tasks.origin(source)).collect();
        tasks
    }

    fn is_wire(&self, task: usize) -> bool {
        self.all[task].cell.is_none() && self.all[task].inputs.len() == 1
    }

    fn origin(&self, mut source: Source) -> Source {
        while let Some(wire) = source.cell().filter(|task| self.is_wire(*task)) {
            source = self.all[wire].inputs[0];
        }
        source
    }

    /// Tasks that are equally far from the sources stand together.
    fn groups(&self) -> Vec<Group> {
        let needed = |task: &Task| task.inputs.iter().filter_map(Source::cell).collect();
        let needs: Vec<Vec<usize>> = self.all.iter().map(needed).collect();
        let (mut depths, mut sorted) = (vec![0; needs.len()], Vec::new());
        for tasks in components(&needs).into_iter().filter(|tasks| !self.is_wire(tasks[0])) {
            let before = tasks.iter().flat_map(|task| &needs[*task]).map(|task| depths[*task]);
            let depth = 1 + before.max().unwrap_or(0);
            tasks.iter().for_each(|task| depths[*task] = depth);
            let is_loop = tasks.len() > 1 || needs[tasks[0]].contains(&tasks[0]);
            let is_section = !is_loop && self.all[tasks[0]].timing == Timing::Section;
            sorted.push(Component { depth, is_section, tasks, is_loop });
        }
        sorted.sort();
        let runs = sorted
            .chunk_by(|a, b| a.depth == b.depth && a.is_section && b.is_section)
            .flat_map(|run| run.chunks(MOST_ABREAST));
        let group = |run: &[Component]| Group {
            tasks: run.iter().flat_map(|component| &component.tasks).copied().collect(),
            is_loop: run[0].is_loop,
        };
        runs.map(group).collect()
    }

    /// The first buffer of each task, and how many there are with those that are `reserved`.
    ///
    /// A buffer is used again once the last step that reads it has run.
    fn share_buffers(
        &self,
        groups: &[Group],
        last_reads: &[usize],
        reserved: usize,
    ) -> (Vec<usize>, usize) {
        // A task's outputs lie side by side, so spare buffers are kept in runs of each length.
        let mut spare: HashMap<usize, Vec<usize>> = HashMap::new();
        let (mut firsts, mut buffers) = (vec![0; self.all.len()], reserved);
        let mut freed_after = vec![Vec::new(); groups.len() + 1];
        for (step, group) in groups.iter().enumerate() {
            for &task in &group.tasks {
                let outputs = self.all[task].outputs;
                firsts[task] = spare.entry(outputs).or_default().pop().unwrap_or_else(|| {
                    buffers += outputs;
                    buffers - outputs
                });
                freed_after[last_reads[task]].push(task);
            }
            for &task in &freed_after[step] {
                spare.entry(self.all[task].outputs).or_default().push(firsts[task]);
            }
        }
        (firsts, buffers)
    }

    /// A loop in an order that works once the `cut` tasks have given their output, if there is one.
    fn round(&self, tasks: &[usize], cut: Timing, op: impl Fn(usize) -> Op) -> Option<Round> {
        let members: HashSet<usize> = tasks.iter().copied().collect();
        let is_inside = |source: &Source| source.cell().is_some_and(|task| members.contains(&task));
        // A delay whose length comes from inside the loop cannot know it ahead.
        let is_cut = |task: &usize| {
            self.all[*task].timing == cut && !self.all[*task].inputs[1..].iter().any(is_inside)
        };
        let (cut, rest): (Vec<usize>, Vec<usize>) = tasks.iter().partition(|task| is_cut(task));
        let local: HashMap<usize, usize> = rest.iter().copied().zip(0..).collect();
        let needed = |task: &usize| {
            let inputs = self.all[*task].inputs.iter().filter_map(Source::cell);
            inputs.filter_map(|task| local.get(&task).copied()).collect()
        };
        let needs: Vec<Vec<usize>> = rest.iter().map(needed).collect();
        let order = postorder(&needs, 0..rest.len(), &mut vec![false; rest.len()]);
        let ranks = ranks(&order);
        let works = needs
            .iter()
            .zip(&ranks)
            .all(|(needed, rank)| needed.iter().all(|at| ranks[*at] < *rank));
        works.then(|| Round {
            cut: cut.into_iter().map(&op).collect(),
            rest: order.into_iter().map(|at| op(rest[at])).collect(),
        })
    }
}

impl Schedule {
    /// Every loop of `netlist` must be closed. Buffers up to `knobs` are left to the knobs.
    pub fn new(netlist: &Netlist, knobs: usize, taps: &[(u64, Source)]) -> Self {
        let tasks = Tasks::new(netlist);
        let groups = tasks.groups();
        let count = tasks.all.len();
        let (mut steps_of, mut last_reads, mut is_heard) =
            (vec![0; count], vec![0; count], vec![false; count]);
        for (step, group) in groups.iter().enumerate() {
            for &reader in &group.tasks {
                steps_of[reader] = step;
                last_reads[reader] = step;
                for read in tasks.all[reader].inputs.iter().filter_map(Source::cell) {
                    last_reads[read] = step;
                    is_heard[read] |= tasks.all[read].voice != tasks.all[reader].voice;
                }
            }
        }
        for read in tasks.outputs.iter().filter_map(Source::cell) {
            last_reads[read] = groups.len();
            is_heard[read] = true;
        }

        let (firsts, buffers) = tasks.share_buffers(&groups, &last_reads, knobs);
        let buffer = |source: &Source| match *source {
            Source::Output(task, output) => firsts[task] + output,
            Source::Knob(knob) => knob,
        };
        let op = |task: usize| {
            let Task { cell, ref inputs, outputs, voice, .. } = tasks.all[task];
            let inputs = inputs.iter().map(|source| buffer(source) as u32).collect();
            Op {
                cell,
                inputs,
                outputs: firsts[task]..firsts[task] + outputs,
                voice,
                is_heard: is_heard[task],
            }
        };
        let step = |Group { tasks: group, is_loop }: &Group| match group[..] {
            _ if *is_loop => Step::Loop {
                by_frame: tasks
                    .round(group, Timing::Feedback, op)
                    .expect("every loop has been closed"),
                by_delay: tasks.round(group, Timing::Delay, op),
            },
            [only] => Step::One(op(only)),
            _ => Step::Sections(group.iter().copied().map(op).collect()),
        };
        let tap = |(key, source): &(u64, Source)| {
            let source = tasks.origin(*source);
            let (step, voice) =
                source.cell().map_or((0, None), |task| (steps_of[task], tasks.all[task].voice));
            (*key, (step, buffer(&source), voice))
        };
        Self {
            steps: groups.iter().map(step).collect(),
            outputs: tasks.outputs.iter().map(buffer).collect(),
            buffers,
            taps: taps.iter().map(tap).collect(),
        }
    }
}
