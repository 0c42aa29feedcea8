//! What one run of the simplex method hands to the next, on the same program or on a child's.

use rustc_hash::FxHashMap;

use super::products::{Candidate, Products};
use super::program::{Origin, Program};
use crate::model::{Literal, Subproblem};
use crate::proof::Form;

/// A column, or the slack of a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// Its steepest-edge weight if it is basic, and else 0.
    pub weight: f32,
    /// For a column, its value. For a row, its multiplier.
    pub value: f64,
}

impl Standing {
    pub const SLACK: Self = Self { weight: 1.0, value: 0.0 };

    pub fn is_basic(self) -> bool {
        self.weight > 0.0
    }
}

/// It need not be square, or fit the multipliers. Any is a valid start.
#[derive(Clone, Default)]
pub(super) struct Basis {
    pub columns: Vec<Standing>,
    /// The rows that the method works on, by their indices in the program.
    pub rows: Vec<(usize, Standing)>,
}

impl Basis {
    /// No column is basic, and the equations are the rows to work on.
    pub fn cold(program: &Program) -> Self {
        let equations = program.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper);
        Self {
            columns: vec![Standing::default(); program.costs.len()],
            rows: equations.map(|(index, _)| (index, Standing::SLACK)).collect(),
        }
    }
}

/// A basis in terms that outlast collapses. Vertices go by their names, and multipliers are in units of weight.
pub(super) struct NamedBasis {
    columns: Vec<((u32, u32), Standing)>,
    rows: Vec<(Origin, Standing)>,
}

impl NamedBasis {
    pub fn save(basis: &Basis, sub: &Subproblem, program: &Program) -> Self {
        let name = |vertex: usize| sub.names[vertex];
        let named = |state: Literal| Literal::new(name(state.vertex()) as usize, state.flipped());
        let columns = program.pairs.iter().zip(&basis.columns);
        let columns = columns.filter(|(_, standing)| standing.is_basic() || standing.value > 0.5);
        let saved_row = |&(index, standing): &(usize, Standing)| {
            let row = &program.rows[index];
            let origin = match row.origin {
                Origin::Product(state, Form::State(other)) => {
                    Origin::Product(named(state), Form::State(named(other)))
                }
                Origin::Product(state, side) => Origin::Product(named(state), side),
                linear => linear,
            };
            (origin, Standing { value: standing.value * program.scale / row.divisor, ..standing })
        };
        Self {
            columns: columns
                .map(|(&(u, v), &it)| ((name(u as usize), name(v as usize)), it))
                .collect(),
            rows: basis.rows.iter().map(saved_row).collect(),
        }
    }

    /// What is left of it in a descendant, whose program gets the products among its rows.
    pub fn restore(
        &self,
        sub: &Subproblem,
        program: &mut Program,
        products: &mut Products,
    ) -> Basis {
        let indices: FxHashMap<u32, usize> =
            sub.allowed.rows.iter().map(|row| row.id).zip(0..).collect();
        let moved = |state: Literal| sub.place[state.vertex()].flip_if(state.flipped());
        let (mut rows, mut candidates) = (Vec::new(), Vec::new());
        for &(origin, standing) in &self.rows {
            match origin {
                Origin::Row(id) => rows.extend(indices.get(&id).map(|&index| (index, standing))),
                Origin::Product(state, Form::State(other)) => {
                    let (state, other) = (moved(state), moved(other));
                    if ![0, state.vertex()].contains(&other.vertex()) {
                        candidates.push((
                            Candidate { state, form: Form::State(other), row: 0 },
                            standing,
                        ));
                    }
                }
                Origin::Product(state, form @ (Form::Lower(id) | Form::Upper(id))) => {
                    let candidate = |&row| (Candidate { state: moved(state), form, row }, standing);
                    candidates.extend(indices.get(&id).map(candidate));
                }
            }
        }
        candidates.sort_by_key(|candidate| candidate.0.state);
        for (candidate, standing) in candidates {
            if products.add(candidate, sub, program) {
                rows.push((program.rows.len() - 1, standing));
            }
        }
        for (index, standing) in &mut rows {
            standing.value *= program.rows[*index].divisor / program.scale;
        }
        Basis { columns: self.restore_columns(sub, program), rows }
    }

    fn restore_columns(&self, sub: &Subproblem, program: &Program) -> Vec<Standing> {
        let mut columns = vec![Standing::default(); program.pairs.len()];
        let mut of_pairs = FxHashMap::default();
        for &((u, v), standing) in &self.columns {
            let [u, v] = [u, v].map(|name| sub.place[name as usize].vertex() as u32);
            match (u.min(v), u.max(v)) {
                (_, 0) => {}
                (0, v) if columns[v as usize - 1].is_basic() => {}
                (0, v) => columns[v as usize - 1] = standing,
                pair => _ = of_pairs.insert(pair, standing),
            }
        }
        for (column, pair) in columns.iter_mut().zip(&program.pairs).skip(sub.graph.vertices() - 1)
        {
            *column = of_pairs.get(pair).copied().unwrap_or_default();
        }
        columns
    }
}
