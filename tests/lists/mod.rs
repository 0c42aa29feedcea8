//! Whole lists and counts against enumeration.

mod command;
mod models;
mod optima;

use std::collections::BTreeSet;

use crate::common::*;
use mcbb::{BoundKind, Error, Options, Outcome, Problem, Status, StopReason, Value, Weights};
use models::{KEPT, Model, Ranked};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The first integer of a certificate's list record.
const LIST: i64 = 8;

#[derive(Clone, Copy, Debug)]
enum Question {
    Best(usize),
    AllOptima,
    Within(i128),
    BestWithin(usize, i128),
    Count,
}

/// A model, the truth about it, and a way to solve it.
struct Case {
    model: Model,
    problem: Problem,
    ranking: Vec<Ranked>,
    options: Options,
    questions: [Question; 5],
}

impl Case {
    fn new(model: Model, seed: u64) -> Self {
        let (mut rng, mut options) = (Xoshiro256PlusPlus::seed_from_u64(seed + 99), proving());
        let bounds = [BoundKind::Auto, BoundKind::LowRank, BoundKind::Cycle];
        options.bound = Some(bounds[rng.random_range(0..3)]);
        (options.threads, options.presolve) = (rng.random_range(1..=3), rng.random_bool(0.8));
        options.heuristics = rng.random_bool(0.4).then(Vec::new);
        options.classic = model.count <= 7 && rng.random_bool(0.2);
        (options.seed, options.bisection) = (seed, model.bisection);
        let ranking = model.ranking();
        // A distance that some assignment is at, or is just beyond.
        let level = ranking.get(rng.random_range(0..60)).map_or(3, |ranked| ranked.0);
        let (distance, most) = ((level - rng.random_range(0..=1)).max(0), rng.random_range(1..40));
        let questions = [
            Question::Best(most),
            Question::AllOptima,
            Question::Within(distance),
            Question::BestWithin(most, distance),
            Question::Count,
        ];
        Self { problem: model.problem(), model, ranking, options, questions }
    }

    fn ask(&self, question: Question, options: &Options) -> Outcome {
        let mut options = options.clone();
        match question {
            Question::Best(most) => options.solutions = Some(most),
            Question::AllOptima => options.all_optima = true,
            Question::Within(units) => options.within = Some(self.model.amount(units)),
            Question::BestWithin(most, units) => {
                (options.solutions, options.within) = (Some(most), Some(self.model.amount(units)))
            }
            Question::Count => return mcbb::count(&self.problem, &options).unwrap(),
        }
        mcbb::solve(&self.problem, &options).unwrap()
    }

    fn expected(&self, question: Question) -> &[Ranked] {
        let within = |units: i128| self.ranking.partition_point(|ranked| ranked.0 <= units);
        let length = match question {
            Question::Best(most) => most.min(self.ranking.len()),
            Question::AllOptima | Question::Count => within(0),
            Question::Within(units) => within(units),
            Question::BestWithin(most, units) => most.min(within(units)),
        };
        assert!(length < KEPT);
        &self.ranking[..length]
    }

    /// Distinct allowed assignments with the values of the ranking are the whole list, up to ties at its end.
    fn check(&self, question: Question, outcome: &Outcome) {
        let context = format!("{question:?}\n{:?}\n{:?}", self.model, self.options);
        let expected = self.expected(question);
        let value = |assignment: &[i8]| self.problem.evaluate(assignment).unwrap();
        let is_rounded = outcome.tolerance != 0;
        let is_crowded =
            matches!(question, Question::BestWithin(..)) && !outcome.warnings.is_empty();
        if is_rounded && (outcome.status == Status::Feasible || is_crowded) {
            assert!(outcome.warnings[0].contains("rounded"), "{context}");
            return assert_eq!(outcome.complete, Some(false), "{context}");
        }
        let status = if expected.is_empty() { Status::Infeasible } else { Status::Optimal };
        assert_eq!((outcome.status, outcome.complete), (status, Some(true)), "{context}");
        if is_rounded && !matches!(question, Question::AllOptima | Question::Within(_)) {
            // The rounded coefficients rank, so each place is right to within the tolerance.
            let slack = 1e-12 + outcome.tolerance.to_f64();
            if let Question::Count = question {
                return self.check_rounded_count(outcome, slack, &context);
            }
            assert!(outcome.solutions.len() >= expected.len(), "{context}");
            for (solution, ranked) in outcome.solutions.iter().zip(expected) {
                let error = solution.value.to_f64() - value(&ranked.1).to_f64();
                assert!(error.abs() <= slack, "{context}");
            }
            return;
        }
        if let Some(best) = expected.first() {
            assert_eq!(outcome.value, value(&best.1), "{context}");
        }
        if let Question::Count = question {
            return assert_eq!(outcome.count, Some((expected.len() as i64).into()), "{context}");
        }
        let values: Vec<_> = outcome.solutions.iter().map(|found| found.value.clone()).collect();
        let truth: Vec<_> = expected.iter().map(|ranked| value(&ranked.1)).collect();
        assert_eq!(values, truth, "{context}");
        let mut unseen: BTreeSet<_> = self.ranking.iter().map(|ranked| &ranked.1).collect();
        for solution in &outcome.solutions {
            assert_eq!(value(&solution.assignment), solution.value, "{context}");
            assert!(unseen.remove(&self.model.canonical(&solution.assignment)), "{context}");
        }
    }

