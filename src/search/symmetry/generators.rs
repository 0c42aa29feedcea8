//! Generators of a subproblem's symmetries, by individualisation and refinement.
//!
//! One literal after another gets a colour of its own, until all colours differ. These literals are the *base*.
//! Any other choices that refine in the same way give a permutation, which is then tested.
//! The work is limited, so the generators may be those of a subgroup.

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::{Colour, Diagram, mix};
use crate::model::{Collapse, Literal, Partition, Stop, Subproblem, Symmetry};

const MAX_GENERATORS: usize = 64;
/// However little patience there is, it lasts for this many rounds of refinement.
const LEAST_ROUNDS: usize = 50;
/// The most colours, over all levels of the base, that are kept.
const MAX_COLOURS: usize = 1 << 22;

/// Gives up once it has visited `patience` arcs without finding another generator.
pub(super) fn find(sub: &Subproblem, patience: usize, stop: &Stop) -> Vec<Symmetry> {
    let diagram = Diagram::new(sub);
    let patience = patience.max(LEAST_ROUNDS * diagram.arcs());
    let mut budget = Budget { left: patience, round: diagram.arcs(), stop };
    let Some(base) = Base::new(&diagram, &mut budget) else { return Vec::new() };
    let mut generators = Vec::new();
    // The orbits of the literals under the generators so far, which fix the base above the current level.
    let mut orbits = Partition::new(diagram.literals());
    for (depth, level) in base.levels.iter().enumerate().rev() {
        if depth == 0 && diagram.has_mirror() {
            for literal in (0..diagram.literals()).step_by(2) {
                orbits.join(Collapse::new(literal, literal + 1, false));
            }
        }
        let mut tried = vec![level.chosen];
        for candidate in level.cell(&level.colours) {
            if tried.iter().any(|&other| orbits.find(other) == orbits.find(candidate)) {
                continue;
            }
            tried.push(candidate);
            if let Some(symmetry) = base.extend(depth, &level.colours, candidate, &mut budget) {
                for literal in 0..diagram.literals() {
                    let image = symmetry.of_literal(Literal(literal as u32));
                    orbits.join(Collapse::new(literal, image.0 as usize, false));
                }
                generators.push(symmetry);
                budget.left = patience;
            }
            if budget.left == 0 || generators.len() == MAX_GENERATORS {
                return generators;
            }
        }
    }
    generators
}

struct Budget<'a> {
    left: usize,
    /// What a round of refinement costs.
    round: usize,
    stop: &'a Stop,
}

impl Budget<'_> {
    fn pay_for_round(&mut self) -> Option<()> {
        self.left = if self.stop.is_set() { 0 } else { self.left.saturating_sub(self.round) };
        (self.left > 0).then_some(())
    }
}

/// One literal of the base.
struct Level {
    /// The colours that it was chosen from.
    colours: Vec<Colour>,
    chosen: usize,
    /// The sum of the colours after each round of the refinement that followed.
    trace: Vec<u64>,
}

impl Level {
    /// The literals that could take the chosen one's place. It comes first, if it is among them.
    fn cell(&self, colours: &[Colour]) -> Vec<usize> {
        let literals = (self.chosen..colours.len()).chain(0..self.chosen);
        literals.filter(|&literal| colours[literal] == self.colours[self.chosen]).collect()
    }
}

struct Base<'a> {
    diagram: &'a Diagram<'a>,
    levels: Vec<Level>,
    /// The colours below the last level, which all differ.
    leaf: Vec<Colour>,
}

impl<'a> Base<'a> {
    fn new(diagram: &'a Diagram, budget: &mut Budget) -> Option<Self> {
        let (mut colours, _) = refine_fully(diagram, diagram.first_colours(), budget)?;
        let mut levels = Vec::new();
        while let Some(chosen) = member_of_largest_cell(&colours) {
            if levels.len() * colours.len() > MAX_COLOURS {
                return None;
            }
            let (next, trace) = refine_fully(diagram, individualised(&colours, chosen), budget)?;
            levels.push(Level { colours: std::mem::replace(&mut colours, next), chosen, trace });
        }
        Some(Self { diagram, levels, leaf: colours })
    }

    /// A symmetry that takes the base, down to `depth`, to the choices that led to `colours` and then to `literal`.
    fn extend(
        &self,
        depth: usize,
        colours: &[Colour],
        literal: usize,
        budget: &mut Budget,
    ) -> Option<Symmetry> {
        let mut colours = individualised(colours, literal);
        for &expected in &self.levels[depth].trace {
            budget.pay_for_round()?;
            colours = self.diagram.refined(&colours);
            if sum(&colours) != expected {
                return None;
            }
        }
        let Some(next) = self.levels.get(depth + 1) else { return self.symmetry_to(&colours) };
        for candidate in next.cell(&colours) {
            let found = self.extend(depth + 1, &colours, candidate, budget);
            if found.is_some() || budget.left == 0 {
                return found;
            }
        }
        None
    }

    /// The permutation that takes the leaf's colours to these, if it is a symmetry.
    fn symmetry_to(&self, colours: &[Colour]) -> Option<Symmetry> {
        let owners: FxHashMap<Colour, u32> = colours.iter().copied().zip(0..).collect();
        let images = self.leaf.iter().step_by(2).map(|colour| Some(Literal(*owners.get(colour)?)));
        let symmetry = Symmetry(images.collect::<Option<_>>()?);
        let reached: FxHashSet<usize> = symmetry.0.iter().map(|image| image.vertex()).collect();
        (reached.len() == symmetry.0.len() && self.diagram.is_kept_by(&symmetry))
            .then_some(symmetry)
    }
}

/// Refines until no cell splits, and returns the colours with the sum of each round's.
fn refine_fully(
    diagram: &Diagram,
    mut colours: Vec<Colour>,
    budget: &mut Budget,
) -> Option<(Vec<Colour>, Vec<u64>)> {
    let count_cells = |colours: &[Colour]| colours.iter().collect::<FxHashSet<_>>().len();
    let (mut cells, mut trace) = (count_cells(&colours), Vec::new());
    loop {
        budget.pay_for_round()?;
        colours = diagram.refined(&colours);
        trace.push(sum(&colours));
        let before = std::mem::replace(&mut cells, count_cells(&colours));
        if cells <= before || cells == colours.len() {
            return Some((colours, trace));
        }
    }
}

fn individualised(colours: &[Colour], literal: usize) -> Vec<Colour> {
    let mut colours = colours.to_vec();
    colours[literal] = mix(colours[literal]);
    colours
}

/// The first literal of the largest cell, unless all colours differ.
fn member_of_largest_cell(colours: &[Colour]) -> Option<usize> {
    let mut sizes = FxHashMap::<Colour, usize>::default();
    colours.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
    let largest = *sizes.values().max().filter(|&&size| size > 1)?;
    colours.iter().position(|colour| sizes[colour] == largest)
}

fn sum(colours: &[Colour]) -> u64 {
    colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour))
}
