//! Penalty models against enumeration, whether their penalties are too small, barely enough or huge.

use crate::common::*;
use mcbb::{BoundKind, Cuts, Decimal, Problem, Sense, Status};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A QUBO under construction, in hundredths.
struct Model {
    count: usize,
    terms: Vec<(usize, usize, i128)>,
    rng: Xoshiro256PlusPlus,
}

impl Model {
    fn with_costs(count: usize, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let pairs: Vec<_> = (0..count).flat_map(|j| (0..=j).map(move |i| (i, j))).collect();
        let terms = pairs.into_iter().map(|(i, j)| (i, j, rng.random_range(-300..=200))).collect();
        Self { count, terms, rng }
    }

    /// Adds `weight` · (Σa·x − `side`)², less its constant.
    fn square(&mut self, row: &[(usize, i128)], side: i128, weight: i128) {
        for (k, &(i, a)) in row.iter().enumerate() {
            self.terms.push((i, i, weight * a * (a - 2 * side)));
            self.terms.extend(row[..k].iter().map(|&(j, b)| (i, j, 2 * weight * a * b)));
        }
    }

    fn ones(&mut self, variables: impl Iterator<Item = usize>, side: i128, weight: i128) {
        self.square(&variables.map(|i| (i, 1)).collect::<Vec<_>>(), side, weight);
    }

    /// Σa·x ≤ 14, with four slack variables as dimod makes them.
    fn knapsack(&mut self, items: usize, weight: i128) {
        let mut row: Vec<_> = (0..items).map(|i| (i, self.rng.random_range(1..=7))).collect();
        row.extend((self.count..).zip([1, 2, 4, 7]));
        self.count += 4;
        self.square(&row, 14, weight);
    }

    fn of_kind(kind: u64, weight: i128, seed: u64) -> Self {
        let mut model = Self::with_costs([13, 12, 9, 9, 13, 9][kind as usize], seed);
        match kind {
            0 => model.ones(0..13, 4, weight),
            1 => (0..3).for_each(|group| model.ones(4 * group..4 * group + 4, 1, weight)),
            2 => (0..3).for_each(|k| {
                model.ones(3 * k..3 * k + 3, 1, weight);
                model.ones((k..9).step_by(3), 1, weight);
            }),
            3 => model.knapsack(9, weight),
            4 => {
                let pairs = (0..13).flat_map(|j| (0..j).map(move |i| (i, j, weight)));
                let chosen: Vec<_> = pairs.filter(|_| model.rng.random_bool(0.5)).collect();
                model.terms.extend(chosen);
            }
            _ => {
                model.knapsack(9, weight);
                model.ones(0..9, 3, weight);
            }
        }
        model
    }

    /// With its variables shuffled: as it is, negated, in spins or as a graph.
    fn problem(mut self, form: u64) -> Problem {
        let mut order: Vec<usize> = (0..self.count).collect();
        order.shuffle(&mut self.rng);
        let number = |units: i128| format!("{units}e-2").parse::<Decimal>().unwrap();
        let (count, terms) =
            (self.count, self.terms.iter().map(|&(i, j, q)| (order[i], order[j], q)));
        let spins = |(i, j, q)| {
            if i == j { vec![(i, i, 2 * q)] } else { vec![(i, j, q), (i, i, q), (j, j, q)] }
        };
        let edge = |(i, j, q): (usize, usize, i128)| (i, if i == j { count } else { j }, number(q));
        match form {
            0 => Problem::qubo(count, terms.map(|(i, j, q)| (i, j, number(q)))).unwrap(),
            1 => Problem::qubo(count, terms.map(|(i, j, q)| (i, j, number(-q))))
                .unwrap()
                .with_sense(Sense::Maximize),
            2 => Problem::ising(count, terms.flat_map(spins).map(|(i, j, q)| (i, j, number(q))))
                .unwrap(),
            _ => Problem::max_cut(count + 1, terms.flat_map(spins).map(edge)).unwrap(),
        }
    }
}