    /// Each optimum of the rounded problem is within the tolerance of the true optimum.
    fn check_rounded_count(&self, outcome: &Outcome, slack: f64, context: &str) {
        let value = |ranked: &Ranked| self.problem.evaluate(&ranked.1).unwrap().to_f64();
        let is_near = |ranked: &&Ranked| (value(ranked) - value(&self.ranking[0])).abs() <= slack;
        let most = self.ranking.iter().take_while(is_near).count();
        let count = outcome.count.as_ref().unwrap().to_f64() as usize;
        assert!(most < KEPT, "{context}");
        assert!((most.min(1)..=most).contains(&count), "{count} of {most}: {context}");
    }

    fn check_all(&self) {
        for question in self.questions {
            self.check(question, &self.ask(question, &self.options));
        }
    }

    fn check_certificates(&self) {
        for &question in &self.questions[..4] {
            let (folder, mut options) = (Folder::new(), self.options.clone());
            options.certificate = Some(folder.path("proof"));
            let outcome = self.ask(question, &options);
            self.check(question, &outcome);
            let verify = |path: &std::path::Path| match self.model.bisection {
                true => mcbb::rules::verify_bisection(&self.problem, path),
                false => mcbb::verify(&self.problem, path),
            };
            let context = format!("{question:?}\n{:?}\n{options:?}", self.model);
            let verified = verify(&folder.path("proof")).expect(&context);
            if outcome.tolerance == 0 {
                assert_eq!(verified.status, outcome.status, "{context}");
                assert_eq!(verified.complete, Some(true), "{context}");
            }
            // It may also hold near ties, and for a bisection further ties of the last place.
            let has_spares = self.model.exponent == -16
                || (self.model.bisection
                    && matches!(question, Question::Best(_) | Question::BestWithin(..)));
            let (listed, length) = (verified.listed.unwrap(), outcome.solutions.len());
            assert!(listed == length || (has_spares && listed > length), "{context}");
        }
    }

    /// Returns how many times the runs were resumed.
    fn check_resumed(&self) -> usize {
        let mut resumes = 0;
        for question in self.questions {
            let (folder, mut options) = (Folder::new(), self.options.clone());
            (options.checkpoint, options.node_limit) = (Some(folder.path("state")), Some(1));
            let mut outcome = self.ask(question, &options);
            while outcome.stopped_by.is_some() {
                assert_eq!(outcome.complete, Some(false));
                options.node_limit = options.node_limit.map(|limit| limit + 1 + limit / 4);
                outcome = self.ask(question, &options);
                resumes += 1;
            }
            self.check(question, &outcome);
            // A finished checkpoint gives the same again.
            self.check(question, &self.ask(question, &options));
        }
        resumes
    }
}

fn size(seed: u64) -> usize {
    4 + (seed / 9 % 9) as usize
}

/// Plain, constrained, bisected and penalised models in turn.
fn any_variant(model: Model, seed: u64) -> Model {
    match seed % 4 {
        0 => model,
        1 => model.constrained(seed),
        2 => model.bisected(),
        _ => model.penalised(seed / 4),
    }
}

#[test]
fn the_smallest_problems_match_enumeration() {
    for seed in 0..120 {
        let model = Model::tied(seed as usize % 4, seed);
        for model in [model.clone(), model.clone().constrained(seed), model.bisected()] {
            let case = Case::new(model, seed);
            case.check_all();
            case.check_certificates();
        }
    }
}

#[test]
fn tied_models_match_enumeration() {
    (0..330).for_each(|seed| Case::new(Model::tied(size(seed), seed), seed).check_all());
}

