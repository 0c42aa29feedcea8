//! What a count can say about the optima besides their number: the marginals, and uniform samples.

use std::cell::Cell;
use std::collections::BTreeMap;

use bigdecimal::Zero;
use bigdecimal::num_bigint::BigUint;

use crate::diagram::{Census, Diagram};
use crate::model::{Literal, Mapping, Problem, Rng, States, Stop};
use crate::reformulate::Stack;

/// The optimal cuts of a graph, with vertex 0 on side `false`, and the way from them to the bottom of a stack.
pub(super) struct Optima {
    pub cuts: Diagram,
    pub mapping: Mapping,
}

/// In how many optima a variable has each of its states.
pub(super) type Counts = BTreeMap<i64, BigUint>;

impl Optima {
    /// An endless supply of the user's optimal assignments. Each has as many cuts as any other, so all are as likely.
    pub fn draws<'a>(
        &'a self,
        stack: &'a Stack,
        mut rng: Rng,
        stop: &Stop,
    ) -> Option<impl Iterator<Item = States> + 'a> {
        let census = Census::new(&self.cuts, &[], stop)?;
        let draw = move || stack.lift(self.mapping.assignment(&census.draw(&mut rng)).into());
        Some(std::iter::repeat_with(draw))
    }

    /// The counts for each variable of the `problem` on top of `stack`. `None` if `stop` fires first.
    ///
    /// One pass over the diagram serves all variables that depend on one vertex. For any other, such as an integer,
    /// the optima are split by the side of its first vertex, and each half gets a pass of its own.
    pub fn marginals(&self, problem: &Problem, stack: &Stack, stop: &Stop) -> Option<Vec<Counts>> {
        let mut counts = vec![Counts::new(); problem.variables()];
        let mut pending = vec![(Vec::new(), (0..problem.variables()).collect::<Vec<_>>())];
        while let Some((conditions, variables)) = pending.pop() {
            if stop.is_set() {
                return None;
            }
            let census = Census::new(&self.cuts, &conditions, stop)?;
            let sides = census.sides(stop)?;
            let mut splits = BTreeMap::<usize, Vec<usize>>::new();
            for variable in variables {
                let state = |assumed| self.state(variable, stack, &sides, assumed);
                let mut add = |state, cuts| *counts[variable].entry(state).or_default() += cuts;
                match state(None) {
                    Ok(state) => add(state, census.total()),
                    Err(vertex) => {
                        match [false, true].map(|it| state(Some(Literal::new(vertex, it)))) {
                            [Ok(near), Ok(far)] => {
                                add(near, &sides[vertex][0]);
                                add(far, &sides[vertex][1]);
                            }
                            _ => splits.entry(vertex).or_default().push(variable),
                        }
                    }
                }
            }
            for (vertex, variables) in splits {
                for side in [false, true] {
                    let narrowed = [&conditions[..], &[Literal::new(vertex, side)]].concat();
                    pending.push((narrowed, variables.clone()));
                }
            }
        }
        counts.iter_mut().flat_map(Counts::values_mut).for_each(|cuts| *cuts /= stack.copies());
        Some(counts)
    }

    /// A variable's state in the cuts that `sides` counts, if they also have the `assumed` side. If that is not the
    /// same in all of them, the error is a vertex on which it depends.
    fn state(
        &self,
        variable: usize,
        stack: &Stack,
        sides: &[[BigUint; 2]],
        assumed: Option<Literal>,
    ) -> Result<i64, usize> {
        let last_asked = Cell::new(0);
        let bottom = |variable| {
            let (vertex, states) = self.mapping.vertex_of(variable);
            last_asked.set(vertex);
            let side = match (&sides[vertex], assumed) {
                (_, Some(assumed)) if assumed.vertex() == vertex => assumed.flipped(),
                ([_, far], _) if far.is_zero() => false,
                ([near, _], _) if near.is_zero() => true,
                _ => return None,
            };
            Some(states[usize::from(side)])
        };
        stack.lift_state(variable, &bottom).ok_or_else(|| last_asked.get())
    }
}
