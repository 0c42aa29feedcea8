//! Products of three or more variables, against enumeration.

use mcbb::{
    BoundKind, Format, Kind, Method, Options, Problem, ReadOptions, Reading, Sense, Status, Value,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::check_marginals_and_samples;

/// A problem, and its allowed assignments after their values, best first.
struct Case {
    problem: Problem,
    ranking: Vec<(i64, Vec<i8>)>,
    /// Whether it is to be solved on its own variables, or else on its graph.
    is_exhausted: bool,
}

impl Case {
    fn random(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (count, is_ising) = (rng.random_range(3..8usize), rng.random_bool(0.5));
        let mut products: Vec<(Vec<usize>, i64)> = Vec::new();
        for _ in 0..rng.random_range(1..9) {
            let variables =
                (0..rng.random_range(0..7)).map(|_| rng.random_range(0..count)).collect();
            products.push((variables, rng.random_range(-3..4)));
        }
        let sense = Sense::ALL[rng.random_range(0..2)];
        let ones = rng.random_bool(0.25).then(|| rng.random_range(0..=count));
        let build = if is_ising { Problem::ising } else { Problem::qubo };
        let base = build(count, [(0, 1, 1)]).unwrap().with_sense(sense);
        let mut problem = base.with_products(products.clone()).unwrap();
        if let Some(ones) = ones {
            problem = problem.with_cardinality(ones);
        }
        products.push((vec![0, 1], 1));

        let mut ranking = Vec::new();
        for bits in 0..1u32 << count {
            let state = |k| if bits >> k & 1 == 1 { 1 } else { -i8::from(is_ising) };
            let value = products.iter().map(|(variables, coefficient)| {
                coefficient * variables.iter().map(|&k| i64::from(state(k))).product::<i64>()
            });
            if ones.is_none_or(|ones| bits.count_ones() as usize == ones) {
                ranking.push((value.sum::<i64>(), (0..count).map(state).collect::<Vec<_>>()));
            }
        }
        let sign = if sense == Sense::Maximize { -1 } else { 1 };
        ranking.sort_by_key(|(value, states)| (sign * value, states.clone()));
        Self { problem, ranking, is_exhausted: seed % 4 < 2 }
    }

    fn proving(&self, change: impl FnOnce(&mut Options)) -> Options {
        let mut options = proving(change);
        options.bound = (!self.is_exhausted).then_some(BoundKind::Auto);
        options
    }

    fn optimum(&self) -> i64 {
        self.ranking[0].0
    }

    fn within(&self, distance: i64) -> Vec<(i64, Vec<i8>)> {
        let is_near = |entry: &&(i64, Vec<i8>)| (entry.0 - self.optimum()).abs() <= distance;
        self.ranking.iter().filter(is_near).cloned().collect()
    }

    fn holds(&self, value: &Value, assignment: &[i8]) -> bool {
        self.ranking.contains(&(value.to_i64().unwrap(), assignment.to_vec()))
    }

    fn list(&self, ask: impl FnOnce(&mut Options)) -> Vec<(i64, Vec<i8>)> {
        let outcome = mcbb::solve(&self.problem, &self.proving(ask)).unwrap();
        assert_eq!(outcome.complete, Some(true));
        let solutions = outcome.solutions.into_iter();
        solutions.map(|entry| (entry.value.to_i64().unwrap(), entry.assignment)).collect()
    }
}

fn proving(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    (options.prove, options.threads) = (true, 1);
    change(&mut options);
    options
}

#[test]
fn optima_lists_and_counts_are_those_of_enumeration() {
    for seed in 0..100 {
        let case = Case::random(seed);
        let worst = case.ranking.last().map(|entry| entry.1.clone());
        let best = mcbb::solve(&case.problem, &case.proving(|it| it.initial = worst)).unwrap();
        assert_eq!((best.status, &best.value), (Status::Optimal, &case.optimum().into()), "{seed}");
        assert!(case.holds(&best.value, &best.assignment), "{seed}");

        let count = mcbb::count(&case.problem, &case.proving(|_| {})).unwrap().count;
        assert_eq!(count, Some((case.within(0).len() as i64).into()), "{seed}");
        let optima = case.within(0).into_iter().map(|it| it.1.into_iter().map(i64::from).collect());
        check_marginals_and_samples(&case.problem, &case.proving(|_| {}), &optima.collect());
        assert_eq!(case.list(|it| it.all_optima = true), case.within(0), "{seed}");
        assert_eq!(case.list(|it| it.within = Some(9.into())), case.within(9), "{seed}");
        let listed = case.list(|it| it.solutions = Some(12));
        assert!(listed.iter().all(|entry| case.ranking.contains(entry)), "{seed}");
        let values = case.ranking.iter().take(12).map(|entry| entry.0);
        assert!(listed.iter().map(|entry| entry.0).eq(values), "{seed}");
    }
}

#[test]
fn certificates_heuristics_bounds_and_files_speak_of_the_same_problem() {
    let directory = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        let (case, proof) = (Case::random(seed), directory.path().join(format!("proof{seed}")));
        let problem = &case.problem;
        let lists = seed % 2 == 0;
        let options =
            case.proving(|it| (it.certificate, it.all_optima) = (Some(proof.clone()), lists));
        mcbb::solve(problem, &options).unwrap();
        let verified = mcbb::verify(problem, &proof).unwrap();
        assert_eq!((verified.status, verified.value), (Status::Optimal, case.optimum().into()));
        assert_eq!(verified.listed, lists.then(|| case.within(0).len()));
        assert_eq!(verified.complete, lists.then_some(true));
        let other = problem.clone().with_products([([0, 1, 2], 1)]).unwrap();
        assert!(mcbb::verify(&other, &proof).is_err());

        let found = mcbb::heuristic(problem, Method::Greedy, &proving(|_| {})).unwrap();
        assert!(!found.status.has_assignment() || case.holds(&found.value, &found.assignment));
        let bound = mcbb::bound(problem, &proving(|_| {})).unwrap().bound;
        let optimum = Value::from(case.optimum());
        assert!(if problem.sense() == Sense::Maximize {
            bound >= optimum
        } else {
            bound <= optimum
        });

        let file = directory.path().join("reduced.lp");
        let notes = mcbb::write(problem, Format::Lp, &file).unwrap();
        let has_note = notes.iter().any(|note| note.contains("reduced exactly"));
        assert_eq!(has_note, problem.products().len() > 0);
        let written = mcbb::solve(&mcbb::load(&file).unwrap(), &proving(|_| {})).unwrap();
        assert_eq!(written.value, optimum);
    }
}

