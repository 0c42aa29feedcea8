//! Recovers the rows behind a penalty model, so that the search can have them as constraints.
//!
//! The rows are guessed from the coefficients, and used only once it is proved that some optimum of the
//! problem as given obeys them. Otherwise they still lead the heuristics to a good start.

mod conflicts;
mod integers;
mod limits;
mod peel;
mod soften;

use soften::Softener;

use crate::heuristic::Moves;
use crate::model::{
    Allowed, IntegerQubo, Kind, Mapping, Penalties, Problem, Restated, Rng, Sense, Square, Stop,
    Value, Want, seeded,
};
use crate::proof::penalties::Softening;
use crate::search::{Block, LARGE, RowHeuristics};
use crate::solve::wish::Wish;

/// Larger problems are not looked into.
const MAX_TERMS: usize = 3_000_000;
/// Nanoseconds for each term that a step of the recovery takes. None can be interrupted.
const STEP_COST: f64 = 800.0;
/// The share of the time left that each step may take, and the annealing of a large model that stays unproved.
const SHARE: f64 = 0.2;
const ANNEALING_SHARE: f64 = 0.8;
/// Nanoseconds of annealing for each pair of variables, when the first assignment is too poor for a proof.
const SECOND_TRY: u64 = 1000;
/// A pair of variables shows its penalty clearly if its cost is at most this share of it.
const CLEAR: f64 = 0.005;
/// That is looked at among this many variables of a square.
const SAMPLED_VARIABLES: usize = 200;

/// Rows that the search may assume.
pub struct Recovered {
    pub penalties: Penalties,
    pub restated: Restated,
    /// The proof, for a certificate. A resumed run has written it already.
    pub softening: Option<Softening>,
}

impl Recovered {
    /// For the penalties in a checkpoint; `None` if they do not fit.
    pub fn resume(problem: &Problem, penalties: Penalties) -> Option<Self> {
        penalties.fits(problem.quadratic_part()).then_some(())?;
        let restated = penalties.restate(
            problem.quadratic_part(),
            &IntegerQubo::new(problem.quadratic_part(), penalties.anchor)?,
        )?;
        Some(Self { penalties, restated, softening: None })
    }

    /// Completes an assignment of the restated problem with its slack variables.
    pub fn complete(&self, mut states: Vec<i8>) -> Vec<i8> {
        self.penalties.fill_slacks(&mut states);
        states
    }
}

/// What a problem's coefficients show.
#[derive(Default)]
pub struct Recovery {
    pub proved: Option<Recovered>,
    /// Rows that were found, but may be broken at the optimum.
    pub doubtful: Option<Penalties>,
    /// A good assignment of the problem, which obeys the rows.
    pub start: Option<Vec<i8>>,
}

impl Recovery {
    /// With `fill_time`, the time until `stop` is there to be used if no proof is in sight.
    pub(in crate::solve) fn new(
        problem: &Problem,
        wish: &Wish,
        seed: u64,
        fill_time: bool,
        stop: &Stop,
    ) -> Self {
        let is_plain = problem.constraints.is_empty() || problem.kind == Kind::Qubo;
        // An anchor stays in the restated problem as an unused variable, which would double every tie.
        let is_plain = is_plain && (wish.is_one() || problem.kind != Kind::MaxCut);
        let anchor = (problem.kind == Kind::MaxCut).then(|| heaviest_vertex(problem));
        let quadratic = (is_plain && problem.terms.len() <= MAX_TERMS && has_time(problem, stop))
            .then(|| IntegerQubo::new(problem.quadratic_part(), anchor))
            .flatten();
        let Some(quadratic) = quadratic else { return Self::default() };
        let mut finder =
            Finder { problem, wish, quadratic, anchor, rng: seeded(seed, u64::MAX - 1), stop };
        let by_squares = finder.by_squares(fill_time).unwrap_or_default();
        // Conflicts would leave an equation's reward on each variable, which is as stiff as its penalty.
        let mut doubtful = by_squares.doubtful.iter().flat_map(|penalties| &penalties.squares);
        if by_squares.proved.is_some() || !wish.is_one() || doubtful.any(|square| !square.is_range)
        {
            return by_squares;
        }
        match finder.by_conflicts() {
            Some(by_conflicts) => Self { doubtful: by_squares.doubtful, ..by_conflicts },
            None => by_squares,
        }
    }
}

