//! Problems with constraints against enumeration: solving, certificates, checkpoints and converting.

use std::ops::RangeInclusive;

use crate::common::*;
use mcbb::{Constraint, Decimal, Format, Kind, Problem, Sense, Status, Value};
use proptest::prelude::*;

/// Sizes that take a search, as the solver itself enumerates up to 12 vertices.
const SEARCHED: RangeInclusive<usize> = 14..=16;

/// The states that `mask` stands for.
fn states(problem: &Problem, mask: u32) -> Vec<i8> {
    let low = if problem.kind() == Kind::Ising { -1 } else { 0 };
    (0..problem.variables()).map(|v| if mask >> v & 1 == 1 { 1 } else { low }).collect()
}

/// The optimum by enumeration, unless the problem is infeasible.
fn enumerated(problem: &Problem) -> Option<Value> {
    let float = |number: Decimal| Value::from(number).to_f64();
    let mut candidates: Vec<u32> = (0..1 << problem.variables()).collect();
    let low = if problem.kind() == Kind::Ising { -1.0 } else { 0.0 };
    // Floats decide the clear cases, and exact arithmetic those near a limit.
    for row in problem.constraints() {
        let terms: Vec<_> = row.terms().map(|(v, a)| (v, float(a))).collect();
        let margin = 1e-12 * terms.iter().map(|term| term.1.abs()).sum::<f64>();
        let lower = row.lower().map_or(f64::MIN, float);
        let upper = row.upper().map_or(f64::MAX, float);
        let is_exact = |mask: u32| problem.check(&states(problem, mask)).is_ok();
        let is_whole = terms.iter().all(|term| term.1.fract() == 0.0) && margin < 1e-3;
        candidates.retain(|&mask| {
            let parts = terms.iter().map(|&(v, a)| if mask >> v & 1 == 1 { a } else { a * low });
            let sum: f64 = parts.sum();
            if !is_whole && ((sum - lower).abs() <= margin || (sum - upper).abs() <= margin) {
                return is_exact(mask);
            }
            lower <= sum && sum <= upper
        });
    }
    let allowed = |mask| candidates.binary_search(&mask).is_ok();
    (!candidates.is_empty()).then(|| best_where(problem, allowed))
}

/// Adds a constraint of the given style. Most styles hold at `point`, so that most problems are feasible.
fn constrain(problem: Problem, point: &[i8], style: usize, draws: &[i64]) -> Problem {
    let count = point.len();
    let pick = |k: usize| draws[k].unsigned_abs() as usize % count;
    let row = |coefficient: &dyn Fn(usize) -> i64, exponent: i32, limits: [Option<i64>; 2]| {
        let number = |units: i64| format!("{units}e{exponent}").parse::<Decimal>().unwrap();
        let sum: i64 = (0..count).map(|v| coefficient(v) * i64::from(point[v])).sum();
        let [lower, upper] = limits.map(|shift| shift.map(|shift| number(sum + shift)));
        Constraint::range((0..count).map(|v| (v, number(coefficient(v)))), lower, upper).unwrap()
    };
    let (drawn, equal) = (|v: usize| draws[v], [Some(0), Some(0)]);
    let constraints = match style {
        0 => return problem.with_cardinality(point.iter().filter(|&&state| state == 1).count()),
        1 => return problem.with_fixed(pick(0), point[pick(0)]).unwrap(),
        2 => return problem.with_conflict(pick(0), pick(1)).unwrap(),
        3 => vec![row(&|v| draws[v] % 2, 0, equal)],
        4 => vec![row(&drawn, 0, [None, Some(2)])],
        5 => vec![row(&drawn, -2, [Some(-3), Some(1)])],
        6 => vec![row(&drawn, -1, [Some(0), None])],
        // Huge, redundant, empty, and with a single feasible point.
        7 => vec![row(&|v| draws[v] * 10i64.pow(15) + v as i64, 40, [None, Some(0)])],
        8 => vec![row(&drawn, 0, [Some(-999), None]), row(&drawn, 0, equal), row(&drawn, 3, equal)],
        9 => vec![row(&|_| 0, 0, [Some(draws[0] / 7), None])],
        10 => vec![row(&|v| 1 << v, 0, equal)],
        // Impossible by parity, and contradictory.
        11 => vec![row(&|v| 2 * draws[v], 0, [Some(1), Some(1)])],
        _ => vec![row(&drawn, 0, [Some(1), None]), row(&drawn, 0, [None, Some(0)])],
    };
    problem.with_constraints(constraints).unwrap()
}

fn constrained(sizes: RangeInclusive<usize>, styles: Vec<usize>) -> impl Strategy<Value = Problem> {
    let most = *sizes.end();
    let row = (prop::sample::select(styles), prop::collection::vec(-9i64..10, most));
    (problems(sizes), any::<u32>(), prop::collection::vec(row, 1..4)).prop_map(
        |(problem, mask, rows)| {
            let point = states(&problem, mask);
            rows.iter()
                .fold(problem, |problem, (style, draws)| constrain(problem, &point, *style, draws))
        },
    )
}

