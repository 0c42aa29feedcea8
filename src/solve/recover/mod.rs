//! Recovers the rows behind a penalty model, so that the search can have them as constraints.
//!
//! The rows are guessed from the coefficients, and used only once it is proved that some optimum of the
//! problem as given obeys them. Otherwise they still lead the heuristics to a good start.

mod conflicts;
mod integers;
mod limits;
mod peel;
mod report;
mod soften;

pub(super) use report::breach;
use report::{describe, is_evident, is_telling};
use soften::Softener;

use crate::heuristic::Moves;
use crate::model::{
    Allowed, Bqp, CutQuestion, IntegerQubo, Kind, Mapping, Penalties, Restated, Rng, Sense, Square,
    Stop, Value, seeded,
};
use crate::proof::penalties::Softening;
use crate::search::{Block, LARGE, RowHeuristics};
use crate::solve::plan::Plan;
use crate::solve::question::Question;

/// Larger problems are not looked into.
const MAX_TERMS: usize = 3_000_000;
/// Nanoseconds for each term that a step of the recovery takes. None can be interrupted.
const STEP_COST: f64 = 800.0;
/// The share of the time left that each step may take, and the annealing of a large model that stays unproved.
const SHARE: f64 = 0.2;
const ANNEALING_SHARE: f64 = 0.8;
/// Nanoseconds of annealing for each pair of variables, when the first assignment is too poor for a proof.
const SECOND_TRY: u64 = 1000;

/// Rows that the search may assume, and the proof of that.
pub(super) struct Recovered {
    pub penalties: Penalties,
    pub restated: Restated,
    pub softening: Softening,
}

/// What a problem's coefficients show.
#[derive(Default)]
pub(super) struct Recovery {
    pub proved: Option<Recovered>,
    /// Rows that were found, but may be broken at the optimum.
    pub doubtful: Option<Penalties>,
    /// A good assignment of the problem, which obeys the rows.
    pub start: Option<Vec<i8>>,
}

fn has_time(problem: Bqp, stop: &Stop) -> bool {
    stop.has_time_for(STEP_COST * problem.terms.len() as f64)
}

/// The vertex that most likely stands for x = 0, if the graph was once a QUBO.
fn heaviest_vertex(problem: Bqp) -> u32 {
    let mut sizes = vec![0.0; problem.variables];
    for term in problem.terms.iter().take(MAX_TERMS) {
        let size = term.coefficient.approximate().abs();
        [term.i, term.j].into_iter().for_each(|end| sizes[end as usize] += size);
    }
    (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0) as u32
}

pub(super) struct Finder<'a> {
    problem: Bqp<'a>,
    /// The user's variables come first. Any others were added by a reformulation.
    own_variables: usize,
    /// How many of the problem's assignments stand for each of the user's.
    copies: usize,
    question: &'a Question,
    quadratic: IntegerQubo,
    anchor: Option<u32>,
    rng: Rng,
    stop: &'a Stop,
}

/// The restated problem, for the heuristics.
struct Hypothesis {
    penalties: Penalties,
    restated: Restated,
    mapping: Mapping,
    block: Block,
}

impl Hypothesis {
    fn heuristics<'a>(&'a self, stop: &'a Stop) -> RowHeuristics<'a> {
        RowHeuristics { block: &self.block, stop }
    }

    fn best(&self) -> Option<Vec<i8>> {
        if self.block.pool.is_empty() {
            return None;
        }
        let mut states = self.mapping.assignment(&self.block.incumbent());
        self.penalties.fill_slacks(&mut states);
        Some(states)
    }
}

