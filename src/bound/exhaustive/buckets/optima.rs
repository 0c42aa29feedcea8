//! All heaviest cuts of an elimination, as a diagram of the table entries that they go through.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Eliminated;
use crate::diagram::{Builder, Diagram, Id, NOTHING};
use crate::model::Stop;

/// An entry of the table that a step leaves.
type Entry = usize;

/// A best state of a step's variable, and the entry that it then takes from each table in its bucket.
struct Choice {
    entry: Entry,
    state: u32,
    sources: SmallVec<[Entry; 2]>,
}

impl Eliminated<'_> {
    /// `None` if `stop` fires first.
    pub fn optima(&self, stop: &Stop) -> Option<Diagram> {
        let (plan, scopes) = (self.plan, &self.plan.order.scopes);
        let mut builder = Builder::new(plan.polynomial.vertices, stop);
        if self.best.is_none() {
            return Some(builder.finish(NOTHING));
        }
        // For each bucket, the steps whose tables it has.
        let mut feeders = vec![Vec::new(); scopes.len() + 1];
        for (step, scope) in scopes.iter().enumerate() {
            feeders[plan.bucket_for(scope[1..].iter().copied())].push(step);
        }
        let choices = self.choices(&feeders, &builder, stop)?;
        let states = plan.variables.gates(&mut builder)?;

        let mut gates: Vec<FxHashMap<Entry, Id>> = Vec::new();
        for (step, choices) in choices.into_iter().enumerate() {
            let mut own = FxHashMap::default();
            for ties in choices.chunk_by(|a, b| a.entry == b.entry) {
                let mut ways = Vec::new();
                for choice in ties {
                    let sources = feeders[step].iter().zip(&choice.sources);
                    let earlier = sources.map(|(&feeder, entry)| gates[feeder][entry]);
                    let state = states[scopes[step][0] as usize][choice.state as usize];
                    ways.push(builder.product(earlier.chain([state]))?);
                }
                own.insert(ties[0].entry, builder.union(ways)?);
            }
            gates.push(own);
        }
        let settled = states.iter().filter(|states| states.len() == 1).map(|states| states[0]);
        let components = feeders[scopes.len()].iter().map(|&feeder| gates[feeder][&0]);
        let root = builder.product(components.chain(settled))?;
        Some(builder.finish(root))
    }

    /// Undoes the steps from the last, for the entries that some heaviest cut reaches.
    fn choices(
        &self,
        feeders: &[Vec<usize>],
        builder: &Builder,
        stop: &Stop,
    ) -> Option<Vec<Vec<Choice>>> {
        let (plan, scopes) = (self.plan, &self.plan.order.scopes);
        let table = |step: usize| plan.scope(&scopes[step][1..]);
        let mut reached = vec![Vec::new(); scopes.len()];
        feeders[scopes.len()].iter().for_each(|&feeder| reached[feeder].push(0));
        let (mut all, mut visits) = (Vec::new(), 0usize);
        let mut states = vec![0; plan.variables.sizes.len()];
        while let Some(mut entries) = reached.pop() {
            let (step, mut choices) = (reached.len(), Vec::new());
            let variable = scopes[step][0] as usize;
            entries.sort_unstable();
            entries.dedup();
            for entry in entries {
                visits += 1;
                let has_room = !visits.is_power_of_two() || builder.has_room_for(2 * visits);
                if !has_room || (visits.is_multiple_of(4096) && stop.is_set()) {
                    return None;
                }
                table(step).set_states(entry, &mut states);
                for state in self.best_states(step, &mut states) {
                    states[variable] = state;
                    let sources: SmallVec<_> =
                        feeders[step].iter().map(|&feeder| table(feeder).index(&states)).collect();
                    for (&feeder, &source) in feeders[step].iter().zip(&sources) {
                        reached[feeder].push(source);
                    }
                    choices.push(Choice { entry, state, sources });
                }
            }
            all.push(choices);
        }
        all.reverse();
        Some(all)
    }

    /// The states of a step's variable that give its bucket the most weight, where its neighbours have `states`.
    fn best_states(&self, step: usize, states: &mut [u32]) -> SmallVec<[u32; 4]> {
        let options = self.options(step, states);
        let best = options.last().map(|option| option.0);
        options.iter().filter(|option| Some(option.0) == best).map(|option| option.1).collect()
    }
}