#[test]
fn constrained_models_match_enumeration() {
    let mut infeasible = 0;
    for seed in 0..160 {
        let case = Case::new(Model::tied(size(seed), seed).constrained(seed), seed);
        case.check_all();
        infeasible += usize::from(case.ranking.is_empty());
    }
    assert!((5..80).contains(&infeasible));
}

#[test]
fn bisections_match_enumeration() {
    for seed in 0..90 {
        let model = Model::tied(size(seed), seed).bisected();
        Case::new(if seed % 5 == 0 { model.constrained(seed) } else { model }, seed).check_all();
    }
}

#[test]
fn penalty_models_match_enumeration() {
    for seed in 0..80 {
        Case::new(Model::tied(8 + seed as usize % 5, seed).penalised(seed), seed).check_all();
    }
}

#[test]
fn certificates_prove_that_lists_are_complete() {
    for seed in 0..100 {
        Case::new(any_variant(Model::tied(size(seed), seed), seed), seed).check_certificates();
    }
}

#[test]
fn small_lists_survive_checkpoints() {
    let case = |seed| Case::new(any_variant(Model::tied(size(seed), seed), seed), seed);
    assert!((0..40).map(|seed| case(seed).check_resumed()).sum::<usize>() > 0);
}

#[test]
fn models_that_need_bounds_match_enumeration_with_checkpoints_and_certificates() {
    let mut resumes = 0;
    for seed in 0..4 {
        let case =
            Case::new(any_variant(Model::dense(24 + usize::from(seed == 2), seed), seed), seed);
        case.check_all();
        case.check_certificates();
        resumes += case.check_resumed();
    }
    assert!(resumes > 4);
}

fn all_optima() -> Options {
    let mut options = proving();
    options.all_optima = true;
    options
}

#[test]
fn a_certificate_of_a_stopped_or_shortened_list_is_not_complete() {
    let problem = mcbb::random_graph(40, 50.0, Weights::Unit, 1).unwrap();
    let (folder, mut options) = (Folder::new(), proving());
    (options.within, options.certificate) = (Some(2.into()), Some(folder.path("proof")));
    let length = mcbb::solve(&problem, &options).unwrap().solutions.len();
    let records = proof::decode(&folder.read("proof"));
    let at = records.iter().position(|record| record[0] == LIST).unwrap();
    // No limit, one distance, the number of cuts, and an integer for each cut.
    assert_eq!((records[at][4], records[at].len()), (length as i64, 5 + length));
    for removed in [0, length / 2, length - 1] {
        let mut records = records.clone();
        records[at][4] -= 1;
        records[at].remove(5 + removed);
        folder.write("short", proof::encode(&records));
        let verified = mcbb::verify(&problem, folder.path("short")).unwrap();
        assert_eq!((verified.listed, verified.complete), (Some(length - 1), Some(false)));
    }
    options.node_limit = Some(1);
    assert_eq!(mcbb::solve(&problem, &options).unwrap().complete, Some(false));
    assert_eq!(mcbb::verify(&problem, folder.path("proof")).unwrap().complete, Some(false));
}

#[test]
fn an_endless_list_stops_at_its_limit_and_the_advice_works() {
    let problem = Problem::qubo(18, [(0, 0, 1)]).unwrap();
    let mut options = all_optima();
    let outcome = mcbb::solve(&problem, &options).unwrap();
    assert_eq!((outcome.solutions.len(), outcome.complete), (100_000, Some(false)));
    assert!(outcome.warnings[0].contains("`count`"));
    assert_eq!(mcbb::count(&problem, &proving()).unwrap().count, Some((1 << 17).into()));
    options.solutions = Some(200_000);
    let outcome = mcbb::solve(&problem, &options).unwrap();
    assert_eq!((outcome.solutions.len(), outcome.complete), (1 << 17, Some(true)));
}

#[test]
fn near_ties_that_crowd_a_limited_list_are_owned_up_to() {
    // The last three costs round away, and only variable 1 is truly free.
    let costs = [(0, 0, -1e30), (2, 2, 1.0), (3, 3, -1.0), (4, 4, 1.0)];
    let (problem, mut options) = (Problem::qubo(5, costs).unwrap(), all_optima());
    options.solutions = Some(4);
    let outcome = mcbb::solve(&problem, &options).unwrap();
    assert_eq!(outcome.complete, Some(false));
    assert!(outcome.warnings[0].contains("leave out `Options::solutions`"));
    let outcome = mcbb::solve(&problem, &all_optima()).unwrap();
    assert_eq!((outcome.solutions.len(), outcome.complete), (2, Some(true)));
}

