//! The linear functions that a subproblem's rows keep from being negative.
//!
//! Over x ∈ {±1}ⁿ each is x₀·fᵀx for an integer vector f: a state has f = e₀ ± eᵥ, and each side of a
//! row has one too. The product of two, (fᵀx)(hᵀx) ≥ 0, is an inequality for the SDP.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::{Allowed, Literal, PairRow, Row};
use crate::proof::Form;

/// A range on at most this many vertices is also used as the product of its two sides.
const SHORT: usize = 8;

/// The forms of one subproblem, by index: first the states by their codes, and then two for each linear row.
pub(crate) struct Forms {
    vertices: usize,
    /// With coarse coefficients.
    rows: Vec<Row>,
    positions: FxHashMap<u32, usize>,
    starts: Vec<usize>,
    entries: Vec<(u32, i64)>,
    /// For each state, the states that some row excludes with it, ascending.
    rivals: Vec<Vec<Literal>>,
    /// These have no forms. They are linear in X as they stand.
    pub quadratic_rows: Vec<PairRow>,
}

impl Forms {
    pub fn new(allowed: &Allowed, vertices: usize) -> Self {
        let rows: Vec<Row> = allowed.rows.iter().map(|row| row.coarse().into_owned()).collect();
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for state in (0..2 * vertices as u32).map(Literal) {
            entries.extend([(0, 1), (state.vertex() as u32, if state.flipped() { -1 } else { 1 })]);
            starts.push(entries.len());
        }
        let mut rivals = vec![Vec::new(); 2 * vertices];
        for row in &rows {
            let total: i128 = row.terms.iter().map(|term| term.1).sum();
            for (sign, limit) in [(1, row.lower), (-1, row.upper)] {
                // 2·x₀·y is x₀ − x.
                entries.push((0, (sign * (total - 2 * limit)) as i64));
                entries.extend(row.terms.iter().map(|&(vertex, a)| (vertex, (-sign * a) as i64)));
                starts.push(entries.len());
                let (loads, room) = row.loads(sign < 0);
                for (k, &(a, load)) in loads.iter().enumerate() {
                    for &(b, _) in loads[k + 1..].iter().take_while(|other| load + other.1 > room) {
                        rivals[a.0 as usize].push(b);
                        rivals[b.0 as usize].push(a);
                    }
                }
            }
        }
        for list in &mut rivals {
            list.sort_unstable();
            list.dedup();
        }
        let positions = rows.iter().map(|row| row.id).zip(0..).collect();
        let quadratic_rows = allowed.quadratic_rows.iter().map(PairRow::of).collect();
        Self { vertices, rows, positions, starts, entries, rivals, quadratic_rows }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// The entries of f. Vertex 0 comes first, and may come twice.
    pub fn vector(&self, form: usize) -> &[(u32, i64)] {
        &self.entries[self.starts[form]..self.starts[form + 1]]
    }

    /// The length of f without its entry at vertex 0, or 1 if that is less.
    pub fn norm(&self, form: usize) -> f64 {
        self.vector(form)[1..]
            .iter()
            .map(|entry| (entry.1 as f64).powi(2))
            .sum::<f64>()
            .sqrt()
            .max(1.0)
    }

    /// The states of the vertices other than 0.
    pub fn states(&self) -> Range<usize> {
        2..2 * self.vertices
    }

    /// The states that cannot hold together with this form's, if it is a state.
    pub fn rivals(&self, form: usize) -> &[Literal] {
        self.rivals.get(form).map_or(&[], Vec::as_slice)
    }

    /// Each row with the index of its lower side. The upper side is the next.
    fn sides(&self) -> impl Iterator<Item = (&Row, usize)> {
        self.rows.iter().zip((2 * self.vertices..).step_by(2))
    }

    /// The forms that are zero.
    pub fn equations(&self) -> impl Iterator<Item = usize> {
        self.sides().filter(|(row, _)| row.is_equation()).map(|side| side.1)
    }

    /// The lower sides of the short ranges, whose two sides are worth multiplying.
    pub fn ranges(&self) -> impl Iterator<Item = usize> {
        self.sides().filter(|(row, _)| is_short_range(row)).map(|side| side.1)
    }

    /// The sides of rows whose products with the states say more than conflicts and ranges do.
    pub fn inequalities(&self) -> Vec<usize> {
        let mut forms = Vec::new();
        for (row, lower) in self.sides() {
            let is_narrow = is_short_range(row) && row.upper - row.lower == 1;
            if row.is_equation() || row.terms.len() <= 2 || is_narrow {
                continue;
            }
            let is_unit = row.terms.iter().all(|term| term.1.abs() == 1);
            for (form, room) in [(lower, row.most - row.lower), (lower + 1, row.upper - row.least)]
            {
                let at_most_one = is_unit && room == 1;
                if room < row.most - row.least && !at_most_one {
                    forms.push(form);
                }
            }
        }
        forms
    }

    /// Whether the product of two forms is zero on every allowed cut, so that its multiplier is free.
    pub fn vanishes(&self, left: usize, right: usize) -> bool {
        match left.checked_sub(2 * self.vertices) {
            None => self.rivals[left].binary_search(&Literal(right as u32)).is_ok(),
            Some(side) => {
                let row = &self.rows[side / 2];
                side % 2 == 0 && right == left + 1 && row.upper - row.lower <= 1
            }
        }
    }

    /// What a certificate calls the form.
    pub fn name(&self, form: usize) -> Form {
        match form.checked_sub(2 * self.vertices) {
            None => Form::State(Literal(form as u32)),
            Some(side) if side % 2 == 0 => Form::Lower(self.rows[side / 2].id),
            Some(side) => Form::Upper(self.rows[side / 2].id),
        }
    }

    /// The index of an ancestor's form, once its vertices have `moved`. `None` if its row is gone.
    pub fn find(&self, form: Form, moved: &[Literal]) -> Option<usize> {
        let side = |id, upper| Some(2 * (self.vertices + self.positions.get(&id)?) + upper);
        match form {
            Form::State(state) => Some(moved[state.vertex()].flip_if(state.flipped()).0 as usize),
            Form::Lower(id) => side(id, 0),
            Form::Upper(id) => side(id, 1),
        }
    }
}

fn is_short_range(row: &Row) -> bool {
    let two_sided = row.least < row.lower && row.lower < row.upper && row.upper < row.most;
    two_sided && row.terms.len() <= SHORT
}
