//! The linear relaxation, solved to its optimum: the bound where the rows do the work, and the objective is nearly linear.
//!
//! A subproblem starts from its parent's multipliers, and rows enter as they are violated. Quadratic rows are left
//! out, but the linear rows that they imply are among the problem's.

mod branching;
mod dual;
mod exact;
mod inverse;
mod program;
mod ratio;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::{Context, Effort, Guide, Relaxation, Request, Verdict, Warm};
use crate::model::{Cut, Literal, Subproblem};
use branching::{Choice, Pseudocosts};
use dual::{DualSimplex, Ending};
use program::{Origin, Program};

/// The share of the vertices that reduced costs must fix, for the subproblem to be bounded again before it is split.
const WORTH_FIXING: f64 = 0.1;
/// Nanoseconds for each coefficient that it takes to set a subproblem up.
const LOADING: f64 = 20.0;

#[derive(Default)]
pub(super) struct Simplex {
    program: Program,
    method: DualSimplex,
    pseudocosts: Pseudocosts,
    runs: u64,
}

pub(crate) struct SimplexState {
    /// In units of weight, for the rows' integer coefficients. Triangles go by the names of their vertices.
    multipliers: FxHashMap<Origin, f64>,
    choice: Option<Choice>,
    /// Whether it or an ancestor has been compared with the other relaxations.
    pub(in crate::bound) has_won_trial: bool,
}

fn by_names(origin: Origin, sub: &Subproblem) -> Origin {
    let Origin::Triangle(walk) = origin else { return origin };
    Origin::Triangle(walk.map(|at| Literal::new(sub.names[at.vertex()] as usize, at.flipped())))
}

impl Relaxation for Simplex {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        self.bound_within(request, context, f64::INFINITY).0
    }
}

impl Simplex {
    /// Bounds a subproblem in about this many nanoseconds at most, and says whether that was enough.
    pub fn bound_within(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        budget: f64,
    ) -> (Verdict, bool) {
        let sub = request.sub;
        let parent =
            if let Some(Warm::Simplex(parent)) = request.warm { Some(parent) } else { None };
        self.load(sub, parent);
        // The perturbed costs are off by less than half a unit.
        let lightest = sub.graph.negative_weight();
        let goal = if request.effort == Effort::Converge {
            lightest
        } else {
            context.goal().max(lightest)
        };
        let cutoff = (goal as f64 - 0.5) / self.program.scale;
        let ending = self.method.solve(
            &self.program,
            cutoff - 1e-11 * (1.0 + cutoff.abs()),
            budget,
            request.stop,
        );
        if ending == Ending::Optimal {
            self.offer_rounding(sub, context);
        }

        let (proved, fixed) =
            exact::prove(sub, &self.program, &self.method.multipliers, context.needed()).unzip();
        proved.iter().for_each(|proved| context.report(proved));
        let is_worthwhile =
            |fixed: &Vec<_>| fixed.len() as f64 >= WORTH_FIXING * sub.graph.vertices() as f64;
        let fixed = fixed
            .filter(|fixed| request.effort != Effort::Converge && is_worthwhile(fixed))
            .unwrap_or_default();
        let ceiling = proved.as_ref().map_or(sub.graph.positive_weight(), |proved| proved.ceiling);
        let bound = (sub.constant + ceiling.max(goal - 1)) as f64;
        if let Some(choice) = parent.and_then(|parent| parent.choice) {
            self.pseudocosts.observe(choice, sub, bound);
        }
        let will_branch = fixed.is_empty() && ceiling >= context.goal();
        let may_probe = ending == Ending::Optimal
            && !matches!(request.effort, Effort::Converge | Effort::QuickBound);
        let z = self.method.z.clone();
        let Self { program, method, pseudocosts, .. } = self;
        let probe = |vertex: usize| {
            let has_time = may_probe && !request.stop.is_set();
            has_time.then(|| {
                [false, true]
                    .map(|is_one| method.probe(program, vertex - 1, is_one, cutoff) * program.scale)
            })
        };
        let (collapse, choice) =
            will_branch.then(|| pseudocosts.choose(sub, &z, bound, probe)).flatten().unzip();
        context.spend(self.method.work() + LOADING * self.program.nonzeros() as f64);
        let has_won_trial = parent.is_some_and(|parent| parent.has_won_trial);
        let warm = Some(Warm::Simplex(SimplexState {
            multipliers: self.saved(sub),
            choice,
            has_won_trial,
        }));
        (
            Verdict { proved, estimate: None, fixed, guide: collapse.map(Guide::Edge), warm },
            ending != Ending::Unfinished,
        )
    }

    fn load(&mut self, sub: &Subproblem, parent: Option<&SimplexState>) {
        self.program.load(sub);
        self.method.multipliers.clear();
        for row in &self.program.rows {
            let saved =
                parent.and_then(|parent| parent.multipliers.get(&by_names(row.origin, sub)));
            self.method
                .multipliers
                .push(saved.map_or(0.0, |saved| saved * row.divisor / self.program.scale));
        }
    }

    fn saved(&self, sub: &Subproblem) -> FxHashMap<Origin, f64> {
        let all = self.program.rows.iter().zip(&self.method.multipliers);
        let nonzero = all.filter(|(_, multiplier)| multiplier.is_normal());
        nonzero
            .map(|(row, multiplier)| {
                (by_names(row.origin, sub), multiplier * self.program.scale / row.divisor)
            })
            .collect()
    }

    /// Rounds the solution to a cut, and offers it if it is allowed and heavy enough. Any other cut needs a repair,
    /// so those are offered more rarely as the runs add up.
    fn offer_rounding(&mut self, sub: &Subproblem, context: &mut dyn Context) {
        let sides = self.method.z[..sub.graph.vertices() - 1].iter().map(|&z| z > 0.5);
        let cut: Cut = [false].into_iter().chain(sides).collect();
        let is_needed = sub.graph.cut_weight(&cut) >= context.needed() && sub.allowed.allows(&cut);
        if is_needed || self.runs.is_multiple_of(1 + self.runs.isqrt() / 2) {
            context.offer(&cut);
        }
        self.runs += 1;
    }
}