/// Proves `problem` with a certificate, and returns the outcome and whether rows were recovered for it.
#[track_caller]
fn certified(problem: &Problem) -> (mcbb::Outcome, bool) {
    let (folder, mut options) = (Folder::new(), proving());
    options.certificate = Some(folder.path("proof"));
    let outcome = mcbb::solve(problem, &options).unwrap();
    let verified = mcbb::verify(problem, folder.path("proof")).unwrap();
    assert_eq!([outcome.status, verified.status], [Status::Optimal; 2]);
    assert_eq!(
        [&verified.value, &problem.evaluate(&outcome.assignment).unwrap()],
        [&outcome.value; 2]
    );
    (outcome, proof::decode(&folder.read("proof"))[1][0] == proof::PENALTIES)
}

#[test]
fn the_answer_is_the_optimum_as_given_at_every_size_of_penalty() {
    for weight in [50, 200, 400, 800, 1500, 4000, 1_000_000, 100_000_000_000_000] {
        let mut missed = Vec::new();
        for seed in 0..48 {
            let problem = Model::of_kind(seed % 6, weight, seed).problem(seed / 6 % 4);
            let (outcome, has_rows) = certified(&problem);
            assert_eq!(outcome.value, optimum(&problem), "weight {weight}, seed {seed}");
            assert!(outcome.tolerance == 0 || !has_rows);
            missed.extend((!has_rows).then_some(seed));
        }
        assert!(weight < 1_000_000 || missed.len() <= 4, "weight {weight}: {missed:?}");
    }
}

#[test]
fn what_only_looks_like_a_penalty_is_solved_as_given() {
    for seed in 0..240 {
        let mut model = Model::of_kind(seed % 6, 100_000, seed);
        // One large reward, or a penalty's entry that is a little or wholly off.
        let (at, size) = (
            model.rng.random_range(0..model.terms.len()),
            [20_000, 90_000, 200_000, 900_000][seed as usize / 6 % 4],
        );
        model.terms[at].2 -= size;
        let problem = model.problem(seed / 24 % 4);
        assert_eq!(certified(&problem).0.value, optimum(&problem), "seed {seed}");
    }
}

#[test]
fn an_optimum_that_breaks_a_row_says_so() {
    // Each further variable gains 12, and the first too many costs only the weight.
    for (weight, ones, is_broken) in [(1000, 5, true), (3000, 4, false)] {
        let pairs = (0..12).flat_map(|j| (0..j).map(move |i| (i, j, if j < 6 { -300 } else { 0 })));
        let mut model = Model { terms: pairs.collect(), ..Model::with_costs(12, 0) };
        model.ones(0..12, 4, weight);
        let (outcome, _) = certified(&model.problem(0));
        assert_eq!(outcome.assignment.iter().sum::<i8>(), ones);
        assert_eq!(
            outcome.warnings.iter().any(|warning| warning.contains("breaks 1 of the 1 row")),
            is_broken
        );
    }
}

/// Checks that the rows of the tour through `points` are found, in the form that `seed` chooses.
#[track_caller]
fn assert_tour_is_recovered(points: &[(f64, f64)], seed: u64) {
    let count = points.len();
    let mut model = Model { terms: Vec::new(), ..Model::with_costs(count * count, seed) };
    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|(a, b)| a != b) {
        let distance = (1e4 * (points[a].0 - points[b].0).hypot(points[a].1 - points[b].1)) as i128;
        let legs = (0..count).map(|time| (count * a + time, count * b + (time + 1) % count));
        model.terms.extend(legs.map(|(from, to)| (from, to, distance)));
    }
    for k in 0..count {
        model.ones(count * k..count * k + count, 1, 25_000);
        model.ones((k..count * count).step_by(count), 1, 25_000);
    }
    let folder = Folder::new();
    mcbb::write(&model.problem(seed % 3), mcbb::Format::Coo, folder.path("tour.coo")).unwrap();
    folder
        .run("solve tour.coo --node-limit 0", 0)
        .says(&format!("{} one-hot row(s); the optimum is proved", 2 * count));
}

#[test]
fn a_tour_is_recovered_although_its_distances_look_like_parts_of_rows() {
    for seed in 0..4 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let points: Vec<(f64, f64)> = (0..10).map(|_| (rng.random(), rng.random())).collect();
        assert_tour_is_recovered(&points, seed);
    }
}

