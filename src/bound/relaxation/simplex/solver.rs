//! The dual simplex method on a whole program. It works on a few of the rows, and takes in others as they are violated.

use super::basis::{Basis, NamedBasis, Standing};
use super::pivot::{FEASIBILITY, Pivoter, Step};
use super::products::{Candidate, Products};
use super::program::Program;
use super::tableau::Tableau;
use crate::model::{Cut, Stop, Subproblem};
use crate::proof::FormProduct;

/// A run ends after this many pivots for each column and row, in case it cycles.
const MAX_PIVOTS_PER_VARIABLE: usize = 50;
const PROBE_PIVOTS: usize = 25;
/// A look at all rows takes in this many violated ones, and this share of the rows that it works on.
const NEW_ROWS: usize = 100;
const NEW_ROW_SHARE: f64 = 0.25;
/// Loose rows are dropped once there are this many, and this share of all.
const LOOSE_ROWS: usize = 50;
const LOOSE_SHARE: f64 = 0.3;
/// Products must be violated by this much.
const PRODUCT_VIOLATION: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Optimal,
    /// The bound is below the cutoff.
    Cutoff,
    Infeasible,
    OutOfWork,
    /// It was stopped, or cannot go on.
    Unfinished,
}

/// When a run ends short of the optimum.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    /// A bound, in the program's units.
    pub cutoff: f64,
    /// The solver's total work.
    pub work: f64,
    pub stop: &'a Stop,
}

enum Violated {
    Row(usize),
    Product(Candidate),
}

#[derive(Default)]
pub(super) struct Solver {
    pub program: Program,
    pub tableau: Tableau,
    products: Products,
    pivoter: Pivoter,
    /// The columns that a dive holds, at 1 or else at 0.
    held: Vec<(usize, bool)>,
    pivots_left: usize,
}

impl Solver {
    /// Roughly the nanoseconds since it was loaded.
    pub fn work(&self) -> f64 {
        self.tableau.work + self.products.work as f64
    }

    pub fn load(&mut self, sub: &Subproblem, parent: Option<&NamedBasis>) {
        let Self { program, tableau, products, .. } = self;
        program.load(sub);
        products.load(sub, program);
        (tableau.work, products.work) =
            (20.0 * (program.nonzeros() + program.costs.len()) as f64, 0);
        let basis = match parent {
            Some(parent) => parent.restore(sub, program, products),
            None => Basis::cold(program),
        };
        self.restart(&basis);
    }

    /// Goes back to a basis of the same program, and releases all columns.
    pub fn restart(&mut self, basis: &Basis) {
        self.held.clear();
        self.pivots_left =
            MAX_PIVOTS_PER_VARIABLE * (self.program.costs.len() + self.program.rows.len() + 100);
        self.tableau.load(&self.program, basis, &[]);
    }

    pub fn hold(&mut self, column: usize, is_one: bool) {
        self.held.push((column, is_one));
        self.tableau.limit(column, [is_one.into(); 2]);
    }

    /// Releases the column that was held last, and returns it.
    pub fn release(&mut self) -> Option<(usize, bool)> {
        self.held.pop().inspect(|&(column, _)| self.tableau.limit(column, [0.0, 1.0]))
    }

    pub fn solve(&mut self, sub: &Subproblem, limits: Limits) -> Ending {
        loop {
            let ending = self.pivot_to_the_end(limits);
            if ending != Ending::Optimal {
                return ending;
            }
            let violated = self.most_violated(sub);
            if violated.is_empty() {
                return Ending::Optimal;
            }
            let mut basis = self.basis();
            for row in violated {
                let index = match row {
                    Violated::Row(index) => index,
                    Violated::Product(candidate) => {
                        self.products.add(candidate, sub, &mut self.program);
                        self.program.rows.len() - 1
                    }
                };
                basis.rows.push((index, Standing::SLACK));
            }
            self.tableau.load(&self.program, &basis, &self.held);
        }
    }

