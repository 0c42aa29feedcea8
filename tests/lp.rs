//! LP files as other solvers write them, and as they need them written.

mod common;

use common::*;
use mcbb::{Format, Problem, ReadOptions, Reading};

fn read(content: &str) -> Result<Reading, mcbb::Error> {
    mcbb::parse("a.lp", content, &ReadOptions::default())
}

#[test]
fn names_may_hold_slashes_or_be_keywords() {
    let gurobi = "\\ LP format\nMinimize\n  EUR/USD + 2 GBP/USD - z + 7 Constant + [ - 10 EUR/USD * GBP/USD\n   \
        + 2 EUR/USD ^2 + 6 GBP/USD * z ] / 2 \nSubject To\nBounds\n Constant = 1\nBinaries\n EUR/USD GBP/USD z\nEnd\n";
    let files = [
        (gurobi, 6, 3),
        ("Maximize\n max: x + 3 y\nSubject To\nBinary\n x y\nEnd\n", 4, 2),
        ("Maximize\n bounds: x + 3 y\nSubject To:\nBinary\n x y\nEnd\n", 4, 2),
        ("Maximize\n obj: x + 2 integer\nSubject To\nBinaries\n x\n integer\nEnd\n", 3, 2),
        ("Maximize\n gen + x +\n end\nSubject To\nBinaries\n gen x\n end\nEnd\n", 3, 3),
        ("Maximize\n x + 3 n\nBounds\n n <= 1\nBinary\n x\nInteger\n n\nEnd\n", 4, 2),
        ("  Maximize\n   x + y\n  Subject To\n  Binary\n   x y\n  End\n", 2, 2),
    ];
    for (content, value, variables) in files {
        let Reading { problem, warnings, .. } = read(content).unwrap();
        assert_eq!(
            (optimum(&problem), problem.variables()),
            (value.into(), variables),
            "{content}"
        );
        assert!(warnings.is_empty());
    }
}

#[test]
fn no_section_passes_for_a_list_of_binaries() {
    let file = |heading: &str| {
        format!(
            "Maximize\n obj: x + 3 n\nSubject To\nBounds\n 0 <= n <= 5\nBinary\n x\n{heading}\n n\nEnd\n"
        )
    };
    for (heading, words) in [
        ("Integer", "line 5: the variable `n` is not binary"),
        ("INT", "`n` is not binary"),
        ("Semi-Integer", "line 9: semi-continuous"),
        ("Whole", "line 8: `Whole` is no known section; indent it"),
    ] {
        let message = read(&file(heading)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(read(&file(" Whole")).unwrap().problem.variables(), 3);
}

#[test]
fn a_keyword_that_is_indented_among_names_is_warned_of() {
    let file = |names: &str| read(&format!("Maximize\n x\nBinaries\n{names}\nEnd\n")).unwrap();
    for word in ["bin", "gen", "Integers", "bounds", "st", "sos"] {
        let warnings = file(&format!(" x\n {word}")).warnings;
        let expected = format!("line 5: `{word}` was taken for a heading");
        assert!(warnings.iter().any(|warning| warning.contains(&expected)), "{warnings:?}");
        for (names, variables) in [(format!(" x\n{word}"), 1), (format!(" x {word}"), 2)] {
            let Reading { problem, warnings, .. } = file(&names);
            assert_eq!((problem.variables(), warnings.len()), (variables, 0), "{names}");
        }
    }
    assert!(file(" bin x").warnings[0].contains("line 4: `bin` was taken for a heading"));
}

#[test]
fn text_outside_the_model_is_warned_of() {
    let warnings = read("My model\nmin\n x\nbin\n x\nend\nBounds\n x = 1\n").unwrap().warnings;
    assert!(warnings[0].contains("line 7: skipped") && warnings[1].contains("line 1: skipped"));
}

#[test]
fn labels_that_other_readers_trip_over_are_replaced_and_recorded() {
    let long = "x".repeat(300);
    let awkward = ["e1", "E", "integer", "info", "NaNcy", "a b", "é", "1st", "free", &long];
    for label in awkward.into_iter().chain(["edge"]) {
        let folder = Folder::new();
        let problem = Problem::qubo(2, [(0, 1, -3)]).unwrap().with_labels([label, "z"]).unwrap();
        let notes = mcbb::write(&problem, Format::Lp, folder.path("a.lp")).unwrap();
        let text = String::from_utf8(folder.read("a.lp")).unwrap();
        let back = mcbb::load(folder.path("a.lp")).unwrap();
        assert!(text.is_ascii() && optimum(&back) == -3);
        if label == "edge" {
            assert!(notes.is_empty() && back.labels().eq(["edge", "z"]));
        } else {
            assert!(notes.len() == 1 && back.labels().eq(["x0", "x1"]), "{label}");
            assert!(text.contains("\\ x1 is \"z\""));
        }
    }
}

#[test]
fn a_constant_is_written_as_a_fixed_variable() {
    let folder = Folder::new();
    let problem = Problem::qubo(2, [(0, 1, -3)]).unwrap().with_offset(-7);
    let problem = problem.with_labels(["Constant", "z"]).unwrap();
    mcbb::write(&problem, Format::Lp, folder.path("a.lp")).unwrap();
    let text = String::from_utf8(folder.read("a.lp")).unwrap();
    assert!(
        text.contains("- 7 Constant_\n") && text.contains("Bounds\n Constant_ = 1\n"),
        "{text}"
    );
    let back = mcbb::load(folder.path("a.lp")).unwrap();
    assert!(optimum(&back) == -10 && back.labels().eq(["Constant", "z"]));
}