fn has_time(problem: &Problem, stop: &Stop) -> bool {
    stop.has_time_for(STEP_COST * problem.terms.len() as f64)
}

/// Whether the user is likely to have meant these as penalties. Any small or unweighted graph has some.
fn is_telling(problem: &Problem, penalties: &Penalties) -> bool {
    let lengths = || penalties.squares.iter().map(|square| square.terms.len());
    problem.kind != Kind::MaxCut
        && lengths().all(|length| length > 2)
        && lengths().sum::<usize>() + penalties.conflicts.len() >= 6
}

/// Whether the squares were written as such: they stand clear of the costs, of which there are some.
/// Least squares and covariances have a block of rank one too, but nothing in it is exact.
fn is_evident(quadratic: &IntegerQubo, penalties: &Penalties) -> bool {
    let Some(costs) = penalties.softened(quadratic, &vec![0; penalties.squares.len()]) else {
        return false;
    };
    let (mut pairs, mut clear) = (0, 0);
    for square in &penalties.squares {
        let first = square.terms.len().saturating_sub(SAMPLED_VARIABLES);
        for (k, &(j, b)) in square.terms.iter().enumerate().skip(first) {
            for &(i, a) in &square.terms[first..k] {
                let at = costs.pairs.binary_search_by_key(&(i, j), |pair| (pair.0, pair.1));
                let cost = at.map_or(0.0, |at| costs.pairs[at].2 as f64);
                let penalty = 2.0 * square.weight as f64 * a as f64 * b as f64;
                pairs += 1;
                clear += usize::from(cost.abs() <= CLEAR * penalty.abs());
            }
        }
    }
    let has_costs = !costs.pairs.is_empty() || costs.linear.iter().any(|&cost| cost != 0);
    has_costs && 2 * clear >= pairs
}

/// The warning for an optimum that breaks some of these rows.
pub fn breach(penalties: &Penalties, problem: &Problem, assignment: &[i8]) -> Option<String> {
    let states = penalties.restrict(assignment);
    let mut broken = penalties.squares.iter().filter(|square| !square.holds(|i| states[i] == 1));
    let first = broken.next()?;
    if !is_evident(&IntegerQubo::new(problem.quadratic_part(), penalties.anchor)?, penalties) {
        return None;
    }
    let names: Vec<_> =
        first.terms.iter().take(3).map(|term| problem.label(term.0 as usize)).collect();
    Some(format!(
        "the optimum breaks {} of the {} row(s) that the penalties seem to stand for, the first on the \
         variables {}, …; if they are meant as constraints, the penalty is too small",
        1 + broken.count(),
        penalties.squares.len(),
        names.join(", ").escape_debug(),
    ))
}

/// The vertex that most likely stands for x = 0, if the graph was once a QUBO.
fn heaviest_vertex(problem: &Problem) -> u32 {
    let mut sizes = vec![0.0; problem.variables()];
    for term in problem.terms.iter().take(MAX_TERMS) {
        let size = term.coefficient.approximate().abs();
        [term.i, term.j].into_iter().for_each(|end| sizes[end as usize] += size);
    }
    (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0) as u32
}

struct Finder<'a> {
    problem: &'a Problem,
    wish: &'a Wish,
    quadratic: IntegerQubo,
    anchor: Option<u32>,
    rng: Rng,
    stop: &'a Stop,
}

/// The restated problem, for the heuristics.
struct Hypothesis {
    recovered: Recovered,
    mapping: Mapping,
    block: Block,
}

impl Hypothesis {
    fn heuristics<'a>(&'a self, stop: &'a Stop) -> RowHeuristics<'a> {
        RowHeuristics { block: &self.block, stop }
    }

    fn best(&self) -> Option<Vec<i8>> {
        let states =
            (!self.block.pool.is_empty()).then(|| self.mapping.assignment(&self.block.incumbent()));
        states.map(|states| self.recovered.complete(states))
    }
}

