//! The inequalities that the reformulation-linearisation technique (RLT) makes from rows: the
//! product (fᵀx)(hᵀx) of two forms that cannot be negative is not negative, and is linear in X.
//!
//! Each state, and each side of an inequality, is multiplied by every state. The products of two
//! states are the triangles through vertex 0, and are zero where the states conflict. Only the forms
//! with a multiplier or a violated product are live. A short range is also multiplied by itself.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::bound::inequalities::forms::Forms;
use crate::bound::relaxation::lowrank::tuning::RltTuning;
use crate::kernel::rlt::{self, RltTable};
use crate::kernel::{Isa, Matrix};
use crate::model::Literal;
use crate::proof::FormProduct;

/// The floor of a multiplier that may be negative.
const FREE: f32 = -1e30;

/// No further form becomes live once the table has this many pairs of a form and a vertex. Each takes 24 bytes.
const MAX_LIVE_PRODUCTS: usize = 2_000_000;

/// The product of a range's two sides: width² − (bᵀx)² ≥ 0.
struct RangeProduct {
    /// The range's lower side.
    form: usize,
    b: Vec<(usize, f32)>,
    width: f32,
    /// ‖b‖².
    size: f32,
    floor: f32,
    penalty: f32,
    multiplier: f32,
    updated: f32,
}

pub(super) struct RltProducts {
    pub forms: Rc<Forms>,
    /// The forms that may become live.
    candidates: Vec<usize>,
    /// The forms in the table. Their multipliers are for vectors of unit norm.
    live: Vec<usize>,
    table: RltTable,
    squares: Vec<RangeProduct>,
}

impl RltProducts {
    /// Starts with multipliers in units of weight, which are divided by `scale`.
    pub fn new(forms: Rc<Forms>, inherited: &[(usize, usize, f32)], scale: f32) -> Self {
        let square = |form: usize| {
            let (lower, upper) = (forms.vector(form), forms.vector(form + 1));
            let halved =
                lower.iter().zip(upper).map(|(f, h)| (f.0 as usize, (f.1 - h.1) as f32 / 2.0));
            let b: Vec<_> = halved.filter(|entry| entry.1 != 0.0).collect();
            RangeProduct {
                form,
                size: b.iter().map(|entry| entry.1 * entry.1).sum(),
                b,
                width: (lower[0].1 + upper[0].1) as f32 / 2.0,
                floor: if forms.vanishes(form, form + 1) { FREE } else { 0.0 },
                penalty: 1.0,
                multiplier: 0.0,
                updated: 0.0,
            }
        };
        let mut products = Self {
            candidates: forms.states().chain(forms.inequalities()).collect(),
            live: Vec::new(),
            table: RltTable::default(),
            squares: forms.ranges().map(square).collect(),
            forms,
        };
        products.inherit(inherited, scale);
        products
    }

    fn inherit(&mut self, inherited: &[(usize, usize, f32)], scale: f32) {
        let states = self.forms.states();
        let mut live: Vec<usize> = inherited.iter().map(|product| product.0).collect();
        live.dedup();
        live.sort_unstable();
        live.dedup();
        live.retain(|form| self.candidates.binary_search(form).is_ok());
        self.lay_out(live);
        for group in inherited.chunk_by(|a, b| a.0 == b.0) {
            let left = group[0].0;
            let (at, factor) =
                (self.live.binary_search(&left), self.forms.norm(left) as f32 / scale);
            for &(_, right, multiplier) in group {
                if let Ok(at) = at
                    && states.contains(&right)
                {
                    self.table.multipliers.row_mut(2 * at + right % 2)[right / 2] +=
                        multiplier * factor;
                } else if right == left + 1
                    && let Ok(at) = self.squares.binary_search_by_key(&left, |square| square.form)
                {
                    let square = &mut self.squares[at];
                    square.multiplier = (multiplier / scale).max(square.floor);
                }
            }
        }
        let RltTable { multipliers, floors, .. } = &mut self.table;
        for (multiplier, floor) in multipliers.values_mut().iter_mut().zip(floors.values()) {
            *multiplier = multiplier.max(*floor);
        }
    }

