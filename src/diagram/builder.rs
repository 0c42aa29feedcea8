//! Puts a diagram together, with one gate for all that are alike.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Diagram, Gate, Id, NOTHING, UNIT};
use crate::model::{Literal, Stop, StopReason};
use crate::system::memory;

/// A gate in the list and in the index, and its counts in a census.
const BYTES_PER_GATE: usize = 250;
/// The stop signal is polled once in this many requests for a gate.
const POLL: usize = 4096;

/// What stands for a vertex on side `false`, and on side `true`.
#[derive(Clone, Copy)]
pub(crate) struct Meaning(pub [Id; 2]);

impl Meaning {
    pub fn on(self, side: bool) -> Id {
        self.0[usize::from(side)]
    }

    pub fn mirrored_if(self, is_mirrored: bool) -> Self {
        Self([self.on(is_mirrored), self.on(!is_mirrored)])
    }

    /// The same for a vertex that must be on this side.
    pub fn held_on(mut self, side: bool) -> Self {
        self.0[usize::from(!side)] = NOTHING;
        self
    }
}

/// Its methods return `None` once the stop signal has fired. It raises that itself when memory runs out.
pub(crate) struct Builder<'a> {
    gates: Vec<Gate>,
    index: FxHashMap<Gate, Id>,
    vertices: usize,
    requests: usize,
    stop: &'a Stop,
}

impl<'a> Builder<'a> {
    pub fn new(vertices: usize, stop: &'a Stop) -> Self {
        let gates = vec![Gate::Union(SmallVec::new()), Gate::Product(SmallVec::new())];
        let index = gates.iter().cloned().zip([NOTHING, UNIT]).collect();
        Self { gates, index, vertices, requests: 0, stop }
    }

    pub fn finish(self, root: Id) -> Diagram {
        Diagram { gates: self.gates, root, vertices: self.vertices }
    }

    /// Whether there is room for this many gates. If not, it raises the stop signal.
    pub fn has_room_for(&self, gates: usize) -> bool {
        let has_room = gates < Id::MAX as usize && memory::is_available(gates * BYTES_PER_GATE);
        if !has_room {
            self.stop.raise(StopReason::Memory);
        }
        has_room
    }

    fn add(&mut self, gate: Gate) -> Option<Id> {
        self.requests += 1;
        if self.requests.is_multiple_of(POLL) && self.stop.is_set() {
            return None;
        } else if let Some(&id) = self.index.get(&gate) {
            return Some(id);
        }
        let count = self.gates.len();
        if count.is_power_of_two() && !self.has_room_for(2 * count) {
            return None;
        }
        self.gates.push(gate.clone());
        self.index.insert(gate, count as Id);
        Some(count as Id)
    }

    /// A vertex of the diagram that is being built.
    pub fn sides(&mut self, vertex: usize) -> Option<Meaning> {
        let mut side = |side| self.add(Gate::Side(Literal::new(vertex, side)));
        Some(Meaning([side(false)?, side(true)?]))
    }

    pub fn union(&mut self, parts: impl IntoIterator<Item = Id>) -> Option<Id> {
        let parts: SmallVec<_> = parts.into_iter().filter(|&part| part != NOTHING).collect();
        if let [only] = parts[..] { Some(only) } else { self.add(Gate::Union(parts)) }
    }

    pub fn product(&mut self, parts: impl IntoIterator<Item = Id>) -> Option<Id> {
        let parts: SmallVec<_> = parts.into_iter().filter(|&part| part != UNIT).collect();
        match parts[..] {
            [only] => Some(only),
            _ if parts.contains(&NOTHING) => Some(NOTHING),
            _ => self.add(Gate::Product(parts)),
        }
    }

    /// What stands for a vertex that all of these follow.
    pub fn together(&mut self, all: &[Meaning]) -> Option<Meaning> {
        let mut on = |side| self.product(all.iter().map(|meaning| meaning.on(side)));
        Some(Meaning([on(false)?, on(true)?]))
    }

    /// A copy of `diagram`, with each of its vertices replaced by its meaning.
    pub fn embed(&mut self, diagram: &Diagram, meanings: &[Meaning]) -> Option<Id> {
        let mut copies: Vec<Id> = Vec::with_capacity(diagram.gates.len());
        for gate in &diagram.gates[..=diagram.root as usize] {
            let copy = |part: &Id| copies[*part as usize];
            copies.push(match gate {
                Gate::Side(literal) => meanings[literal.vertex()].on(literal.flipped()),
                Gate::Union(parts) => self.union(parts.iter().map(copy))?,
                Gate::Product(parts) => self.product(parts.iter().map(copy))?,
            });
        }
        copies.pop()
    }

    /// The first `vertices` of ascending masks that agree on all later ones.
    pub(super) fn add_masks(&mut self, vertices: usize, masks: &[u64]) -> Option<Id> {
        if masks.is_empty() {
            return Some(NOTHING);
        }
        let Some(last) = vertices.checked_sub(1) else { return Some(UNIT) };
        let halves = masks.split_at(masks.partition_point(|mask| mask >> last & 1 == 0));
        let sides = self.sides(last)?;
        let mut half = |side, masks| {
            let rest = self.add_masks(last, masks)?;
            self.product([sides.on(side), rest])
        };
        let parts = [half(false, halves.0)?, half(true, halves.1)?];
        self.union(parts)
    }
}