#[test]
fn ties_are_counted_although_the_coefficients_must_be_rounded() {
    for seed in 0..80 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut products: Vec<(Vec<usize>, f64)> = Vec::new();
        for _ in 0..rng.random_range(1..5) {
            let variables = (0..rng.random_range(2..6)).map(|_| rng.random_range(0..6)).collect();
            products.push((variables, rng.random_range(-1.0..1.0)));
        }
        let build = if seed % 4 == 0 { Problem::qubo } else { Problem::ising };
        let base = build(6, [(0, 1, 0)]).unwrap().with_sense(Sense::ALL[seed as usize / 4 % 2]);
        let problem = base.with_products(products).unwrap();
        let low = if problem.kind() == Kind::Ising { -1 } else { 0 };
        let states = |bits: u32| (0..6).map(|k| if bits >> k & 1 == 1 { 1 } else { low }).collect();
        let all: Vec<Vec<i8>> = (0..64).map(states).collect();
        let values: Vec<Value> = all.iter().map(|it| problem.evaluate(it).unwrap()).collect();
        let is_max = problem.sense() == Sense::Maximize;
        let best = if is_max { values.iter().max() } else { values.iter().min() }.unwrap();
        let ties = values.iter().filter(|value| *value == best).count() as i64;

        let outcome = mcbb::count(&problem, &proving(|_| {})).unwrap();
        assert_eq!((outcome.count, outcome.complete), (Some(ties.into()), Some(true)), "{seed}");
        assert_eq!((outcome.status, &outcome.value), (Status::Optimal, best), "{seed}");
        assert!(if is_max { outcome.bound >= *best } else { outcome.bound <= *best }, "{seed}");
    }
}