    /// On the rows that it works on.
    fn pivot_to_the_end(&mut self, limits: Limits) -> Ending {
        loop {
            if self.tableau.point.bound < limits.cutoff {
                return Ending::Cutoff;
            } else if self.work() > limits.work {
                return Ending::OutOfWork;
            } else if self.pivots_left == 0
                || (self.pivots_left.is_multiple_of(16) && limits.stop.is_set())
            {
                return Ending::Unfinished;
            }
            self.pivots_left -= 1;
            match self.pivoter.step(&mut self.tableau, &self.program) {
                Step::Taken if !self.tableau.is_stale() => {}
                Step::Optimal => return Ending::Optimal,
                Step::Infeasible => return Ending::Infeasible,
                Step::Inaccurate if self.tableau.point.updates == 0 => return Ending::Unfinished,
                Step::Taken | Step::Inaccurate => self.tableau.factor(&self.program),
            }
        }
    }

    /// The multipliers at the end of a run, as a dual point of the subproblem. If it was infeasible, no run may follow.
    pub fn dual_point(&mut self, ending: Ending, cutoff: f64) -> Vec<FormProduct<f64>> {
        if ending == Ending::Infeasible {
            self.pivoter.follow_ray(&mut self.tableau, cutoff);
        }
        self.program.dual_point(self.tableau.multipliers())
    }

    /// The cut that is nearest to its solution.
    pub fn rounded(&self, sub: &Subproblem) -> Cut {
        let sides = self.tableau.solution()[..sub.graph.vertices() - 1].iter().map(|&z| z > 0.5);
        [false].into_iter().chain(sides).collect()
    }

    /// Its basis, without the loose rows if there are many.
    pub fn basis(&self) -> Basis {
        let mut basis = self.tableau.basis();
        let is_loose = |&(row, standing): &(usize, Standing)| {
            standing.is_basic() && self.program.excess(row, self.tableau.solution()) < -FEASIBILITY
        };
        let loose = basis.rows.iter().filter(|row| is_loose(row)).count();
        if loose > LOOSE_ROWS && loose as f64 > LOOSE_SHARE * basis.rows.len() as f64 {
            basis.rows.retain(|row| !is_loose(row));
        }
        basis
    }

    /// The rows to take in next.
    fn most_violated(&mut self, sub: &Subproblem) -> Vec<Violated> {
        let (program, z) = (&self.program, self.tableau.solution());
        let linear_rows = sub.allowed.rows.len();
        let mut is_in = vec![false; linear_rows];
        self.tableau
            .rows
            .iter()
            .filter(|&&row| row < linear_rows)
            .for_each(|&row| is_in[row] = true);
        let excesses =
            (0..linear_rows).filter(|&row| !is_in[row]).map(|row| (row, program.excess(row, z)));
        let rows = excesses.filter(|it| it.1 > FEASIBILITY);
        let mut found: Vec<_> = rows
            .map(|(row, excess)| (excess * program.rows[row].weight, Violated::Row(row)))
            .collect();
        let products = self.products.violated(sub, program, z, PRODUCT_VIOLATION);
        found.extend(products.into_iter().map(|(distance, it)| (distance, Violated::Product(it))));
        self.tableau.work += (program.nonzeros() + 4 * linear_rows) as f64;

        let most = NEW_ROWS + (NEW_ROW_SHARE * self.tableau.rows.len() as f64) as usize;
        if found.len() > most {
            let mut distances: Vec<f64> = found.iter().map(|it| it.0).collect();
            let least = *distances.select_nth_unstable_by(most, |a, b| b.total_cmp(a)).1;
            found.retain(|it| it.0 >= least);
        }
        // Ties are thinned evenly, as rows that stand together tend to say the same.
        let stride = found.len().div_ceil(2 * most).max(1);
        found.into_iter().step_by(stride).map(|it| it.1).collect()
    }

    /// After an optimal run: by how much a few pivots lower the bound, down to the cutoff at most, once a
    /// column is held at 1, or else at 0.
    pub fn probe(&mut self, column: usize, is_one: bool, cutoff: f64) -> f64 {
        let (before, length) = (self.tableau.point.clone(), self.tableau.inverse.length());
        self.tableau.limit(column, [is_one.into(); 2]);
        for _ in 0..PROBE_PIVOTS {
            match self.pivoter.step(&mut self.tableau, &self.program) {
                Step::Taken if self.tableau.point.bound >= cutoff => continue,
                Step::Infeasible => self.tableau.point.bound = cutoff,
                _ => {}
            }
            break;
        }
        let after = std::mem::replace(&mut self.tableau.point, before);
        self.tableau.inverse.truncate(length);
        self.tableau.work += 3.0 * after.values.len() as f64;
        (self.tableau.point.bound - after.bound.max(cutoff)).max(0.0)
    }
}