#[test]
fn a_city_far_from_all_others_is_not_taken_into_their_rows() {
    for seed in 0..6 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut points: Vec<(f64, f64)> =
            (0..7).map(|_| (rng.random_range(0.0..0.15), rng.random_range(0.0..0.15))).collect();
        points.push((0.9, 0.9));
        assert_tour_is_recovered(&points, seed);
    }
}

fn large(weight: i128) -> Problem {
    let mut model = Model::with_costs(48, 1);
    model.ones(0..48, 12, weight);
    model.problem(0)
}

#[test]
fn recovered_rows_survive_a_checkpoint_and_the_log_names_them() {
    let (folder, problem) = (Folder::new(), large(100_000_000_000_000));
    mcbb::write(&problem, mcbb::Format::Coo, folder.path("model.coo")).unwrap();
    let problem = mcbb::load(folder.path("model.coo")).unwrap();
    let solve = "solve --prove model.coo --checkpoint state --certificate proof --json";
    folder.run(&format!("{solve} --node-limit 0"), 3).says("1 cardinality row");
    folder.run(solve, 0).says("resuming");
    let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
    assert_eq!((verified.status, verified.value), (Status::Optimal, certified(&problem).0.value));
}

#[test]
fn the_bound_copes_with_a_stiff_problem_and_cuts_never_weaken_it() {
    for weight in [200, 10_000, 1_000_000, 100_000_000] {
        let (problem, mut options) = (large(weight), proving());
        let optimum = certified(&problem).0.value;
        options.bound = Some(BoundKind::LowRank);
        let gaps = [Cuts::None, Cuts::Clique].map(|cuts| {
            options.cuts = Some(cuts);
            optimum.to_f64() - mcbb::bound(&problem, &options).unwrap().bound.to_f64()
        });
        assert!(
            0.0 <= gaps[1] && gaps[1] <= gaps[0].min(5.0) && gaps[0] < 40.0,
            "{weight}: {gaps:?}"
        );
        // It takes some hundred nodes, but by seed and by vector path now and then a few thousand.
        (options.presolve, options.heuristics, options.node_limit) =
            (false, Some(Vec::new()), Some(20_000));
        let plain = mcbb::solve(&problem, &options).unwrap();
        assert_eq!((plain.status, plain.value), (Status::Optimal, optimum));
    }
}

/// Three one-hot groups, with a penalty that is this power of ten in hundredths.
fn one_hot(power: u32, seed: u64) -> Problem {
    Model::of_kind(1, 10i128.pow(power), seed).problem(0)
}

#[test]
fn a_checkpoint_tells_models_apart_whose_costs_the_penalties_round_away() {
    let (folder, mut options) = (Folder::new(), proving());
    options.checkpoint = Some(folder.path("state"));
    let mut model = Model::of_kind(1, 10i128.pow(22), 0);
    let unshuffled = |model: &Model| {
        let terms =
            model.terms.iter().map(|&(i, j, q)| (i, j, q.to_string().parse::<Decimal>().unwrap()));
        Problem::qubo(12, terms).unwrap()
    };
    mcbb::solve(&unshuffled(&model), &options).unwrap();
    model.terms[0].2 -= 50;
    assert!(
        mcbb::solve(&unshuffled(&model), &options)
            .unwrap_err()
            .to_string()
            .contains("another instance")
    );
}

#[test]
fn costs_that_were_lost_in_reading_leave_no_exact_optimum() {
    let mut model = Model::of_kind(1, 10i128.pow(32), 0);
    let mut merged = std::collections::BTreeMap::new();
    model.terms.iter().for_each(|&(i, j, q)| *merged.entry((i.min(j), i.max(j))).or_insert(0) += q);
    model.terms = merged.into_iter().map(|((i, j), q)| (i, j, q)).collect();
    let outcome = mcbb::solve(&model.problem(0), &proving()).unwrap();
    assert!(
        outcome.tolerance != 0
            && outcome.status == Status::Feasible
            && !outcome.warnings.is_empty()
    );
}

