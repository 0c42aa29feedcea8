//! OPB, CNF and WCNF: every assignment has the value that the file's literals give it.

use mcbb::{Problem, ReadOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::file;

const VARIABLES: i32 = 5;

/// A weight, and literals as DIMACS writes them. They may repeat, or contradict each other.
type Weighted = (i64, Vec<i32>);

fn random_lists(generator: &mut Generator, lengths: std::ops::Range<usize>) -> Vec<Weighted> {
    let mut lists = Vec::new();
    for _ in 0..generator.random_range(1..8) {
        let mut literals = Vec::new();
        for _ in 0..generator.random_range(lengths.clone()) {
            let sign = if generator.random() { 1 } else { -1 };
            literals.push(sign * generator.random_range(1..=VARIABLES));
        }
        lists.push((generator.random_range(1..10), literals));
    }
    lists
}

fn holds(literal: &i32, states: &[i8]) -> bool {
    (states[literal.unsigned_abs() as usize - 1] == 1) == (*literal > 0)
}

fn all_assignments() -> impl Iterator<Item = Vec<i8>> {
    (0..1 << VARIABLES).map(|mask| (0..VARIABLES).map(|k| (mask >> k & 1) as i8).collect())
}

fn parse(name: &str, text: &str) -> Problem {
    mcbb::parse(name, text, &ReadOptions::default()).expect(text).problem
}

#[test]
fn a_formula_costs_the_weight_of_its_falsified_soft_clauses() {
    const TOP: i64 = 8;
    for seed in 0..200 {
        let mut clauses = random_lists(&mut Generator::seed_from_u64(seed), 0..5);
        clauses.push((1, vec![VARIABLES]));
        let lines = |start: &dyn Fn(i64) -> String| -> String {
            let words =
                |literals: &[i32]| literals.iter().map(|it| format!("{it} ")).collect::<String>();
            clauses
                .iter()
                .map(|(weight, literals)| format!("{}{}0\n", start(*weight), words(literals)))
                .collect()
        };
        let sizes = format!("{VARIABLES} {}", clauses.len());
        let plain = parse("a", &format!("p cnf {sizes}\n{}", lines(&|_| String::new())));
        let old = parse("a", &format!("p wcnf {sizes} {TOP}\n{}", lines(&|w| format!("{w} "))));
        let new =
            parse("a.wcnf", &lines(&|w| if w >= TOP { "h ".into() } else { format!("{w} ") }));
        for states in all_assignments() {
            let is_falsified = |clause: &&Weighted| !clause.1.iter().any(|it| holds(it, &states));
            let falsified: Vec<i64> = clauses.iter().filter(is_falsified).map(|it| it.0).collect();
            assert_eq!(plain.evaluate(&states).unwrap(), falsified.len() as i64);
            let soft: i64 = falsified.iter().filter(|&&weight| weight < TOP).sum();
            for weighted in [&old, &new] {
                assert_eq!(weighted.evaluate(&states).unwrap(), soft);
                assert_eq!(weighted.check(&states).is_ok(), falsified.iter().all(|&w| w < TOP));
            }
        }
    }
}

#[test]
fn an_opb_file_has_the_value_and_the_rows_of_its_literals() {
    let written = |terms: &[Weighted]| -> String {
        let literal = |it: &i32| format!(" {}x{}", if *it < 0 { "~" } else { "" }, it.abs());
        let term = |(a, literals): &Weighted| {
            format!(" {:+}{}", a - 5, literals.iter().map(literal).collect::<String>())
        };
        terms.iter().map(term).collect()
    };
    let sum = |terms: &[Weighted], states: &[i8]| -> i64 {
        let held = terms.iter().filter(|term| term.1.iter().all(|it| holds(it, states)));
        held.map(|term| term.0 - 5).sum()
    };
    for seed in 0..200 {
        let mut generator = Generator::seed_from_u64(seed);
        let (objective, row) =
            (random_lists(&mut generator, 1..6), random_lists(&mut generator, 1..2));
        let (relation, allowed) =
            [(">=", 1..99), ("=", 1..2), ("<=", -99..2)][seed as usize % 3].clone();
        let (objective_text, row_text) = (written(&objective), written(&row));
        let text = format!(
            "* #variable= 5 #constraint= 1\nmin:{objective_text}\n;\n{row_text}{relation}1;\n"
        );
        let problem = parse("a", &text);
        for states in all_assignments() {
            assert_eq!(problem.evaluate(&states).unwrap(), sum(&objective, &states), "{text}");
            assert_eq!(
                problem.check(&states).is_ok(),
                allowed.contains(&sum(&row, &states)),
                "{text}"
            );
        }
    }
}

#[test]
fn the_usual_dialects_are_read() {
    file("a.cnf", "c two\np cnf 2 3\n1 0 -1\n0\n1 2 0\n%\n0\n").read().gives(1.0).quietly();
    file("a.wcnf", "p wcnf 1 2\n3 1 0\n50 -1 0\n").read().gives(3.0).quietly();
    file("a.opb", "max: +2 x1 -1 x2;\n+1 x2 >= 1;\n").read().gives(1.0).has_labels(&["x1", "x2"]);
    file("a.opb", "+1 x1 +1 x2 >= 2 ;\n").read().gives(0.0).quietly();
    file("a.wcnf", "% note\n3 1 0\n2 -1 0\n").read().gives(2.0);
    file("a.txt", "+1 x1 +1 x2 >= 2 ;\n").read().has_labels(&["x1", "x2"]);
    // A graph stays one, whatever its extension.
    for name in ["a.cnf", "a.wcnf", "a.opb"] {
        file(name, "3 2\n1 2 4\n2 3 5\n").read().gives(9.0);
    }
}

#[test]
fn damaged_files_and_what_cannot_be_solved_are_refused() {
    let long_clause: String = (1..=13).map(|literal| format!("{literal} ")).collect();
    file("a.cnf", format!("p cnf 13 1\n{long_clause}0\n")).read().refuses("12 positive literals");
    let unclosed = "1 1 0\n".repeat(9) + "3 1 2\n4 -1 0\n";
    file("a.wcnf", unclosed).read().refuses("line 10: this clause has no closing 0");
    let top = "1000000000000000000000000000002";
    file("a.wcnf", format!("p wcnf 1 1 {top}\n1 1 0\n")).read().refuses("25 digits");
    for (name, content, cause) in [
        ("a.cnf", "p cnf 2 2\n1 2 0\n", "gives 2 clauses"),
        ("a.cnf", "p cnf 2 2\n1 2 0\n-1 2\n", "line 3: the file is truncated"),
        ("a.cnf", "p cnf 2 1\n1 3 0\n", "`3` is no literal"),
        ("a.cnf", "1 2 0\n2 -1 0\n", "p cnf n m"),
        ("a.wcnf", "1 2 0\n-2 1 0\n", "is negative"),
        ("a.opb", "* #variable= 2 #constraint= 2\n+1 x1 >= 1;\n", "gives 2 constraints"),
        (
            "a.opb",
            "* #variable= 1 #constraint= 1\n+1 x2 >= 1;\n",
            "line 2: the header gives 1 variables",
        ),
        ("a.opb", "min: +1 x1 ;\n+1 x1 +1 x2 >= 1", "line 2: the file is truncated"),
        ("a.opb", "* #variable= 1 #constraint= 3x\n+1 x1 >= 1;\n", "needs a whole number"),
        ("a.opb", "min: +1 x1;\r>= 1;\r", "line 2: expected a coefficient"),
        ("a.opb", "min: +1e400 x1;\n", "`+1e400`"),
        ("a.opb", "min: +1 y1 ;\n", "expected a literal"),
        ("a.opb", "* #variable= 1 #constraint= 1\nsoft: 5 ;\n[2] +1 x1 >= 1;\n", "WBO"),
    ] {
        file(name, content).read().refuses(cause);
    }
}

#[test]
fn digits_that_are_lost_do_not_cancel_unseen() {
    let text = "min: +1000000000000000000000000000002 x1 -1000000000000000000000000000004 x1;";
    let outcome = mcbb::solve(&parse("a.opb", text), &crate::common::proving()).unwrap();
    assert!(outcome.bound <= (-2).into(), "{outcome:?}");
}