impl Finder<'_> {
    fn candidate(&mut self, penalties: Penalties) -> Option<Hypothesis> {
        if !penalties.fits(self.problem.quadratic_part()) || !has_time(self.problem, self.stop) {
            return None;
        }
        let restated = penalties.restate(self.problem.quadratic_part(), &self.quadratic)?;
        let (mapping, graph) = restated.map();
        if matches!(self.wish, Wish::Count) && !self.keeps_ties(&mapping) {
            return None;
        }
        let mut block = Block::new(
            graph,
            Allowed::of(restated.problem.quadratic_part()),
            self.wish.want(&mapping),
        );
        block.stop_when_out_of_memory(self.stop);
        let recovered = Recovered { penalties, restated, softening: None };
        let candidate = Hypothesis { recovered, mapping, block };
        candidate.heuristics(self.stop).start(&self.stop.share(SHARE), &mut self.rng);
        Some(candidate)
    }

    /// Whether a restated problem with this mapping has the ties that a count is about. It is a QUBO, so
    /// to round its terms is to round the problem's own only if that is a QUBO that needs rounding too.
    fn keeps_ties(&self, restated: &Mapping) -> bool {
        let is_rounded = |mapping: &Mapping| mapping.tolerance() != 0;
        !is_rounded(restated)
            || (self.problem.kind == Kind::Qubo
                && is_rounded(&Mapping::new(self.problem.quadratic_part()).0))
    }

    fn conclude(&self, candidate: Hypothesis, softening: Option<Softening>) -> Option<Recovery> {
        let start = Some(candidate.recovered.penalties.lift(self.problem.kind, candidate.best()?));
        let recovered = Recovered { softening, ..candidate.recovered };
        let is_telling = is_telling(self.problem, &recovered.penalties);
        let is_shown = is_telling
            && log::log_enabled!(log::Level::Info)
            && is_evident(&self.quadratic, &recovered.penalties);
        let level = if is_shown { log::Level::Info } else { log::Level::Debug };
        log::log!(level, "{}", describe(&recovered));
        Some(match recovered.softening {
            Some(_) => Recovery { proved: Some(recovered), doubtful: None, start },
            None => Recovery {
                proved: None,
                doubtful: is_telling.then_some(recovered.penalties),
                start,
            },
        })
    }

    fn by_conflicts(&mut self) -> Option<Recovery> {
        if !has_time(self.problem, self.stop) {
            return None;
        }
        let conflicts = conflicts::find_conflicts(&self.quadratic);
        conflicts::are_worth_rows(&self.quadratic, &conflicts).then_some(())?;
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
        if self.wish.is_one() {
            penalties.slacks = limits::find_slacks(self.problem, &penalties.squares, &costs, true);
            if !penalties.slacks.is_empty()
                && penalties.restate(self.problem.quadratic_part(), &self.quadratic).is_none()
            {
                penalties.slacks =
                    limits::find_slacks(self.problem, &penalties.squares, &costs, false);
            }
        }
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
        let (penalties, states) = (&candidate.recovered.penalties, &candidate.best()?);
        let value = match candidate.block.pool.want() {
            Want::One => self.problem.value_at(&penalties.lift(self.problem.kind, states.clone())),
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
        let (mapping, graph) = Mapping::new(self.problem.quadratic_part());
        let cut = mapping.cut(&candidate.recovered.penalties.lift(self.problem.kind, states));
        Moves::new(&graph, cut).gains.iter().any(|&gain| gain > 0)
    }
}

/// What was found, for the log.
fn describe(recovered: &Recovered) -> String {
    let Penalties { squares, slacks, conflicts, .. } = &recovered.penalties;
    let mut kinds = std::collections::BTreeMap::<&str, usize>::new();
    for square in squares {
        let kind = match (square.is_unit(), square.lower, square.is_range) {
            _ if square.terms.iter().any(|term| recovered.penalties.is_slack(term.0)) => {
                "inequality"
            }
            (true, 1, false) => "one-hot",
            (true, 0, true) => "at-most-one",
            (true, ..) => "cardinality",
            _ => "weighted",
        };
        *kinds.entry(kind).or_default() += 1;
    }
    let mut found: Vec<String> =
        kinds.iter().map(|(kind, count)| format!("{count} {kind} row(s)")).collect();
    found.extend((!slacks.is_empty()).then(|| format!("{} slack variable(s)", slacks.len())));
    found.extend((!conflicts.is_empty()).then(|| format!("{} conflicts", conflicts.len())));
    let verdict = match recovered.softening {
        Some(_) => "the optimum is proved to obey them",
        None => "the optimum may break them, so they only guide the heuristics",
    };
    format!("penalties: recovered {}; {verdict}", found.join(", "))
}
