//! The variables that are eliminated. A one-hot group of vertices is one variable, with a state for each member.

use smallvec::{SmallVec, smallvec};

use crate::diagram::{Builder, Id};
use crate::model::{Allowed, Cut};

/// A product of indicators that a variable has a state other than 0, as (variable, state), with its coefficient.
pub(super) type Monomial = (SmallVec<[(u32, u32); 4]>, i64);

/// A vertex lies on `side` in one state of its variable, and on the other side in all others.
#[derive(Clone, Copy)]
struct Member {
    variable: u32,
    state: u32,
    side: bool,
}

/// A variable goes by the number of its first vertex.
pub(super) struct Variables {
    /// The number of states of each. It is 1 for the held vertex, and for the numbers that name no variable.
    pub sizes: Vec<u32>,
    members: Vec<Member>,
    /// The numbers of the rows that are groups.
    pub groups: Vec<u32>,
}

impl Variables {
    /// `held` stays on side `false`.
    pub fn new(vertices: usize, held: usize, grouped: &Allowed) -> Self {
        let alone = |variable| Member { variable, state: 1, side: true };
        let mut members: Vec<_> = (0..vertices as u32).map(alone).collect();
        let (mut sizes, mut groups) = (vec![2; vertices], Vec::new());
        sizes[held] = 1;
        for (row, states) in grouped.groups(vertices) {
            let variable = states[0].vertex() as u32;
            for (literal, state) in states.iter().zip(0..) {
                members[literal.vertex()] = Member { variable, state, side: literal.flipped() };
                sizes[literal.vertex()] = 1;
            }
            sizes[variable as usize] = states.len() as u32;
            groups.push(row.id);
        }
        Self { sizes, members, groups }
    }

    /// The variables of some vertices, ascending, without those that have one state.
    pub fn scope(&self, vertices: impl Iterator<Item = u32>) -> Vec<u32> {
        let variables = vertices.map(|vertex| self.members[vertex as usize].variable);
        let mut scope: Vec<u32> = variables.filter(|&it| self.sizes[it as usize] > 1).collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// The side of `vertex`, where `states` has the state of each variable.
    pub fn side(&self, vertex: usize, states: &[u32]) -> bool {
        let Member { variable, state, side } = self.members[vertex];
        (states[variable as usize] == state) == side
    }

    pub fn cut(&self, states: &[u32]) -> Cut {
        (0..self.members.len()).map(|vertex| self.side(vertex, states)).collect()
    }

    /// For each state of each variable, the gate for the sides of its vertices.
    pub fn gates(&self, builder: &mut Builder) -> Option<Vec<Vec<Id>>> {
        let mut sides: Vec<_> =
            self.sizes.iter().map(|&size| vec![Vec::new(); size as usize]).collect();
        for (vertex, member) in self.members.iter().enumerate() {
            let own = builder.sides(vertex)?;
            for (sides, state) in sides[member.variable as usize].iter_mut().zip(0..) {
                sides.push(own.on((state == member.state) == member.side));
            }
        }
        let gates =
            |states: Vec<Vec<Id>>| states.into_iter().map(|it| builder.product(it)).collect();
        sides.into_iter().map(gates).collect()
    }

    /// The product of the y of some vertices, multiplied out. A variable's factor is its value in state 0, plus the
    /// indicator of each other state times what that changes.
    pub fn multiply_out(&self, vertices: &[u32], coefficient: i64) -> SmallVec<[Monomial; 1]> {
        let mut members: SmallVec<[Member; 4]> =
            vertices.iter().map(|&v| self.members[v as usize]).collect();
        members.sort_unstable_by_key(|member| member.variable);
        let mut sum: SmallVec<[Monomial; 1]> = smallvec![(SmallVec::new(), coefficient)];
        for own in members.chunk_by(|a, b| a.variable == b.variable) {
            let variable = own[0].variable;
            let value = |state: u32| i64::from(own.iter().all(|it| (it.state == state) == it.side));
            let changes =
                (1..self.sizes[variable as usize]).map(|state| (state, value(state) - value(0)));
            let mut next = if value(0) == 1 { sum.clone() } else { SmallVec::new() };
            for (state, change) in changes.filter(|change| change.1 != 0) {
                next.extend(sum.iter().map(|(factors, coefficient)| {
                    (
                        factors.iter().copied().chain([(variable, state)]).collect(),
                        coefficient * change,
                    )
                }));
            }
            sum = next;
        }
        sum
    }
}