impl Finder<'_> {
    /// Looks for penalties in `problem`, if the plan allows it.
    pub fn recover(
        problem: Bqp,
        own_variables: usize,
        copies: usize,
        plan: &Plan,
        stop: &Stop,
    ) -> Recovery {
        let question = &plan.question;
        if !plan.recovers_penalties || problem.terms.len() > MAX_TERMS || !has_time(problem, stop) {
            return Recovery::default();
        }
        // Constraints tell the sides of a graph apart.
        let can_be_mirrored = problem.kind == Kind::MaxCut && problem.constraints.is_empty();
        let anchor = can_be_mirrored.then(|| heaviest_vertex(problem));
        let Some(quadratic) = IntegerQubo::new(problem, anchor) else { return Recovery::default() };
        let rng = seeded(plan.settings.seed, u64::MAX - 1);
        let mut finder =
            Finder { problem, own_variables, copies, question, quadratic, anchor, rng, stop };
        let by_squares = finder.by_squares(plan.fills_time(stop)).unwrap_or_default();
        // Conflicts would leave an equation's reward on each variable, which is as stiff as its penalty.
        let mut doubtful = by_squares.doubtful.iter().flat_map(|penalties| &penalties.squares);
        if by_squares.proved.is_some() || doubtful.any(|square| !square.is_range) {
            return by_squares;
        }
        finder.by_conflicts().unwrap_or(by_squares)
    }

    fn candidate(&mut self, penalties: Penalties) -> Option<Hypothesis> {
        if !penalties.fits(self.problem) || !has_time(self.problem, self.stop) {
            return None;
        }
        let restated = penalties.restate(self.problem, &self.quadratic)?;
        let (mapping, graph) = restated.map();
        if matches!(self.question, Question::Count) && !self.keeps_ties(&mapping) {
            return None;
        }
        let mut block = Block::new(
            graph,
            Allowed::of(restated.problem.quadratic_part()),
            self.question.for_cuts(&mapping, self.copies * penalties.copies()),
        );
        block.stop_when_out_of_memory(self.stop);
        let candidate = Hypothesis { penalties, restated, mapping, block };
        candidate.heuristics(self.stop).start(&self.stop.share(SHARE), &mut self.rng);
        Some(candidate)
    }

    /// Whether a restated problem with this mapping has the ties that a count is about. It is a QUBO, so
    /// to round its terms is to round the problem's own only if that is a QUBO that needs rounding too.
    fn keeps_ties(&self, restated: &Mapping) -> bool {
        let is_rounded = |mapping: &Mapping| mapping.tolerance() != 0;
        !is_rounded(restated)
            || (self.problem.kind == Kind::Qubo && is_rounded(&Mapping::new(self.problem).0))
    }

    fn conclude(&self, candidate: Hypothesis, softening: Option<Softening>) -> Option<Recovery> {
        let start = Some(candidate.penalties.lift(self.problem.kind, candidate.best()?));
        let Hypothesis { penalties, restated, .. } = candidate;
        let is_telling = is_telling(self.problem, &penalties);
        let mut variables = penalties.squares.iter().flat_map(|square| &square.terms);
        let is_shown = is_telling
            && log::log_enabled!(log::Level::Info)
            && variables.all(|term| (term.0 as usize) < self.own_variables)
            && is_evident(&self.quadratic, &penalties);
        let level = if is_shown { log::Level::Info } else { log::Level::Debug };
        log::log!(level, "{}", describe(&penalties, softening.is_some()));
        Some(match softening {
            Some(softening) => {
                let proved = Some(Recovered { penalties, restated, softening });
                Recovery { proved, doubtful: None, start }
            }
            None => Recovery { proved: None, doubtful: is_telling.then_some(penalties), start },
        })
    }

    fn by_conflicts(&mut self) -> Option<Recovery> {
        if !has_time(self.problem, self.stop) {
            return None;
        }
        let conflicts = conflicts::find_conflicts(&self.quadratic);
        if !self.question.is_one() || !self.problem.constraints.is_empty() {
            // A flip that mends a conflict may break a row, or leave out a tie. So it takes a bound on the objective.
            let squares = conflicts::heavy_squares(&self.quadratic, &conflicts)?;
            let penalties = Penalties { anchor: self.anchor, squares, ..Penalties::default() };
            return self.try_to_prove(penalties, false).filter(|found| found.proved.is_some());
        } else if !conflicts::are_worth_rows(&self.quadratic, &conflicts) {
            return None;
        }
        let candidate =
            self.candidate(Penalties { anchor: self.anchor, conflicts, ..Penalties::default() })?;
        self.conclude(candidate, Some(Softening { kept: Vec::new(), bound: None }))
    }

    fn by_squares(&mut self, fill_time: bool) -> Option<Recovery> {
        let mut doubtful = None;
        for squares in peel::find_squares(&self.quadratic, self.stop) {
            match self.try_tiers(squares, fill_time) {
                Some(recovery) if recovery.proved.is_some() => return Some(recovery),
                other => doubtful = doubtful.or(other),
            }
        }
        doubtful
    }

    /// Tries all the squares, and then only the heavy ones.
    fn try_tiers(&mut self, squares: Vec<Square>, fill_time: bool) -> Option<Recovery> {
        let heavy = peel::heavy_tier(&squares);
        let all = self.try_squares(squares, fill_time);
        if all.as_ref().is_some_and(|all| all.proved.is_some()) {
            return all;
        }
        heavy.and_then(|heavy| self.try_squares(heavy, fill_time)).or(all)
    }

    fn try_squares(&mut self, mut squares: Vec<Square>, fill_time: bool) -> Option<Recovery> {
        if !has_time(self.problem, self.stop) {
            return None;
        }
        limits::fit_limits(&self.quadratic, &mut squares)?;
        let mut penalties = Penalties { anchor: self.anchor, squares, ..Penalties::default() };
        let costs = penalties.softened(&self.quadratic, &vec![0; penalties.squares.len()])?;
        // Slack variables can make up one sum in several ways, which are so many ties.
        if self.question.is_one() {
            penalties.slacks = limits::find_slacks(self.problem, &penalties.squares, &costs, true);
            if !penalties.slacks.is_empty()
                && penalties.restate(self.problem, &self.quadratic).is_none()
            {
                penalties.slacks =
                    limits::find_slacks(self.problem, &penalties.squares, &costs, false);
            }
        }
        self.try_to_prove(penalties, fill_time)
    }

    fn try_to_prove(&mut self, penalties: Penalties, fill_time: bool) -> Option<Recovery> {
        let candidate = self.candidate(penalties)?;
        let count = candidate.block.graph().vertices();
        let is_large = fill_time && count > LARGE;
        let mut softening = self.soften(&candidate, !is_large);
        if softening.is_none() && is_large && !self.is_too_weak(&candidate) {
            candidate.heuristics(&self.stop.share(ANNEALING_SHARE)).fill_time(&mut self.rng);
        } else if softening.is_none() {
            let (before, work) =
                (candidate.block.weight(), SECOND_TRY * (count * count.min(LARGE)) as u64);
            candidate.heuristics(&self.stop.share(SHARE)).spend(work, &mut self.rng);
            if candidate.block.weight() > before {
                softening = self.soften(&candidate, !is_large);
            }
        }
        self.conclude(candidate, softening)
    }

    fn soften(&mut self, candidate: &Hypothesis, may_relax: bool) -> Option<Softening> {
        let (penalties, states) = (&candidate.penalties, &candidate.best()?);
        let value = match candidate.block.pool.sought() {
            CutQuestion::One => {
                self.problem.value_at(&penalties.lift(self.problem.kind, states.clone()))
            }
            _ => self.worst_wanted(candidate)?,
        };
        let value = if self.problem.sense == Sense::Maximize { Value(-value.0) } else { value };
        let softener = Softener { quadratic: &self.quadratic, penalties, states, value };
        let by_relaxation = || softener.by_relaxation(&mut self.rng, &self.stop.share(2.0 * SHARE));
        softener.by_terms().or_else(|| may_relax.then(by_relaxation)?)
    }

    /// A value that everything in a list or a count is at least as good as.
    fn worst_wanted(&mut self, candidate: &Hypothesis) -> Option<Value> {
        let (Hypothesis { block, mapping, .. }, stop) = (candidate, &self.stop.share(SHARE));
        candidate.heuristics(stop).wander(&mut self.rng);
        let weight = (!block.pool.takes_anything()).then(|| block.pool.needed() - block.step)?;
        // The bound leans to the better side by the rounding, and this must lean to the worse.
        let (bound, objective) = (mapping.bound(weight), mapping.objective(weight));
        Some(Value(objective.0 * 2 - bound.0))
    }

    /// Whether single flips improve on the best assignment that obeys the rows.
    fn is_too_weak(&self, candidate: &Hypothesis) -> bool {
        let Some(states) = candidate.best() else { return true };
        let (mapping, graph) = Mapping::new(self.problem);
        let cut = mapping.cut(&candidate.penalties.lift(self.problem.kind, states));
        Moves::new(&graph, cut).gains.iter().any(|&gain| gain > 0)
    }
}
