//! Integers, categories, and rows that are quadratic, conditional or soft, against enumeration.

mod command;
mod parts;
mod quadratic;
mod random;

use std::collections::BTreeSet;

use mcbb::{Constraint, Domain, Error, Format, Options, Problem, Status};
use random::Model;

use crate::common::{Folder, check_marginals_and_samples, proving};

/// Every second seed has no heuristics.
fn options(seed: u64) -> Options {
    let mut options = proving();
    options.heuristics = seed.is_multiple_of(2).then(Vec::new);
    options
}

#[test]
fn optima_match_enumeration_and_their_certificates_verify() {
    let (folder, mut infeasible) = (Folder::new(), 0);
    for seed in 0..400 {
        let (model, mut options) = (Model::new(seed), options(seed));
        let (problem, ranking) = (model.problem(), model.ranking());
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!(
            (verified.status, &verified.value),
            (outcome.status, &outcome.value),
            "seed {seed}"
        );
        let Some((optimum, _)) = ranking.first() else {
            assert_eq!(outcome.status, Status::Infeasible, "seed {seed}");
            infeasible += 1;
            continue;
        };
        assert!(ranking.contains(&(outcome.value.clone(), outcome.states())), "seed {seed}");
        if model.has_long_coefficients() {
            assert!(
                (outcome.value.to_f64() - optimum.to_f64()).abs() <= outcome.tolerance.to_f64(),
                "seed {seed}"
            );
        } else {
            assert_eq!((outcome.status, &outcome.value), (Status::Optimal, optimum), "seed {seed}");
        }
    }
    assert!((10..150).contains(&infeasible), "{infeasible}");
}

#[test]
fn lists_and_counts_have_each_assignment_once() {
    let folder = Folder::new();
    for seed in 0..200 {
        let model = Model::new(seed);
        let (problem, ranking) = (model.problem(), model.ranking());
        let optima: BTreeSet<_> =
            ranking.iter().filter(|it| it.0 == ranking[0].0).cloned().collect();
        let list = |options: &Options| -> Vec<_> {
            let outcome = mcbb::solve(&problem, options).unwrap();
            assert_eq!(outcome.complete, Some(true), "seed {seed}");
            outcome.solutions.iter().map(|entry| (entry.value.clone(), entry.states())).collect()
        };
        let mut all = options(seed);
        all.all_optima = true;
        let mut listed = list(&all);
        listed.sort();
        assert_eq!(listed, Vec::from_iter(optima.clone()), "seed {seed}");
        if model.has_long_coefficients() {
            continue;
        }
        let mut best = options(seed);
        (best.solutions, best.certificate) = (Some(7), Some(folder.path("proof")));
        let listed = list(&best);
        assert!(
            listed.iter().map(|it| &it.0).eq(ranking.iter().take(7).map(|it| &it.0)),
            "seed {seed}"
        );
        assert!(listed.iter().all(|entry| ranking.contains(entry)), "seed {seed}");
        assert_eq!(BTreeSet::from_iter(&listed).len(), listed.len(), "seed {seed}");
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!(
            (verified.listed, verified.complete),
            (Some(listed.len()), Some(true)),
            "seed {seed}"
        );
        let counted = mcbb::count(&problem, &options(seed)).unwrap();
        assert_eq!(counted.count, Some((optima.len() as i64).into()), "seed {seed}");
        let optima = optima.into_iter().map(|optimum| optimum.1).collect();
        check_marginals_and_samples(&problem, &options(seed), &optima);
    }
}

#[test]
fn a_conflict_is_infeasible_and_minimal() {
    let mut conflicts = 0;
    for seed in 0..600 {
        let model = Model::new(seed);
        if model.has_unbounded_integers() || !model.ranking().is_empty() {
            continue;
        }
        let explanation = mcbb::explain(&model.problem(), &proving()).unwrap();
        assert_eq!((explanation.status, explanation.minimal), (Status::Infeasible, true));
        let is_feasible_without = |left_out: Option<usize>| {
            let kept = || explanation.indices.iter().filter(|&&index| Some(index) != left_out);
            model
                .assignments()
                .iter()
                .any(|states| kept().all(|&index| model.rows[index].allows(states)))
        };
        assert!(!is_feasible_without(None), "seed {seed}");
        assert!(
            explanation.indices.iter().all(|&index| is_feasible_without(Some(index))),
            "seed {seed}"
        );
        conflicts += 1;
    }
    assert!(conflicts > 10, "{conflicts}");
}

#[test]
fn a_written_model_has_the_same_optimum() {
    let (folder, mut in_own_variables) = (Folder::new(), 0);
    for seed in 0..250 {
        let model = Model::new(seed);
        if model.has_long_coefficients() {
            continue;
        }
        let notes = mcbb::write(&model.problem(), Format::Lp, folder.path("a.lp")).unwrap();
        in_own_variables += usize::from(notes.is_empty());
        let outcome = mcbb::solve(&mcbb::load(folder.path("a.lp")).unwrap(), &proving()).unwrap();
        let found = (outcome.status == Status::Optimal).then_some(outcome.value);
        assert_eq!(found, model.ranking().first().map(|best| best.0.clone()), "seed {seed}");
    }
    assert!(in_own_variables > 5, "{in_own_variables}");
}

#[test]
fn a_start_is_taken_in_the_models_own_states() {
    for seed in 0..100 {
        let model = Model::new(seed);
        let Some((optimum, states)) = model.ranking().into_iter().next() else { continue };
        let mut options = options(0);
        (options.initial_states, options.node_limit) = (Some(states), Some(0));
        let outcome = mcbb::solve(&model.problem(), &options).unwrap();
        assert!((outcome.value.to_f64() - optimum.to_f64()).abs() < 1e-6, "seed {seed}");
    }
}

#[test]
fn an_ordered_set_has_one_member_that_is_not_zero() {
    let domains = [Domain::integer(-2, 3), Domain::Bit, Domain::integer(0, 2)];
    let problem = Problem::over(domains).unwrap().with_ordered_set("one", 0..3).unwrap();
    assert_eq!(mcbb::count(&problem, &proving()).unwrap().count, Some((1 + 5 + 1 + 2).into()));
}

#[test]
fn a_high_power_has_few_terms() {
    let problem = Problem::over([Domain::integer(-3, 12)])
        .unwrap()
        .with_products([(vec![0; 14], 1), (vec![0], 5)]);
    assert_eq!(mcbb::solve(&problem.unwrap(), &proving()).unwrap().states(), [-1]);
}

#[test]
fn what_would_not_fit_is_refused() {
    let refusal = |problem: Result<Problem, Error>| {
        problem.and_then(|problem| mcbb::solve(&problem, &proving())).unwrap_err().to_string()
    };
    assert!(refusal(Problem::over([Domain::Category(usize::MAX)])).contains("cases in all"));
    assert!(refusal(Problem::over([Domain::Category(0)])).contains("no state"));
    assert!(refusal(Problem::over([Domain::integer(0, i64::MAX)])).contains("no upper bound"));
    let open = Problem::over([Domain::Integer(Some(0), None); 2]).unwrap();
    let row = Constraint::at_most([(0, 1), (1, -1)], 5).unwrap();
    assert!(refusal(open.with_constraints([row])).contains("`0` has no upper bound"));
    let wide = Problem::over([Domain::integer(0, 1 << 40); 8]).unwrap();
    assert!(refusal(wide.with_products([(0..8, 1)])).contains("terms"));
    assert!(
        refusal(Problem::max_cut(100_000, [(0, 1, 1)]).unwrap().with_parts(50_000))
            .contains("bits")
    );
}
