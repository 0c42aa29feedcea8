//! Adds two linear rows that each side of a quadratic row implies. They allow the same assignments, and give the
//! relaxations something to work with.
//!
//! A side is written as Σ a·z + Σ q·z·z ≤ room, where each z is the variable or its complement, whichever raises the
//! sum on average. If m of the z are 1, each of those adds at least its a and half its m − 1 least q. That limits m
//! to some k, which is the first row. In the second, each z weighs its a and half its k − 1 least q that are negative.

use super::{Context, Halt, Reformulation};
use crate::model::{Constraint, Keeps, Kind, Problem, Row, States};

/// A row with more variables gets none, as the work grows with their square.
const MAX_MEMBERS: usize = 300;

pub(super) struct ImpliedRows;

impl Reformulation for ImpliedRows {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let mut implied = Vec::new();
        for constraint in above.constraints.iter().filter(|row| row.degree() == 2) {
            let row = Row::from_constraint(constraint, Kind::Qubo).coarse().into_owned();
            if row.is_linear() || row.lower > row.upper || row.members().len() > MAX_MEMBERS {
                continue;
            } else if implied.len() > super::SURE_STEPS && context.stop.is_set() {
                return Err(Halt::Stopped);
            }
            let sides =
                [(row.upper < row.most, 1, row.upper), (row.lower > row.least, -1, row.lower)];
            for (_, sign, limit) in sides.into_iter().filter(|side| side.0) {
                implied.extend(Side::new(&row, sign, limit).implied_rows());
            }
        }
        if implied.is_empty() {
            return Ok(None);
        }
        let mut below = above.clone();
        below.constraints.extend(implied);
        Ok(Some((Self, below)))
    }

    fn lower(&self, assignment: &States) -> States {
        assignment.clone()
    }

    fn lift(&self, assignment: States) -> States {
        assignment
    }

    fn keeps(&self) -> Keeps {
        Keeps::Order
    }
}

struct Member {
    variable: u32,
    is_complemented: bool,
    linear: i64,
    /// Entry m is the sum of its m least coefficients on the other members, zeros included.
    least_sums: Vec<i64>,
}

struct Side {
    members: Vec<Member>,
    room: i64,
}

impl Side {
    /// For `sign` times the sum of a coarse row ≤ `sign` times `limit`.
    fn new(row: &Row, sign: i64, limit: i128) -> Self {
        let vertices = row.members();
        let place = |vertex: u32| vertices.partition_point(|member| member.0 < vertex);
        let mut matrix = vec![vec![0; vertices.len()]; vertices.len()];
        for &(u, v, q) in &row.products {
            (matrix[place(u)][place(v)], matrix[place(v)][place(u)]) =
                (sign * q as i64, sign * q as i64);
        }
        let linear: Vec<i64> = vertices.iter().map(|member| sign * member.1 as i64).collect();
        let is_complemented: Vec<bool> =
            linear.iter().zip(&matrix).map(|(a, q)| 2 * a + q.iter().sum::<i64>() < 0).collect();
        let turn = |k: usize| if is_complemented[k] { -1 } else { 1 };

        let (mut members, mut room) = (Vec::new(), sign * limit as i64);
        for (i, products) in matrix.iter().enumerate() {
            let with_ones = |end: usize| {
                (0..end).filter(|&j| is_complemented[j]).map(|j| products[j]).sum::<i64>()
            };
            if is_complemented[i] {
                room -= linear[i] + with_ones(i);
            }
            let others = (0..products.len()).filter(|&j| j != i);
            let mut sorted: Vec<i64> = others.map(|j| turn(i) * turn(j) * products[j]).collect();
            sorted.sort_unstable();
            let mut least_sums = vec![0];
            sorted.iter().enumerate().for_each(|(m, q)| least_sums.push(least_sums[m] + q));
            let linear = turn(i) * (linear[i] + with_ones(products.len()));
            members.push(Member {
                variable: vertices[i].0 - 1,
                is_complemented: is_complemented[i],
                linear,
                least_sums,
            });
        }
        Self { members, room }
    }

    /// Whether the sum could be within the room with this many ones, of which there is at least one.
    fn has_room_for(&self, ones: usize) -> bool {
        let mut doubled: Vec<i64> =
            self.members.iter().map(|it| 2 * it.linear + it.least_sums[ones - 1]).collect();
        doubled.sort_unstable();
        doubled[..ones].iter().sum::<i64>() <= 2 * self.room
    }

    fn implied_rows(&self) -> [Constraint; 2] {
        let most =
            (1..=self.members.len()).rev().find(|&ones| self.has_room_for(ones)).unwrap_or(0);
        let least_products =
            |member: &Member| member.least_sums[..most].iter().copied().min().unwrap_or(0);
        [
            self.row(|_| 1, most as i64),
            self.row(|it| 2 * it.linear + least_products(it), 2 * self.room),
        ]
    }

    /// Σ weight · z ≤ `upper`, on the variables themselves.
    fn row(&self, weight: impl Fn(&Member) -> i64, mut upper: i64) -> Constraint {
        let mut terms = Vec::new();
        for member in &self.members {
            let weight = weight(member);
            upper -= if member.is_complemented { weight } else { 0 };
            terms.push((
                member.variable,
                if member.is_complemented { -weight } else { weight }.into(),
            ));
        }
        Constraint::new(None, terms, None, Some(upper.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Assignment;
    use crate::model::testing::{all_cuts, varied_rows};

    #[test]
    fn they_allow_all_that_the_row_allows_and_often_less_than_everything() {
        let mut binding = 0;
        for row in (0..900).flat_map(|seed| varied_rows(seed, 8).quadratic_rows) {
            let Some(coarse) = Some(row.coarse()).filter(|it| it.lower <= it.upper) else {
                continue;
            };
            let implied = [(1, coarse.upper), (-1, coarse.lower)]
                .map(|(sign, limit)| Side::new(&coarse, sign, limit).implied_rows());
            let is_cut_off = |cut: &Vec<bool>| {
                let states: Vec<i8> =
                    cut[1..].iter().map(|&side| i8::from(side != cut[0])).collect();
                implied.iter().flatten().any(|it| it.miss(Assignment::Narrow(&states)).is_some())
            };
            let cut_off: Vec<_> = all_cuts(8).filter(is_cut_off).collect();
            assert!(cut_off.iter().all(|cut| !row.allows(|v| cut[v])), "{row:?}");
            binding += usize::from(!cut_off.is_empty());
        }
        assert!(binding > 50, "{binding}");
    }
}
