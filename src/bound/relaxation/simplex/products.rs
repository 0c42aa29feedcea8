//! The rows that tie the columns of products to their factors: a state times another state, after McCormick, or
//! times a side of a linear row, as in the reformulation-linearisation technique (RLT).
//!
//! Such a row may have a pair without a column. If an at-most-one row excludes the pair, its product is 0. Otherwise
//! it is estimated by the McCormick inequality that is tight where the row's vertex has y = 0.

use super::program::{Origin, Program};
use crate::model::{Literal, Row, Subproblem};
use crate::proof::{Form, FormProduct};

/// A row is multiplied by the states of a vertex that has products with at least two of its terms, and this share.
const COVERED_SHARE: f64 = 0.25;

/// How another vertex stands to the one whose state is multiplied.
#[derive(Clone, Copy, Default)]
enum Relation {
    #[default]
    Unrelated,
    Column(u32),
    /// The row with this number excludes y = 1 at both.
    Rival(u32),
}

/// A product as a sum over columns that is not negative.
#[derive(Default)]
struct Linearised {
    constant: f64,
    /// The coefficient of the multiplying vertex's own column.
    own: f64,
    others: Vec<(u32, f64)>,
    additions: Vec<FormProduct<f64>>,
}

#[derive(Default)]
pub(super) struct Products {
    /// For each vertex, the other factor and the column of each of its products, and the linear rows that it is in.
    partners: Vec<Vec<(u32, u32)>>,
    memberships: Vec<Vec<u32>>,
    /// The vertex that `relations` is for, and the vertices that are related to it.
    vertex: usize,
    relations: Vec<Relation>,
    related: Vec<u32>,
    sum: Linearised,
    /// The terms that have been read.
    pub work: usize,
}

fn is_packing(row: &Row) -> bool {
    row.upper == 1 && row.terms.iter().all(|term| term.1 == 1)
}

impl Products {
    pub fn load(&mut self, sub: &Subproblem, program: &Program) {
        let vertices = sub.graph.vertices();
        let count = if program.pairs.len() < vertices { 0 } else { vertices };
        self.partners.resize_with(count, Vec::new);
        self.memberships.resize_with(count, Vec::new);
        if count == 0 {
            return;
        }
        self.partners.iter_mut().for_each(Vec::clear);
        self.memberships.iter_mut().for_each(Vec::clear);
        for (&(u, v), column) in program.pairs.iter().zip(0..).skip(vertices - 1) {
            self.partners[u as usize].push((v, column));
            self.partners[v as usize].push((u, column));
        }
        for (row, index) in sub.allowed.rows.iter().zip(0..) {
            row.terms.iter().for_each(|term| self.memberships[term.0 as usize].push(index));
        }
        (self.vertex, self.relations) = (0, vec![Relation::Unrelated; vertices]);
        self.related.clear();
    }

    fn turn_to(&mut self, vertex: usize, sub: &Subproblem) {
        if std::mem::replace(&mut self.vertex, vertex) == vertex {
            return;
        }
        self.related.drain(..).for_each(|v| self.relations[v as usize] = Relation::Unrelated);
        let rows = self.memberships[vertex].iter().map(|&index| &sub.allowed.rows[index as usize]);
        let rivals = rows
            .filter(|row| is_packing(row))
            .flat_map(|row| row.terms.iter().map(|term| (term.0, Relation::Rival(row.id))));
        let partners = self.partners[vertex].iter().map(|&(v, j)| (v, Relation::Column(j)));
        for (v, relation) in rivals.chain(partners) {
            self.relations[v as usize] = relation;
            self.related.push(v);
        }
        self.work += self.related.len();
    }

    /// Sets `sum` to `state`·(`constant` + Σ a·y), for a state of the current vertex.
    fn linearise(
        &mut self,
        state: Literal,
        constant: f64,
        terms: impl Iterator<Item = (u32, f64)>,
    ) {
        let Self { sum, relations, .. } = self;
        // The state is `base` + `slope`·y.
        let (base, slope) = if state.flipped() { (0.0, 1.0) } else { (1.0, -1.0) };
        (sum.constant, sum.own) = (base * constant, slope * constant);
        sum.others.clear();
        sum.additions.clear();
        let product = |left: Literal, right: Form, multiplier: f64| FormProduct {
            left: Form::State(left),
            right,
            multiplier,
        };
        for (v, a) in terms {
            let is_one = Form::State(Literal::new(v as usize, true));
            self.work += 4;
            match relations[v as usize] {
                _ if v as usize == state.vertex() => sum.own += a * (base + slope),
                Relation::Column(column) => {
                    sum.others.extend([(v - 1, a * base), (column, a * slope)])
                }
                Relation::Rival(row) => {
                    sum.others.push((v - 1, a * base));
                    if a * slope > 0.0 {
                        let own = Literal::new(state.vertex(), true);
                        sum.additions.push(product(own, Form::Upper(row), a * slope));
                    }
                }
                // The state times y is at most y, and at least 0.
                Relation::Unrelated if a > 0.0 => {
                    sum.others.push((v - 1, a));
                    sum.additions
                        .extend(state.flipped().then(|| product(state.flip_if(true), is_one, a)));
                }
                Relation::Unrelated => {
                    sum.additions.extend((!state.flipped()).then(|| product(state, is_one, -a)));
                }
            }
        }
    }