#[test]
fn a_verified_list_keeps_its_tolerance_if_a_product_lost_digits() {
    let long = |last: u8| format!("1.{last:030}").parse::<mcbb::Decimal>().unwrap();
    let products = [([0, 1, 2], long(1)), ([0, 1, 3], long(9))];
    let problem = Problem::ising(4, [(2, 3, 2)]).unwrap().with_products(products).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let proof = directory.path().join("proof");
    let options = proving(|it| (it.certificate, it.all_optima) = (Some(proof.clone()), true));
    mcbb::solve(&problem, &options).unwrap();
    let verified = mcbb::verify(&problem, &proof).unwrap();
    // The optimum is 8e-30 below -2.
    assert!(verified.tolerance != 0);
    assert!(verified.bound.unwrap().cmp(&(-2).into()).is_lt());
}

#[test]
fn what_cannot_be_done_is_refused() {
    let pair = [(0, 1, 1)];
    assert!(Problem::max_cut(3, pair).unwrap().with_products([([0, 1, 2], 1)]).is_err());
    let qubo = Problem::qubo(3, pair).unwrap();
    assert!(qubo.clone().with_products([([0, 1, 3], 1)]).is_err());
    let cubic = qubo.with_products([([0, 1, 2], 1)]).unwrap();
    assert!(mcbb::solve(&cubic, &proving(|it| it.initial = Some(vec![0; 4]))).is_err());
}

#[test]
fn ising_lists_are_told_from_faulty_files() {
    let read = |content: &str, kind, format| {
        let mut options = ReadOptions::default();
        (options.kind, options.format) = (kind, format);
        mcbb::parse("model.txt", content, &options)
    };
    let list = "7 -1\n0 2\n0 3 1\n3 0 7 -4\n";
    let found = read(list, Some(Kind::Ising), None).unwrap();
    let told = read(list, None, Some(Format::IsingList)).unwrap();
    assert_eq!((found.warnings.len(), told.warnings.len()), (1, 0));
    for Reading { problem, .. } in [found, told] {
        assert!(problem.labels().eq(["0", "3", "7"]));
        assert_eq!(problem.evaluate(&[1, -1, 1]).unwrap(), 4);
    }
    assert!(read(list, None, None).unwrap_err().to_string().contains("Format::IsingList"));
    for faulty in ["0 1 2\n1 2\n2 3 1\n", "0 1 2\n1 2 3 4\n2 3 1\n"] {
        assert!(read(faulty, Some(Kind::Ising), None).is_err(), "{faulty}");
    }
    assert!(read("0 0 1\n", None, Some(Format::IsingList)).is_err());
}

#[test]
fn a_run_that_is_stopped_while_it_reduces_products_has_an_answer() {
    let fields = Problem::qubo(5000, (0..5000).map(|v| (v, v, 1))).unwrap();
    let problem = fields.with_products([(0..5000, -5003)]).unwrap();
    let options = proving(|options| options.time_limit = Some(std::time::Duration::ZERO));
    for outcome in [mcbb::solve(&problem, &options), mcbb::count(&problem, &options)] {
        let outcome = outcome.unwrap();
        assert!(outcome.bound == -5003 && outcome.stopped_by == Some(mcbb::StopReason::Time));
        assert_eq!(problem.evaluate(&outcome.assignment).unwrap(), outcome.value);
    }
    assert_eq!(mcbb::bound(&problem, &options).unwrap().bound, -5003);
}