#[test]
fn a_constraint_does_not_hide_that_costs_were_rounded_away() {
    let pairs = (0..12usize).flat_map(|j| (0..j).map(move |i| (i, j)));
    let weight = |i: usize, j: usize| {
        if j == i + 6 { "1e19".into() } else { ((i * 31 + j * j * 17) % 19).to_string() }
    };
    let edges = pairs.map(|(i, j)| (i, j, weight(i, j).parse::<Decimal>().unwrap()));
    let problem = Problem::max_cut(12, edges).unwrap().with_cardinality(6);
    let outcome = mcbb::solve(&problem, &proving()).unwrap();
    assert_eq!(
        (outcome.status, outcome.value),
        (Status::Optimal, best_where(&problem, |mask| mask.count_ones() == 6))
    );
}

#[test]
fn small_costs_on_a_row_are_not_taken_for_slack() {
    let mut model =
        Model { terms: vec![(5, 5, 3), (6, 6, -4), (7, 7, 2)], ..Model::with_costs(8, 0) };
    model.terms.extend((0..5).map(|i| (i, i, -(i as i128 + 2) * 10i128.pow(9))));
    model.ones(0..8, 7, 10i128.pow(14));
    let problem = model.problem(0);
    let (outcome, _) = certified(&problem);
    assert_eq!((outcome.tolerance, outcome.value), (0.into(), optimum(&problem)));
}

#[test]
fn a_list_may_be_far_longer_than_the_rows_allow() {
    let mut options = proving();
    options.solutions = Some(1_000_000_000);
    assert_eq!(mcbb::solve(&one_hot(6, 0), &options).unwrap().solutions.len(), 1 << 12);
}

#[test]
fn balanced_spins_with_float_couplings_are_counted_in_mirrored_pairs() {
    for seed in 0..10 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let pairs = (0..12).flat_map(|j| (0..j).map(move |i| (i, j)));
        let couplings = pairs.map(|(i, j)| (i, j, 20.0 + rng.random_range(-1.0..1.0)));
        let problem = Problem::ising(12, couplings).unwrap();
        let outcome = mcbb::count(&problem, &mcbb::Options::default()).unwrap();
        assert_eq!((outcome.count, outcome.complete), (Some(2.into()), Some(true)), "{seed}");
    }
}

/// PyQUBO's knapsack tutorial lets the load range from 1, so the row's right side is that of a one-hot row.
#[test]
fn a_knapsack_whose_right_side_is_one_is_recovered() {
    for seed in 0..4 {
        let mut model = Model { terms: Vec::new(), ..Model::with_costs(48, seed) };
        let mut row: Vec<_> = (0..40).map(|i| (i, model.rng.random_range(1..=20))).collect();
        row.extend((40..).zip([-1, -2, -4, -8, -16, -32, -64, -80]));
        model.terms.extend((0..40).map(|i| (i, i, -100 * model.rng.random_range(1..=60))));
        model.square(&row, 1, 6600);
        let folder = Folder::new();
        mcbb::write(&model.problem(0), mcbb::Format::Coo, folder.path("sack.coo")).unwrap();
        folder.run("solve sack.coo --node-limit 0", 0).says("the optimum is proved");
    }
}

#[test]
fn least_squares_are_not_taken_for_penalties() {
    use rand::{RngExt, SeedableRng};
    for seed in 0..6 {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut terms = Vec::new();
        for _ in 0..40 {
            let row: Vec<f64> = (0..20).map(|_| rng.random()).collect();
            let side = row[..10].iter().sum::<f64>() + rng.random_range(-2.0..2.0);
            for (i, a) in row.iter().enumerate() {
                terms.push((i, i, -2.0 * a * side));
                terms.extend(row.iter().enumerate().map(|(j, b)| (i, j, a * b)));
            }
        }
        let folder = Folder::new();
        let problem = Problem::qubo(20, terms).unwrap();
        mcbb::write(&problem, mcbb::Format::Lp, folder.path("a.lp")).unwrap();
        let said = folder.run("solve a.lp --prove", 0).err;
        assert!(!said.contains("penalt"), "{said}");
    }
}
