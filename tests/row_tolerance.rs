//! Rows that were computed in floating point, and `--row-tolerance`.

use crate::common::*;
use mcbb::{Constraint, Problem, Status};
use proptest::prelude::*;

/// Eleven shares of 1/11 come to a little more than 1 as decimals.
fn elevenths(share: &str) -> String {
    let names = || (0..12).map(|k| format!("x{k}"));
    let profit: Vec<_> =
        names().zip([1, 2, 3].iter().cycle()).map(|(x, c)| format!("{c} {x}")).collect();
    let load: Vec<_> = names().map(|x| format!("{share} {x}")).collect();
    let names: Vec<_> = names().collect();
    let (profit, load, names) = (profit.join(" + "), load.join(" + "), names.join(" "));
    format!("max\n {profit}\nst\n load: {load} <= 1\nbin\n {names}\nend\n")
}

const THIRDS: &str =
    "max\n x + y + z\nst\n whole: 0.333333 x + 0.333333 y + 0.333333 z = 1\nbin\n x y z\nend\n";

#[test]
fn a_float_row_has_a_tolerance_and_its_use_is_reported() {
    let folder = Folder::new();
    folder.write("a.lp", elevenths("0.09090909090909091"));
    let solved = folder.run("solve a.lp --prove --certificate proof -o a.json --json", 0).json();
    assert!(solved["value"] == 23 && solved["violation"] == 1e-17, "{solved}");
    assert!(solved.get("warnings").is_none());
    for file in ["proof", "a.json"] {
        let verified = folder.run(&format!("verify a.lp {file} --json"), 0).json();
        assert!(verified["violation"] == 1e-17 && verified["row_tolerance"] == 1e-13, "{verified}");
    }
    assert_eq!(folder.run("heuristic a.lp -m tabu --json", 0).json()["violation"], 1e-17);
    assert!(folder.run("solve a.lp --solutions 3", 0).out.contains("violation  1e-17"));

    let exact = folder.run("solve a.lp --prove --row-tolerance 0 --json", 0).json();
    assert!(exact["value"] == 22 && exact.get("violation").is_none(), "{exact}");
    folder.run("verify a.lp a.json --row-tolerance 0", 1).says("constraint `load`");
    folder.run("verify a.lp proof --row-tolerance 0", 1).says("a row tolerance of up to 1e-13");
}

#[test]
fn a_typed_row_is_exact_and_a_near_miss_is_named() {
    let folder = Folder::new();
    folder.write("a.lp", THIRDS);
    let solved = folder.run("solve a.lp --json", 0);
    assert_eq!(solved.json()["status"], "infeasible");
    solved.says("misses constraint `whole` by 0.000001, and --row-tolerance 1e-5 would allow it");
    assert_eq!(folder.run("solve a.lp --row-tolerance 1e-5 --json", 0).json()["value"], 3);

    let mixed = THIRDS.replace("z = 1", "z + 2.718281828459045 w <= 1").replace("y z\n", "y z w\n");
    folder.write("mixed.lp", mixed);
    folder.run("solve mixed.lp", 0).says("0.333333 is taken exactly, and not as 1/3");

    folder.write("far.lp", THIRDS.replace("= 1", "= 0.5"));
    assert!(!folder.run("solve far.lp", 0).err.contains("narrowly"));
    folder.run("solve a.lp --row-tolerance -1", 2).says("a share from 0 to 1");
}

#[test]
fn stored_files_keep_the_tolerance_that_they_were_made_with() {
    let folder = Folder::new();
    folder.write("a.lp", elevenths("0.09091"));
    let files = "--checkpoint state --certificate proof";
    let first = format!("solve a.lp {files} --row-tolerance 1e-4 --node-limit 0 --heuristics none");
    folder.run(&first, 0);
    folder.run(&format!("solve a.lp {files} --row-tolerance 0"), 2).says("cannot resume");
    let resumed = folder.run(&format!("solve a.lp {files} --prove --json"), 0);
    assert_eq!(resumed.says("with a row tolerance of up to 0.0001").json()["value"], 23);
    let verified = folder.run("verify a.lp proof --json", 0);
    assert_eq!(verified.says("not the default").json()["status"], "optimal");
    assert!(folder.run("verify a.lp proof --row-tolerance 1e-4 --quiet", 0).err.is_empty());
}

#[test]
fn no_tolerance_loosens_a_cardinality() {
    let problem = Problem::qubo(10, (0..10).map(|v| (v, v, -1))).unwrap().with_cardinality(4);
    let problem = problem.with_row_tolerance("0.5".parse().unwrap()).unwrap();
    assert_eq!(mcbb::solve(&problem, &proving()).unwrap().value, -4);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn rows_scaled_by_floats_have_the_optimum_of_the_whole_rows(
        problem in problems(6..=15),
        rows in prop::collection::vec(
            (prop::collection::vec(-9i32..10, 15), 0..3, 1.0..10.0f64, -6..5i32, any::<bool>()),
            1..4,
        ),
        point in any::<u32>(),
    ) {
        let low = if problem.kind() == mcbb::Kind::Ising { -1 } else { 0 };
        let state = |v: usize| if point >> v & 1 == 1 { 1 } else { low };
        let (mut whole, mut scaled) = (problem.clone(), problem.clone());
        for (coefficients, relation, digits, power, is_single) in rows {
            let terms = || coefficients.iter().copied().enumerate().take(problem.variables());
            let limits = |sum: f64| ((relation != 0).then_some(sum), (relation != 1).then_some(sum));
            let (lower, upper) = limits(terms().map(|(v, a)| f64::from(a * state(v))).sum());
            whole = whole.with_constraints(Constraint::range(terms(), lower, upper)).unwrap();

            // Each product and each sum is rounded, as it would be in NumPy.
            let round = |x: f64| if is_single { f64::from(x as f32) } else { x };
            let factor = round(digits * 10f64.powi(if is_single { power.min(3) } else { power }));
            let floats = || terms().map(|(v, a)| (v, round(f64::from(a) * factor)));
            let sum = floats().fold(0.0, |sum, (v, a)| round(sum + a * f64::from(state(v))));
            let (lower, upper) = limits(sum);
            scaled = scaled.with_constraints(Constraint::range(floats(), lower, upper)).unwrap();
        }
        let states = |mask: u32| -> Vec<i8> {
            (0..problem.variables()).map(|v| if mask >> v & 1 == 1 { 1 } else { low as i8 }).collect()
        };
        let optimum = best_where(&whole, |mask| whole.check(&states(mask)).is_ok());
        let folder = Folder::new();
        let mut options = proving();
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&scaled, &options).unwrap();
        prop_assert_eq!((outcome.status, &outcome.value), (Status::Optimal, &optimum));
        let verified = mcbb::verify(&scaled, folder.path("proof")).unwrap();
        prop_assert_eq!((verified.status, verified.violation), (Status::Optimal, outcome.violation));
    }
}