fn every_style() -> Vec<usize> {
    (0..13).chain(0..8).collect()
}

fn proved(status: Status, value: Value) -> Option<Value> {
    assert!(matches!(status, Status::Optimal | Status::Infeasible), "{status}");
    status.has_assignment().then_some(value)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn proofs_agree_with_enumeration(
        problem in prop_oneof![1 => constrained(1..=12, every_style()), 3 => constrained(SEARCHED, every_style())],
        (heuristics, presolve, certify) in any::<(bool, bool, bool)>(),
        threads in 1..=3usize,
    ) {
        let (folder, mut options, expected) = (Folder::new(), proving(), enumerated(&problem));
        (options.presolve, options.threads) = (presolve, threads);
        options.heuristics = (!heuristics).then(Vec::new);
        options.certificate = certify.then(|| folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        prop_assert_eq!(&proved(outcome.status, outcome.value), &expected);
        prop_assert_eq!(problem.check(&outcome.assignment).is_ok(), expected.is_some());
        if certify {
            let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
            prop_assert_eq!(proved(verified.status, verified.value), expected);
        }
    }

    #[test]
    fn a_stopped_proof_resumes(problem in constrained(SEARCHED, every_style()), nodes in 0..3u64) {
        let (folder, mut options, expected) = (Folder::new(), proving(), enumerated(&problem));
        (options.heuristics, options.presolve) = (Some(Vec::new()), false);
        options.checkpoint = Some(folder.path("state"));
        options.certificate = Some(folder.path("proof"));
        options.node_limit = Some(nodes);
        let stopped = mcbb::solve(&problem, &options).unwrap();
        if let Some(optimum) = &expected {
            let is_maximum = problem.sense() == Sense::Maximize;
            prop_assert_ne!(stopped.status, Status::Infeasible);
            let is_valid = if is_maximum { stopped.bound >= *optimum } else { stopped.bound <= *optimum };
            prop_assert!(is_valid);
        }
        options.node_limit = None;
        let outcome = mcbb::solve(&problem, &options).unwrap();
        prop_assert_eq!(&proved(outcome.status, outcome.value), &expected);
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        prop_assert_eq!(proved(verified.status, verified.value), expected);
    }

    #[test]
    fn an_lp_file_allows_the_same_assignments(problem in constrained(1..=7, every_style())) {
        let folder = Folder::new();
        mcbb::write(&problem, Format::Lp, folder.path("a.lp")).unwrap();
        let back = mcbb::load(folder.path("a.lp")).unwrap();
        let at = |problem: &Problem, mask| {
            let states = states(problem, mask);
            (problem.check(&states).is_ok(), problem.evaluate(&states).unwrap())
        };
        for mask in 0..1 << problem.variables() {
            prop_assert_eq!(at(&back, mask), at(&problem, mask));
        }
    }

    #[test]
    fn penalties_keep_the_optimal_assignments(
        problem in constrained(1..=5, vec![0, 1, 2, 3, 4, 5, 6, 8, 10]),
        name in prop::sample::select(vec!["a.mc", "a.sparse", "a.qubo", "a.coo"]),
    ) {
        let folder = Folder::new();
        let format = Format::from_extension(name).unwrap();
        let notes = mcbb::write(&problem, format, folder.path(name)).unwrap();
        prop_assert!(notes[0].contains("penalties"));
        let back = mcbb::load(folder.path(name)).unwrap();
        let Some(expected) = enumerated(&problem).filter(|_| back.variables() <= 14) else {
            return Ok(());
        };
        let (best, is_grounded) = (optimum(&back), notes.iter().any(|note| note.contains("added")));
        // With an added vertex, which is the last, only its own side stands for 0.
        for mask in 0..1 << (back.variables() - usize::from(is_grounded)) {
            if back.evaluate(&states(&back, mask)).unwrap() == best {
                let original = states(&problem, mask);
                prop_assert!(problem.check(&original).is_ok());
                prop_assert_eq!(&problem.evaluate(&original).unwrap(), &expected);
            }
        }
    }
}

#[test]
fn penalties_that_cannot_be_exact_are_refused() {
    let folder = Folder::new();
    folder.write("a.lp", "min\n x + y\nst\n wide: 1e15 x + y + z <= 1e15\nbin\n x y z\nend\n");
    folder.run("convert a.lp b.qubo", 2).says("to a .lp file");
    folder.run("convert a.lp b.lp --cardinality 2", 0);
    let text = String::from_utf8(folder.read("b.lp")).unwrap();
    assert!(text.contains(" wide:") && text.contains(" cardinality:"), "{text}");
    folder.run("convert g05_60.0 b.qubo --cardinality 61", 2).says("can never hold");
}