    /// Linearises the product of a state of the current vertex and a form. `row` is the index of the form's row.
    fn multiply(&mut self, state: Literal, form: Form, row: usize, program: &Program) {
        let (sign, limit) = match form {
            Form::State(other) => {
                let (constant, a) = if other.flipped() { (0.0, 1.0) } else { (1.0, -1.0) };
                return self.linearise(state, constant, [(other.vertex() as u32, a)].into_iter());
            }
            Form::Lower(_) => (1.0, program.rows[row].lower),
            Form::Upper(_) => (-1.0, program.rows[row].upper),
        };
        let factor = sign * program.rows[row].divisor;
        let terms = program.terms(row).iter().map(|&(column, a)| (column + 1, factor * a));
        self.linearise(state, -factor * limit, terms);
    }

    fn terms(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.sum.others.iter().copied().chain([(self.vertex as u32 - 1, self.sum.own)])
    }

    /// Adds a product to the program, unless its vertex has no columns to tie.
    pub fn add(&mut self, candidate: Candidate, sub: &Subproblem, program: &mut Program) -> bool {
        let Candidate { state, form, row } = candidate;
        if self.partners.get(state.vertex()).is_none_or(Vec::is_empty) {
            return false;
        }
        self.turn_to(state.vertex(), sub);
        self.multiply(state, form, row, program);
        let most: f64 = self.terms().map(|term| term.1.max(0.0)).sum();
        // The upper limit is out of reach, so that no multiplier presses on it in the end.
        let limits = [-self.sum.constant, most.max(-self.sum.constant) + 1.0];
        program.push(Origin::Product(state, form), self.terms(), limits, &self.sum.additions);
        true
    }

    /// The products that `z` violates by more than `tolerance`, each after its distance.
    pub fn violated(
        &mut self,
        sub: &Subproblem,
        program: &Program,
        z: &[f64],
        tolerance: f64,
    ) -> Vec<(f64, Candidate)> {
        let mut found = Vec::new();
        for (&(u, v), &both) in program.pairs.iter().zip(z).skip(sub.graph.vertices() - 1) {
            let [first, second] = [u, v].map(|vertex| z[vertex as usize - 1]);
            let values = [
                (true, false, first - both),
                (false, true, second - both),
                (false, false, 1.0 - first - second + both),
            ];
            for (a, b, value) in values.into_iter().filter(|it| it.2 < -tolerance) {
                let form = Form::State(Literal::new(v as usize, b));
                let candidate = Candidate { state: Literal::new(u as usize, a), form, row: 0 };
                found.push((-value / 3f64.sqrt(), candidate));
            }
        }
        self.work += 3 * program.pairs.len();
        for vertex in 1..self.partners.len() {
            let partners = &self.partners[vertex];
            if partners.len() >= 2
                && (z[vertex - 1] > tolerance
                    || partners.iter().any(|it| z[it.1 as usize] > tolerance))
            {
                self.find_violated_at(vertex, sub, program, z, tolerance, &mut found);
            }
        }
        found
    }

    fn find_violated_at(
        &mut self,
        vertex: usize,
        sub: &Subproblem,
        program: &Program,
        z: &[f64],
        tolerance: f64,
        found: &mut Vec<(f64, Candidate)>,
    ) {
        let partners = self.partners[vertex].iter();
        let mut rows: Vec<u32> =
            partners.flat_map(|partner| &self.memberships[partner.0 as usize]).copied().collect();
        rows.sort_unstable();
        self.work += 10 * rows.len();
        for run in rows.chunk_by(|a, b| a == b).filter(|run| run.len() >= 2) {
            let (row, exact) = (run[0] as usize, &sub.allowed.rows[run[0] as usize]);
            if (run.len() as f64) < COVERED_SHARE * exact.terms.len() as f64 {
                continue;
            }
            self.turn_to(vertex, sub);
            let lower = (exact.lower > exact.least).then_some(Form::Lower(exact.id));
            let upper = (exact.upper < exact.most).then_some(Form::Upper(exact.id));
            // The products of an equation with the two states are negatives of each other.
            let states: &[bool] = if exact.is_equation() { &[true] } else { &[true, false] };
            for form in lower.into_iter().chain(upper) {
                for state in states.iter().map(|&is_one| Literal::new(vertex, is_one)) {
                    self.multiply(state, form, row, program);
                    let value = self.sum.constant
                        + self.terms().map(|(j, a)| a * z[j as usize]).sum::<f64>();
                    let length = self.terms().map(|term| term.1 * term.1).sum::<f64>().sqrt();
                    if value < -tolerance * length {
                        found.push((-value / length, Candidate { state, form, row }));
                    }
                }
            }
        }
    }
}

/// The product of a state and a form. `row` is the index of the form's row, if it has one.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub state: Literal,
    pub form: Form,
    pub row: usize,
}
