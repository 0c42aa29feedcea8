//! LP files as other solvers write them, and as they need them written.

use crate::common::*;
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
    for heading in ["Integer", "INT"] {
        assert_eq!(read(&file(heading)).unwrap().problem.domain(1), mcbb::Domain::integer(0, 5));
    }
    for (heading, words) in [
        ("Semi-Integer", "line 9: semi-continuous"),
        ("Whole", "line 8: `Whole` is no known section; indent it"),
    ] {
        let message = read(&file(heading)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(read(&file(" Whole")).unwrap().problem.variables(), 3);
}

const KEYWORDS: [&str; 17] = [
    "bin", "Binaries", "gen", "general", "int", "Integer", "bound", "Bounds", "st", "s.t.", "max",
    "Minimize", "end", "End", "sos", "semi", "scenario",
];

/// The labels and the rows of a file that is read without a warning.
#[track_caller]
fn labels_and_rows(content: &str) -> (Vec<String>, Vec<Option<String>>) {
    let Reading { problem, warnings, .. } =
        read(content).unwrap_or_else(|e| panic!("{content}{e}"));
    assert!(warnings.is_empty(), "{content}{warnings:?}");
    let rows = problem.constraints().iter().map(|row| row.name().map(String::from)).collect();
    (problem.labels().map(String::from).collect(), rows)
}

#[test]
fn a_row_may_have_any_label() {
    let odd = ["max-load", "2nd", "1-2", "-a", "a+b<=1", "a*b/c^2", "r[a:b]", "a:b", "1e999"];
    for label in KEYWORDS.into_iter().chain(odd) {
        let rows = ["@: a + b <= 1", "@ : 2 a <= 1", "@:\n- a - b\n>= -1", "@: a <= 1"];
        for (row, indentation) in rows.into_iter().flat_map(|row| [(row, ""), (row, " ")]) {
            let row = row.replace('@', label);
            let content = format!(
                "Maximize\n a + b\nSubject To\n{indentation}{row}\nc: a <= 1\nBinary\na b\nEnd\n"
            );
            assert_eq!(
                labels_and_rows(&content).1,
                [Some(label.into()), Some("c".into())],
                "{content}"
            );
        }
        let objective = format!("Maximize\n {label}: a + b\nSubject To\nBinary\n a b\nEnd\n");
        assert_eq!(labels_and_rows(&objective).0, ["a", "b"]);
    }
}

#[test]
fn a_variable_may_be_a_keyword_wherever_a_line_breaks() {
    let model = "Maximize\n obj: 3 @ + x + [ 2 @ * x ] / 2\nSubject To\n @ + x <= 1\n c: x - 2 @ <= 0\n\
        Bounds\n @ <= 1\n 0 <= @\nBinaries\n x @\nEnd\n";
    for word in KEYWORDS {
        let breaks =
            model.match_indices('@').flat_map(|(at, _)| [(at, at), (at + 1, at + 1), (at, at + 1)]);
        for (start, end) in breaks {
            let broken = [&model[..start], &model[start..end], &model[end..]].join("\n ");
            let content = broken.replace('@', word);
            let (labels, rows) = labels_and_rows(&content);
            assert_eq!((labels, rows.len()), (vec![word.into(), "x".into()], 2), "{content}");
            assert_eq!(optimum(&read(&content).unwrap().problem), 5, "{content}");
        }
    }
    let last_term = read("Maximize\n x + 3\n bin\nBinaries\n x bin\nEnd\n").unwrap().problem;
    assert_eq!(last_term.evaluate(&[0, 0]).unwrap(), 0);
    let in_margin = read("Maximize\nx + 3\nbin\nBinaries\nx bin\nEnd\n").unwrap().warnings;
    assert!(in_margin[0].contains("line 3: `bin` was taken for a heading; indent it"));
}

#[test]
fn headings_may_be_indented_and_share_a_line() {
    let files = [
        "max\n x + y + 3\n st\n - x - y >= -1\n bounds\n -1 <= x\n bin\n x y\n end\n",
        "max\nx + y + 3\nst - x\n- y >= -1\nbin\nx y\nend\n",
        "max: x + y\nst: - x - y >= -1\nbounds: x <= 1\nint: x\nbin: y\nend\n",
        "max x + y + 3\nst - x - y >= -1\nbounds -inf <= x <= 1\nbin x\nbin y\nend\n",
        "max\n [ 2 x * y ] / 2\n st\n x <= 1\n sos\n Binary:\n  x y\n End\n",
        "Maximize\n x + y\nSubject To\n bin: x <= 1\n bin\n x y\nEnd\n",
    ];
    for content in files {
        let (labels, rows) = labels_and_rows(content);
        assert_eq!((labels, rows.len()), (vec!["x".into(), "y".into()], 1), "{content}");
    }
}

#[test]
fn an_abbreviation_among_binaries_is_a_variable_though_it_is_in_no_term() {
    let file = |rest: &str| format!("Maximize\n x + y\n{rest}\nEnd\n");
    for word in ["bin", "gen", "int", "st", "sos", "max"] {
        let last = file(&format!("Binaries\n x y\n {word}"));
        assert_eq!(labels_and_rows(&last).0, ["x", "y", word]);
        for names in [format!(" {word} x y"), format!(" x\n {word}\n y")] {
            let Reading { problem, warnings, .. } =
                read(&file(&format!("Binaries\n{names}"))).unwrap();
            assert!(problem.labels().eq(["x", "y", word]), "{names}");
            let is_warned_of =
                warnings.iter().any(|warning| warning.contains("taken for a variable"));
            assert_eq!(is_warned_of, !["bin", "max"].contains(&word), "{names}");
        }
    }
    let headings = [
        "Bounds\n y <= 1\nBinaries\n x\n gen\n y",
        "Bounds\n x <= 1\nGenerals\n x\n bin\n y",
        "Binaries\n x y\n Generals",
        "bin\n x\n bin\n y",
    ];
    for rest in headings {
        let Reading { problem, warnings, .. } = read(&file(rest)).unwrap();
        assert!(
            problem.variables() == 2 && warnings[0].contains("was taken for a heading"),
            "{rest}"
        );
    }
    let bounded = read(&file("Bounds\n y <= 5\nBinaries\n x\n gen\n y")).unwrap();
    assert_eq!(bounded.problem.domain(1), mcbb::Domain::integer(0, 5));
    let error = read(&file("Binaries\n x\n General\n y")).unwrap_err();
    assert!(error.to_string().contains("`y` has no upper bound"));
}

#[test]
fn a_declared_variable_may_hold_operators() {
    let gurobi = "Maximize\n 3 a-b + a - b + [ 2 a-b * a ] / 2\nSubject To\n \
        my-range: a-b + a + Rgmy-range = 2\nBounds\n Rgmy-range <= 1\nBinaries\n a-b a b\nEnd\n";
    assert_eq!(
        labels_and_rows(gurobi),
        (["a-b", "a", "b"].map(String::from).into(), vec![Some("my-range".into())])
    );
    assert_eq!(optimum(&read(gurobi).unwrap().problem), 5);
    assert_eq!(labels_and_rows("max\n a-b\nbin\n a b\nend\n").0, ["a", "b"]);
    let unknown = read("max\n a + b\nbin\na\nsemi-cont\nb\nend\n").unwrap_err().to_string();
    assert!(unknown.contains("line 5: expected a variable's name"), "{unknown}");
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