#[test]
fn a_target_ends_the_run_only_when_it_is_reached() {
    let (problem, mut options) = (mcbb::load("g05_100.1").unwrap(), proving());
    options.target = Some(1400.into());
    let outcome = mcbb::solve(&problem, &options).unwrap();
    assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::Target)));
    assert!(outcome.value >= 1400.into());
    options.target = Some(537.into());
    let outcome = mcbb::solve(&mcbb::load("g05_60.0").unwrap(), &options).unwrap();
    assert_eq!((outcome.value, outcome.stopped_by), (536.into(), None));
}

#[test]
fn a_checkpoint_serves_only_its_own_question() {
    let problem = mcbb::random_graph(40, 50.0, Weights::Unit, 1).unwrap();
    let (folder, mut options) = (Folder::new(), proving());
    (options.checkpoint, options.node_limit) = (Some(folder.path("state")), Some(1));
    options.solutions = Some(5);
    mcbb::solve(&problem, &options).unwrap();
    for other in [Some(6), None] {
        options.solutions = other;
        let error = mcbb::solve(&problem, &options).unwrap_err();
        assert!(error.to_string().contains("another list"), "{error}");
    }
    assert!(mcbb::count(&problem, &options).is_err());
}

#[test]
fn senseless_lists_are_refused() {
    let changes: [fn(&mut Options); 4] = [
        |options| options.solutions = Some(0),
        |options| options.within = Some(1.into()),
        |options| (options.all_optima, options.within) = (false, Some((-1).into())),
        |options| options.gap = Some(0.1),
    ];
    let problem = Problem::qubo(2, [(0, 1, 1)]).unwrap();
    for change in changes {
        let mut options = all_optima();
        change(&mut options);
        assert!(matches!(mcbb::solve(&problem, &options), Err(Error::Invalid(_))));
    }
}

#[test]
fn a_number_partition_with_rounded_coefficients_is_solved_exactly() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let numbers: Vec<i128> = (0..26).map(|_| rng.random_range(1 << 36..1 << 37)).collect();
    let total: i128 = numbers.iter().sum();
    // (total − 2 Σ a·x)², less its constant and over four.
    let mut terms = Vec::new();
    for (j, &b) in numbers.iter().enumerate() {
        terms.push((j, j, b * (b - total)));
        terms.extend((0..j).map(|i| (i, j, 2 * numbers[i] * b)));
    }
    let (kind, sense) = (mcbb::Kind::Qubo, mcbb::Sense::Minimize);
    let model = Model { kind, sense, terms, exponent: 0, ..Model::dense(26, 0) };
    let problem = model.problem().with_offset(model.amount(total * total / 4));
    let sums = |part: &[i128]| {
        part.iter().fold(vec![0], |sums, a| sums.iter().flat_map(|sum| [*sum, sum + a]).collect())
    };
    // Some best subset has at most half of the total.
    let (left, right) = (sums(&numbers[..13]), BTreeSet::from_iter(sums(&numbers[13..])));
    let filled = |sum: &i128| Some(sum + right.range(..=total / 2 - sum).next_back()?);
    let nearest = left.iter().filter_map(filled).max().unwrap();
    let optimum = Value::from(model.amount(nearest * (nearest - total) + total * total / 4));
    let (folder, mut options) = (Folder::new(), proving());
    for certificate in [None, Some(folder.path("proof"))] {
        options.certificate = certificate;
        let outcome = mcbb::solve(&problem, &options).unwrap();
        assert_eq!((outcome.status, &outcome.value), (Status::Optimal, &optimum));
        assert_eq!(outcome.tolerance, 0);
    }
    let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
    assert_eq!((verified.status, verified.tolerance), (Status::Optimal, 0.into()));
}

#[test]
fn a_long_list_matches_enumeration() {
    for seed in 0..3 {
        let (case, question) = (Case::new(Model::dense(24, seed), seed), Question::Best(300));
        case.check(question, &case.ask(question, &proving()));
    }
}

#[test]
fn near_ties_that_fill_a_list_do_not_pass_for_all_optima() {
    let terms = (0..3).flat_map(|k| [(2 * k, 2 * k + 1, 1.0), (2 * k, 2 * k, 1e-20)]);
    let problem = Problem::ising(6, terms).unwrap();
    for (limit, within, is_complete) in [(1, 0, false), (3, 0, false), (9, 0, true), (3, 1, true)] {
        let (folder, mut options) = (Folder::new(), Options::default());
        (options.solutions, options.within) = (Some(limit), Some(within.into()));
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!([outcome.complete, verified.complete], [Some(is_complete); 2], "{limit}");
    }
}
