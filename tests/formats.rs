//! Readers and writers: what each format means, files as people save them, and bad input.

use std::io::Write;

use crate::common::*;
use mcbb::{Error, Format, Kind, Problem, ReadOptions, Reading, Sense};
use proptest::prelude::*;

fn with(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

#[track_caller]
fn read(name: &str, content: impl Into<Vec<u8>>, options: &ReadOptions) -> Reading {
    mcbb::parse(name, content, options).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn solved(name: &str, content: impl Into<Vec<u8>>, options: &ReadOptions) -> String {
    mcbb::solve(&read(name, content, options).problem, &proving()).unwrap().value.to_string()
}

/// The objective at every assignment, in the order of their bits.
fn table(problem: &Problem) -> Vec<f64> {
    let low = if problem.kind() == Kind::Ising { -1 } else { 0 };
    let states = |mask: u32| {
        (0..problem.variables())
            .map(|v| if mask >> v & 1 == 1 { 1 } else { low })
            .collect::<Vec<_>>()
    };
    (0..1 << problem.variables())
        .map(|mask| problem.evaluate(&states(mask)).unwrap().to_f64())
        .collect()
}

#[test]
fn every_qubo_format_states_the_same_function() {
    // x − 3y + 5xy
    let qubo = with(|o| o.kind = Some(Kind::Qubo));
    let [plain, mqlib, matrix] = [None, Some(Format::MqLib), Some(Format::Matrix)]
        .map(|format| with(|o| (o.format, o.kind) = (format, Some(Kind::Qubo))));
    let (min, max) = (Sense::Minimize, Sense::Maximize);
    let files = [
        ("a.sparse", "2 3\n1 1 1\n1 2 2.5\n2 2 -3\n", &plain, min),
        ("both-triangles.SPARSE", "2 4\n1 1 1\n1 2 2.5\n2 1 2.5\n2 2 -3\n", &plain, min),
        ("a.txt", "2 3\n1 1 1\n1 2 2.5\n2 2 -3\n", &mqlib, max),
        ("bqp2.txt", "1\n2 3\n1 1 1\n1 2 2.5\n2 2 -3\n", &plain, max),
        ("a.qubo", "c note\np qubo 0 2 2 1\n0 0 1\n1 1 -3\nc couplers\n0 1 5\n", &plain, min),
        ("a.coo", "0 0 1\n1 1 -3\n0 1 2\n1 0 3\n", &plain, min),
        (
            "a.lp",
            "\\ note\nMAXIMIZE\n obj: - x - 3y + [ 4 x^2\n + 10 x * y ] / 2\nSubject To\nBinary\n x y\nEnd\n",
            &plain,
            max,
        ),
        (
            "gurobi.lp",
            "Minimize\n x[0] - 3 x[1] + 0 Constant - [ - 10 x[0] * x[1] ] / 2\nBounds\n Constant = 1\n 0 <= x[1] <= 1\nBinaries\n x[0]\nGenerals\n x[1]\nEnd",
            &plain,
            min,
        ),
        (
            "pyomo.lp",
            "min\no:\n+0 ONE_VAR_CONSTANT\n+1 x(0)\n-3 x(1)\n+ [\n+10 x(0) * x(1)\n] / 2\ns.t.\nc_e_ONE_VAR_CONSTANT:\n+1 ONE_VAR_CONSTANT\n= 1\nbinary\nx(0)\nx(1)\nend\n",
            &plain,
            min,
        ),
        (
            "a.qplib",
            "name\nQBN\nminimize\n2 # n\n2\n2 1 10\n1 1 4\n-1 # default\n1\n2 -3\n0\n",
            &plain,
            min,
        ),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 1\n2 1 2.5\n2 2 -3\n",
            &qubo,
            min,
        ),
        ("array.mtx", "%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n-3\n", &qubo, min),
        ("upper.mat", "1 5\n0 -3\n", &qubo, min),
        ("lower.csv", "1,0\n5,-3\n", &matrix, min),
        ("symmetric.csv", ",x,y\nx,1,2.5\ny,2.5,-3\n", &qubo, min),
        (
            "a.json",
            r#"{"variable_labels": ["x", [0, 1]], "variable_type": "BINARY", "offset": 0.0, "linear_biases": [1, -3.0], "quadratic_biases": [5e0], "quadratic_head": [0], "quadratic_tail": [1]}"#,
            &plain,
            min,
        ),
    ];
    for (name, content, options, sense) in files {
        let problem = read(name, content, options).problem;
        assert_eq!(
            (table(&problem), problem.sense()),
            (vec![0.0, 1.0, -3.0, 3.0], sense),
            "{name}"
        );
    }
}

#[test]
fn every_graph_format_states_the_same_function() {
    let files = [
        ("g05_3.0", "# note\n3 3 weighted\n2 1 7 \n2 3 -2\n1 3 0\n"),
        ("both-ways.mc", "3 4\n1 2 7\n2 1 7\n2 3 -2\n3 2 -2\n"),
        ("a.csv", "source,target,weight\n0,1,7\n1,5,-2\n"),
        ("pandas.csv", ",Weight,Source,Target\n0,7,New York,\"b, c\"\n1,-2,\"b, c\",d\n"),
        ("other-names.tsv", "left\tright\tcapacity\na\tb\t7\nb\tc\t-2\n"),
        (
            "a.edgelist",
            "(0, 0) (0, 1) {'colour': 'red', 'weight': 7}\n(0, 1) (1, 1) {'weight': np.int64(-2)}\n",
        ),
        ("no-header", "0 1 7\n1 2 -2\n"),
        ("a.col", "c note\np edge 3 2\ne 1 2 7\ne 2 1 7\ne 2 3 -2\ne 3 2 -2\n"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate integer symmetric\n% note\n3 3 2\n2 1 7\n3 2 -2\n",
        ),
        ("square.csv", "0,7,0\n7,0,-2\n0,-2,0\n"),
        ("spaced.csv", "0, 7, 0\n7, 0, -2\n0, -2, 0\n"),
        ("pandas-square.csv", "0,1,2\n0,7,0\n7,0,-2\n0,-2,0\n"),
        ("r.csv", "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,7,0\n\"2\",7,0,-2\n\"3\",0,-2,0\n"),
        ("upper.mat", "0 7 0\n0 0 -2\n0 0 0\n"),
    ];
    for (name, content) in files {
        assert_eq!(
            table(&read(name, content, &with(|_| ())).problem),
            [0.0, 7.0, 5.0, -2.0, -2.0, 5.0, 7.0, 0.0],
            "{name}"
        );
    }
}

#[test]
fn spin_glass_couplings_align_and_dimods_do_not() {
    let plain = with(|_| ());
    assert_eq!(table(&read("a.sg", "2 2\n1 2 3\n1 1 1\n", &plain).problem), [-2.0, 2.0, 4.0, -4.0]);
    assert_eq!(
        table(&read("a", "# vartype=SPIN\n0 1 3\n0 0 1\n", &plain).problem),
        [2.0, -2.0, -4.0, 4.0]
    );
}

#[test]
fn files_as_people_save_them_read_the_same() {
    let clean = "3 2\n1 2 1000\n2 3 2.5\n";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(clean.as_bytes()).unwrap();
    let texts = [
        "\u{feff}3 2\r\n1 2 1e3\r\n\r\n2 3 +2.5",
        "3 2\r1\t2\t1000\r2.0\t3.0\t2.5\r",
        "Results for 2024\n3;2;\n;;\n1;2;1.000,0\n2;3;2,5\n",
        "\"3\",\"2\"\n\"1\",\"2\",\"1000\"\n\"2\",\"3\",\"2,5\"\n",
        "3\u{a0}3\n1 2 1000 # heavy\n2 3 2,5\n1 3 \u{2212}0\n",
    ];
    let encoded = [
        utf16(u16::to_le_bytes, texts[0]),
        utf16(u16::to_be_bytes, clean),
        [b"# caf\xe9\n", clean.as_bytes()].concat(),
        packed.finish().unwrap(),
    ];
    for content in texts.map(Vec::from).into_iter().chain(encoded) {
        assert_eq!(
            solved("graph.MC", content.clone(), &with(|_| ())),
            "1002.5",
            "{}",
            String::from_utf8_lossy(&content)
        );
    }
    let cyrillic =
        read("a.csv", &b"\xe0,\xe1,1\n"[..], &with(|o| o.encoding = Some("windows-1251".into())));
    assert_eq!(cyrillic.problem.labels().collect::<Vec<_>>(), ["а", "б"]);
}

#[test]
fn degenerate_models_are_solved() {
    let files = [
        ("a.mc", "0 0", "0"),
        ("a.mc", "1 0", "0"),
        ("a.coo", "", "0"),
        ("a.coo", "0 1 -1", "-1"),
        ("a.sparse", "3 2\n1 1 -2\n3 3 4", "-2"),
        ("a.lp", "min\n 4\nend", "4"),
        ("a.mc", "3 2\n1 2\n2 3", "2"),
    ];
    for (name, content, value) in files {
        assert_eq!(solved(name, content, &with(|_| ())), value, "{content}");
    }
}

#[test]
fn repeats_and_loops_are_warned_of() {
    let reading = read("a.mc", "3 4\n1 2 1\n3 3 9\n2 1 2\n1 2 4\n", &with(|_| ()));
    assert_eq!(optimum(&reading.problem), 7);
    assert!(
        reading.warnings[0].contains("line 3: dropped 1 self-loop")
            && reading.warnings[1].contains("line 4: added up 2")
    );
    let reading = read("a.csv", "# 2 edges\nu,v,w\n#N/A,b,3\na,b,1\n", &with(|_| ()));
    assert!(reading.warnings[0].contains("line 3: skipped 1 comment"));
}

#[test]
fn bad_and_doubtful_files_name_their_line_and_cause() {
    let files = [
        ("a", "", 1, "empty"),
        ("a", "three two\n1 2 1\n", 1, "header"),
        ("a", "3 2\n1 2 1\n2 x 1\n", 3, "`x` is not a number"),
        ("a", "3 2\n1 2 1\n2 4 1\n", 3, "from 1 to 3"),
        ("a", "3 1\n0 3 1\n", 2, "from 1 to 3"),
        ("a", "3 1\n1.5 2 1\n", 2, "whole number"),
        ("a", "3 3\n1 2 1\n2 3 1\n", 3, "truncated"),
        ("a", "3 1\n1 2 1\n2 3 1\n", 3, "promises 1"),
        ("a", "3 2\n1 2 5\n2 3\n", 3, "`ReadOptions::missing_weight = 1`"),
        ("a", "3 1\n1 2 1 1\n", 2, "two vertices and a weight"),
        ("a", "3 1\n1 2 NaN\n", 2, "not finite"),
        ("a", "3 1\n1 2 1e999\n", 2, "out of range"),
        ("a", "3 1\n1 2 1,234\n", 2, "DecimalMark::Comma"),
        ("a", "4000000000 1\n1 2 1\n", 1, "100000000"),
        ("a.txt", "2 2\n1 2 1\n2 2 1\n", 3, "Format::BiqMac"),
        ("a.txt", "2\n1 0\n1 0\n", 1, "ReadOptions::index"),
        ("a.csv", "", 1, "empty"),
        ("a.csv", "u,v,w\n#1,x,3\nx,#2,2\n", 2, "double quotes"),
        ("a.txt", "4 1\n2 3\n3 1\n", 3, "Format::EdgeList"),
        ("a.csv", "source,target,weight\n1,2,\n", 2, "`ReadOptions::missing_weight = 1`"),
        ("a.csv", "NaN,5,2,0\n5,0,7,1\n2,7,0,3\n0,1,3,0\n", 1, "not finite"),
        ("a.csv", "0,n/a,2,0\n5,0,7,1\n2,7,0,3\n0,1,3,0\n", 1, "not a number"),
        ("a.mat", "1 2\n2 1\n", 1, "Kind::Qubo"),
        ("a.mat", "0 2 1\n2 0 1\n", 2, "not square"),
        ("a.qubo", "2 1\n0 1 1\n", 1, "ReadOptions::format"),
        ("a.csv", "a,b,1\nb,c,n/a\n", 2, "not a number"),
        ("a.csv", "a,b,n/a\nb,c,1\n", 1, "not a number"),
        ("a.csv", "u,v,time,size\n1,2,3,4\n", 1, "`weight`"),
        ("a.lp", "min\n x\nst\n limit: x 1\nbin\n x\nend", 4, "constraint `limit`"),
        ("a.lp", "min\n x + y\nbin\n x\nend", 2, "`y` is continuous"),
        ("a.lp", "min\n x\nbounds\n x >= 2\ngen\n x\nend", 4, "`x` has no upper bound"),
        ("a.lp", "min\n x * x * x\nbin\n x\nend", 2, "expected"),
        ("a.lp", "min\n x\nbin\n x\n", 4, "truncated"),
        ("a.qplib", "name\nQXL\nminimize\n", 2, "no type of QPLIB"),
        ("a.mtx", "%%MatrixMarket matrix coordinate complex general\n", 1, "complex"),
        ("a.json", "{\n}", 2, "variable_labels"),
    ];
    for (name, content, expected, words) in files {
        match mcbb::parse(name, content, &with(|_| ())) {
            Err(Error::Parse { file, line, cause, .. }) => assert!(
                file == name && line == Some(expected) && cause.contains(words),
                "{content:?}: {line:?} {cause}"
            ),
            other => panic!("{content:?}: {other:?}"),
        }
    }
}

#[test]
fn labels_stay_text_in_a_spreadsheet_and_read_back() {
    let labels = ["=1+1", "@x", "a,\"b\"", "-3", "#5", "'=y", "u v"];
    let problem =
        Problem::max_cut(7, (0..6).map(|v| (v, v + 1, 1))).unwrap().with_labels(labels).unwrap();
    for name in ["a.csv", "a.tsv", "a.el"] {
        let folder = Folder::new();
        assert!(mcbb::write(&problem, Format::EdgeList, folder.path(name)).unwrap().is_empty());
        assert!(String::from_utf8(folder.read(name)).unwrap().contains("'=1+1"));
        assert_eq!(mcbb::load(folder.path(name)).unwrap().labels().collect::<Vec<_>>(), labels);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn writers_keep_the_optimum_or_say_how_it_changed(problem in problems(0..=6)) {
        let (folder, expected) = (Folder::new(), optimum(&problem).to_f64());
        for name in ["a.mc", "a.csv", "a.el.gz", "a.sparse", "a.qubo", "a.coo", "a.lp"] {
            let notes = mcbb::write(&problem, Format::from_extension(name).unwrap(), folder.path(name)).unwrap();
            let mut value = optimum(&mcbb::load(folder.path(name)).unwrap()).to_f64();
            if let Some(formula) = notes.iter().find_map(|note| note.strip_prefix("original optimum = ")) {
                let words: Vec<&str> = formula.split(' ').collect();
                value = words[0].parse::<f64>().unwrap() + if words[1] == "+" { value } else { -value };
            }
            prop_assert!((value - expected).abs() < 1e-9, "{name}: {value} is not {expected}");
        }
    }
}