    /// Makes these forms the live ones, in ascending order. Those that stay keep their multipliers.
    fn lay_out(&mut self, live: Vec<usize>) {
        let (table, count) = (&mut self.table, self.forms.vertices());
        std::mem::swap(&mut table.multipliers, &mut table.updated);
        table.multipliers.reset(2 * live.len(), count);
        table.floors.reset(2 * live.len(), count);
        table.entries.clear();
        table.ends.clear();
        for (k, &form) in live.iter().enumerate() {
            table.entries.extend(unit_vector(&self.forms, form));
            table.ends.push(table.entries.len());
            for rival in self.forms.rivals(form) {
                table.floors.row_mut(2 * k + usize::from(rival.flipped()))[rival.vertex()] = FREE;
            }
            if let Ok(old) = self.live.binary_search(&form) {
                for state in 0..2 {
                    table
                        .multipliers
                        .row_mut(2 * k + state)
                        .copy_from_slice(table.updated.row(2 * old + state));
                }
            }
        }
        table.updated.copy_from(&table.multipliers);
        self.live = live;
    }

    /// Keeps the forms that have a multiplier, and adds those with the most violated products at `x`.
    pub fn select(&mut self, x: &Matrix, least_violation: f32) {
        let (isa, count) = (Isa::current(), x.count());
        let (mut live, mut violated) = (Vec::new(), Vec::new());
        let (mut t, mut vector) = (Matrix::new(1, count), Vec::new());
        for &form in &self.candidates {
            let has_multiplier = |at: usize| {
                (0..2).any(|state| {
                    self.table.multipliers.row(2 * at + state).iter().any(|&m| m != 0.0)
                })
            };
            if !self.forms.rivals(form).is_empty()
                || self.live.binary_search(&form).is_ok_and(has_multiplier)
            {
                live.push(form);
                continue;
            }
            vector.clear();
            vector.extend(unit_vector(&self.forms, form));
            rlt::combine(isa, x, &vector, &mut t);
            let violation =
                t.row(0)[1..count].iter().fold(0f32, |most, t| most.max(t.abs())) - t.row(0)[0];
            if violation > least_violation {
                violated.push((violation, form));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let room = (MAX_LIVE_PRODUCTS / count).saturating_sub(live.len());
        live.extend(violated.iter().take(room.min(2 * count)).map(|found| found.1));
        live.sort_unstable();
        if live != self.live {
            self.lay_out(live);
        }
    }

    /// Sets the penalties in proportion to `rho`, and adds the curvature that they bring to `stiffness`.
    /// `firmness` is how firmly each vertex is held, relative to the mean.
    pub fn set_penalty(
        &mut self,
        x: &Matrix,
        rho: f32,
        tuning: &RltTuning,
        firmness: &[f32],
        stiffness: &mut [f32],
    ) {
        let (table, count) = (&mut self.table, x.count());
        table.vertex_penalties.reset(2, count);
        let weights: Vec<f32> =
            firmness.iter().map(|firmness| firmness.powf(tuning.penalty_by_dual)).collect();
        for (j, &weight) in weights.iter().enumerate().skip(1) {
            table.vertex_penalties.row_mut(0)[j] = weight;
            table.vertex_penalties.row_mut(1)[j] = 1.0 / weight;
        }
        table.penalties.clear();
        let (mut start, origin) = (0, &x.row(0)[..count]);
        let [mut curvatures, mut active, mut lengths] = [(); 3].map(|()| vec![0f32; count]);
        for (k, &form) in self.live.iter().enumerate() {
            let vector = &table.entries[start..table.ends[k]];
            start = table.ends[k];
            // The square lengths of the states whose products are in force, and of the form itself.
            let [ones, zeros] = [0, 1].map(|state| &table.multipliers.row(2 * k + state)[..count]);
            for j in 1..count {
                let [one, zero] =
                    [ones[j], zeros[j]].map(|multiplier| f32::from(multiplier != 0.0));
                active[j] = weights[j] * (one + zero);
                lengths[j] = 2.0 * (active[j] + weights[j] * origin[j] * (one - zero));
            }
            let load: f32 = lengths.iter().sum();
            let is_state = form < 2 * count;
            let length = if is_state {
                2.0 + 2.0 * vector[1].1 * origin[form / 2]
            } else {
                tuning.side_length
            };
            let penalty = if is_state {
                rho * tuning.state_penalty * weights[form / 2]
                    / (1.0 + load * tuning.penalty_by_load)
            } else {
                rho * tuning.side_penalty / (1.0 + load * tuning.penalty_by_load)
            };
            table.penalties.push(penalty);
            for &(vertex, coefficient) in vector {
                curvatures[vertex as usize] += penalty * load * coefficient * coefficient;
            }
            for j in 1..count {
                curvatures[j] += penalty * length * active[j];
            }
        }
        for (stiffness, curvature) in stiffness.iter_mut().zip(curvatures) {
            *stiffness += tuning.curvature * curvature;
        }
        for square in &mut self.squares {
            square.penalty = rho * tuning.square_penalty * (3.0 / square.size).powi(2);
            for &(vertex, b) in &square.b {
                stiffness[vertex] += square.penalty * b * b * square.size / 3.0;
            }
        }
    }

    /// Adds to `half` a matrix H, where H + Hᵀ is the multipliers' term in the slack matrix.
    pub fn add_multipliers(&self, half: &mut Matrix) {
        rlt::add_multipliers(Isa::current(), &self.table, half);
        for square in self.squares.iter().filter(|square| square.multiplier != 0.0) {
            half.row_mut(0)[0] -= square.multiplier * square.width * square.width;
            for &(i, a) in &square.b {
                let row = half.row_mut(i);
                square.b.iter().for_each(|&(j, b)| row[j] += square.multiplier * a * b);
            }
        }
    }

    /// The products' part of the augmented Lagrangian at `x`. Its gradient is (H + Hᵀ)V, and H goes into `half`.
    pub fn add_gradient(&mut self, x: &Matrix, half: &mut Matrix) -> f32 {
        let mut value = rlt::add_gradient(Isa::current(), &mut self.table, x, half);
        let (stride, x, half) = (x.stride(), x.values(), half.values_mut());
        for square in &mut self.squares {
            let mut product = square.width * square.width - square.size;
            for (k, &(i, a)) in square.b.iter().enumerate() {
                square.b[..k].iter().for_each(|&(j, b)| product -= 2.0 * a * b * x[i * stride + j]);
            }
            let change = (-square.penalty * product).max(square.floor - square.multiplier);
            square.updated = square.multiplier + change;
            value += change * (square.updated + square.multiplier) / (2.0 * square.penalty)
                + square.multiplier * product;
            for (k, &(i, a)) in square.b.iter().enumerate() {
                square.b[..k]
                    .iter()
                    .for_each(|&(j, b)| half[i * stride + j] += 2.0 * change * a * b);
            }
        }
        value
    }

    /// λ ← μ, as of the last evaluation.
    pub fn update_multipliers(&mut self) {
        self.table.multipliers.copy_from(&self.table.updated);
        self.squares.iter_mut().for_each(|square| square.multiplier = square.updated);
    }

    /// The nonzero multipliers, as (form, form, multiplier) for the forms' integer vectors, times `scale`.
    pub fn multipliers(&self, scale: f32) -> Vec<(usize, usize, f32)> {
        let mut all = Vec::new();
        for (k, &form) in self.live.iter().enumerate() {
            let factor = scale / self.forms.norm(form) as f32;
            for state in 0..2 {
                let row = self.table.multipliers.row(2 * k + state).iter().enumerate();
                all.extend(
                    row.filter(|entry| *entry.1 != 0.0)
                        .map(|(j, m)| (form, 2 * j + state, m * factor)),
                );
            }
        }
        let squares = self.squares.iter().filter(|square| square.multiplier != 0.0);
        all.extend(squares.map(|square| (square.form, square.form + 1, square.multiplier * scale)));
        all
    }

    /// As `multipliers`, with the two multipliers of each pair of states added up.
    pub fn merged_multipliers(&self, scale: f32) -> Vec<(usize, usize, f64)> {
        let mut all = self.multipliers(scale);
        let mirror = |left: usize, right: usize| {
            let at = self.live.binary_search(&right).ok()?;
            Some(scale * self.table.multipliers.row(2 * at + left % 2)[left / 2])
                .filter(|&m| m != 0.0)
        };
        all.retain_mut(|(left, right, multiplier)| {
            if !self.forms.states().contains(left) || left == right {
                return true;
            }
            let Some(other) = mirror(*left, *right) else { return true };
            *multiplier += other;
            left > right
        });
        all.into_iter().map(|(left, right, multiplier)| (left, right, multiplier.into())).collect()
    }

    /// The sum of the multipliers at each vertex, without those of conflicts.
    pub fn loads(&self) -> Vec<f32> {
        let mut loads = vec![0.0; self.forms.vertices()];
        for (k, &form) in self.live.iter().enumerate() {
            let mut total = 0.0;
            for state in 0..2 {
                for (load, multiplier) in
                    loads.iter_mut().zip(self.table.multipliers.row(2 * k + state))
                {
                    *load += multiplier.abs();
                    total += multiplier.abs();
                }
            }
            if let Some(load) = loads.get_mut(form / 2) {
                *load += total;
            }
        }
        for square in &self.squares {
            square.b.iter().for_each(|&(vertex, _)| loads[vertex] += square.multiplier.abs());
        }
        loads
    }

    /// The multipliers under the names that a descendant can look up.
    pub fn save(&self, scale: f32) -> Vec<FormProduct<f32>> {
        let named = |(left, right, multiplier)| FormProduct {
            left: self.forms.name(left),
            right: self.forms.name(right),
            multiplier,
        };
        self.multipliers(scale).into_iter().map(named).collect()
    }

    /// Roughly the nanoseconds of one evaluation.
    pub fn cost(&self) -> f64 {
        let count = self.forms.vertices() as f64;
        count * (0.1 * self.table.entries.len() as f64 + 0.4 * self.live.len() as f64 + 1.5 * count)
            + 12.0 * self.squares.len() as f64
    }
}

fn unit_vector(forms: &Forms, form: usize) -> impl Iterator<Item = (u32, f32)> {
    let norm = forms.norm(form);
    forms.vector(form).iter().map(move |&(vertex, entry)| (vertex, (entry as f64 / norm) as f32))
}

/// An ancestor's multipliers on the forms of a descendant, where its vertices have `moved`.
pub(super) fn carry_over(
    saved: &[FormProduct<f32>],
    forms: &Forms,
    moved: &[Literal],
) -> Vec<(usize, usize, f32)> {
    let (mut carried, mut linear) =
        (Vec::with_capacity(saved.len()), FxHashMap::<usize, f32>::default());
    for product in saved {
        let Some((left, right)) =
            forms.find(product.left, moved).zip(forms.find(product.right, moved))
        else {
            continue;
        };
        // A state that now always holds leaves the other form on its own.
        match (left, right) {
            (0, form) | (form, 0) => *linear.entry(form).or_default() += product.multiplier,
            _ => carried.push((left, right, product.multiplier)),
        }
    }
    // The two states of any vertex add up to the one that always holds.
    for (form, multiplier) in linear.into_iter().filter(|&(form, m)| form > 1 && m > 0.0) {
        if forms.states().contains(&form) {
            carried.push((form, form, multiplier));
        } else {
            let share = multiplier / (forms.vertices() - 1) as f32;
            carried.extend(forms.states().map(|state| (form, state, share)));
        }
    }
    carried
}
