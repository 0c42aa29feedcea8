//! Exact counts of a diagram's cuts, and uniform draws from them.

use bigdecimal::Zero;
use bigdecimal::num_bigint::BigUint;
use rand::RngExt;

use super::{Diagram, Gate, Id};
use crate::model::{Cut, Literal, Rng, Stop};

/// The stop signal is polled once in this many gates.
const POLL: usize = 4096;

/// The cuts of a diagram that meet some conditions.
pub(crate) struct Census<'a> {
    diagram: &'a Diagram,
    /// The size of each gate's set, up to the root.
    counts: Vec<BigUint>,
}

impl<'a> Census<'a> {
    /// Each condition is a vertex, flipped if it must be on side `true`. `None` if `stop` fires first.
    pub fn new(diagram: &'a Diagram, conditions: &[Literal], stop: &Stop) -> Option<Self> {
        let mut counts: Vec<BigUint> = Vec::new();
        for (id, gate) in diagram.gates[..=diagram.root as usize].iter().enumerate() {
            if id % POLL == POLL - 1 && stop.is_set() {
                return None;
            }
            let count = |part: &Id| &counts[*part as usize];
            counts.push(match gate {
                Gate::Side(literal) => (!conditions.contains(&literal.flip_if(true))).into(),
                Gate::Union(parts) => parts.iter().map(count).sum(),
                Gate::Product(parts) => parts.iter().map(count).product(),
            });
        }
        Some(Self { diagram, counts })
    }

    pub fn total(&self) -> &BigUint {
        &self.counts[self.diagram.root as usize]
    }

    /// For each vertex, in how many of the cuts it is on side `false`, and on side `true`.
    pub fn sides(&self, stop: &Stop) -> Option<Vec<[BigUint; 2]>> {
        let mut sides = vec![[BigUint::ZERO; 2]; self.diagram.vertices];
        // How many of the cuts go through each gate. The root comes last.
        let mut through = vec![BigUint::ZERO; self.counts.len() - 1];
        through.push(self.total().clone());
        while let Some(cuts) = through.pop() {
            let id = through.len();
            if id % POLL == POLL - 1 && stop.is_set() {
                return None;
            } else if cuts.is_zero() {
                continue;
            }
            match &self.diagram.gates[id] {
                Gate::Side(at) => sides[at.vertex()][usize::from(at.flipped())] = cuts,
                Gate::Product(parts) => {
                    parts.iter().for_each(|&part| through[part as usize] += &cuts);
                }
                Gate::Union(parts) => {
                    let completions = cuts / &self.counts[id];
                    for &part in parts {
                        through[part as usize] += &completions * &self.counts[part as usize];
                    }
                }
            }
        }
        Some(sides)
    }

    /// One of the cuts, of which there must be some. Each has exactly the same chance.
    pub fn draw(&self, rng: &mut Rng) -> Cut {
        let (mut cut, mut pending) = (vec![false; self.diagram.vertices], vec![self.diagram.root]);
        while let Some(id) = pending.pop() {
            match &self.diagram.gates[id as usize] {
                Gate::Side(literal) => cut[literal.vertex()] = literal.flipped(),
                Gate::Product(parts) => pending.extend(parts),
                Gate::Union(parts) => {
                    pending.push(self.part_at(parts, below(&self.counts[id as usize], rng)));
                }
            }
        }
        cut
    }

    /// The part of a union that holds its cut of this rank.
    fn part_at(&self, parts: &[Id], mut rank: BigUint) -> Id {
        for &part in parts {
            if rank < self.counts[part as usize] {
                return part;
            }
            rank -= &self.counts[part as usize];
        }
        unreachable!("the rank is below the union's count")
    }
}

/// A uniform number below `limit`, by rejection.
fn below(limit: &BigUint, rng: &mut Rng) -> BigUint {
    let words = limit.bits().div_ceil(32);
    loop {
        let number = BigUint::new((0..words).map(|_| rng.random()).collect());
        let number = number >> (32 * words - limit.bits());
        if number < *limit {
            return number;
        }
    }
}
