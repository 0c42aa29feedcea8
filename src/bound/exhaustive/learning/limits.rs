//! Linear rows as limits on the states that hold, which is how they force and refute.

use crate::model::{Literal, Row};

/// The loads of the states that hold may add up to at most a capacity.
pub(super) struct Limit {
    /// The heaviest first.
    pub loads: Vec<(Literal, i128)>,
    pub heaviest: i128,
    pub capacity: i128,
    /// The capacity, less the loads of the states that have been propagated.
    pub room: i128,
}

#[derive(Default)]
pub(super) struct Limits {
    pub all: Vec<Limit>,
    /// For each state, the limits that it loads and by how much.
    pub loaded_by: Vec<Vec<(u32, i128)>>,
}

impl Limits {
    pub fn new(vertices: usize, rows: &[Row]) -> Self {
        let mut limits = Self { all: Vec::new(), loaded_by: vec![Vec::new(); 2 * vertices] };
        for row in rows {
            let sides = [(true, row.upper < row.most), (false, row.lower > row.least)];
            sides
                .into_iter()
                .filter(|side| side.1)
                .for_each(|(is_upper, _)| limits.push(row.loads(is_upper)));
        }
        limits
    }

    pub fn push(&mut self, (loads, room): (Vec<(Literal, i128)>, i128)) {
        let index = self.all.len() as u32;
        loads
            .iter()
            .for_each(|&(state, load)| self.loaded_by[state.0 as usize].push((index, load)));
        self.all.push(Limit {
            heaviest: loads.first().map_or(0, |load| load.1),
            loads,
            capacity: room,
            room,
        });
    }
}
