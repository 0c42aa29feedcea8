//! Results say which variable is which, and what is written reads back.

use crate::common::*;

const NAMES: &str = "source,target,weight\nzed,amy,5\namy,bob,1\n";
const ORDER: &str =
    "Minimize\n obj: - 3 x2 + [ 4 x0*x2 + 8 x1*x2 ]/2\nSubject To\nBinaries\n x0 x1 x2\nEnd\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("names.csv", NAMES);
    folder.write("order.lp", ORDER);
    folder
}

fn assignment_line(ran: &Ran) -> &str {
    ran.out.lines().find(|line| line.starts_with("assignment")).unwrap()
}

#[track_caller]
fn verified(folder: &Folder, problem: &str, solution: &str, value: i64) -> Ran {
    folder.write("solution", solution);
    let ran = folder.run(&format!("verify {problem} solution --json"), 0);
    assert_eq!(ran.json()["value"], value, "{solution}");
    ran
}

/// A dimod model whose only optimum sets every other variable. Its value is minus their count.
fn model_with(labels: &[&str]) -> String {
    let biases: Vec<i32> = [-1, 1].into_iter().cycle().take(labels.len()).collect();
    serde_json::json!({
        "variable_labels": labels, "variable_type": "BINARY", "offset": 0, "linear_biases": biases,
        "quadratic_biases": [], "quadratic_head": [], "quadratic_tail": [],
    })
    .to_string()
}

#[test]
fn named_variables_show_their_names() {
    let folder = folder();
    let ran = folder.run("solve --prove order.lp", 0);
    assert_eq!(assignment_line(&ran), "assignment x2=1 x0=0 x1=0");
    for command in ["solve --prove", "heuristic -m tabu"] {
        let ran = folder.run(&format!("{command} names.csv"), 0);
        let sides = ["assignment zed=0 amy=1 bob=0", "assignment zed=1 amy=0 bob=1"];
        assert!(sides.contains(&assignment_line(&ran)), "{}", ran.out);
    }
    for (entries, line) in [("2 2 -1\n1 2 3\n", "0 1"), ("7 7 -1\n1 7 3\n", "1=0 7=1")] {
        folder.write("a.coo", entries);
        let ran = folder.run("solve --prove a.coo --kind qubo", 0);
        assert_eq!(assignment_line(&ran), format!("assignment {line}"));
    }
}

#[test]
fn a_pipe_gets_the_whole_assignment() {
    let folder = folder();
    folder.write("wide.mc", "30000 1\n1 30000 1\n");
    let ran = folder.run("solve wide.mc", 0);
    let states = assignment_line(&ran).strip_prefix("assignment ").unwrap();
    assert_eq!(states.split(' ').count(), 30000);
    verified(&folder, "wide.mc", states, 1);
}

#[test]
fn a_table_has_labels_and_states() {
    let folder = folder();
    assert_eq!(folder.run("solve --prove order.lp -o a.csv --json", 0).json()["value"], -3);
    assert_eq!(folder.read("a.csv"), b"label,state\nx2,1\nx0,0\nx1,0\n");
    folder.run("heuristic -m tabu order.lp -o a.TSV", 0);
    assert_eq!(folder.read("a.TSV"), b"label\tstate\nx2\t1\nx0\t0\nx1\t0\n");
    let started =
        folder.run("solve order.lp --initial a.TSV --heuristics none --node-limit 0 --json", 0);
    assert_eq!(started.json()["value"], -3);
}

#[test]
fn any_label_stays_text_and_reads_back() {
    let labels = [
        "=1+1",
        "'=1+1",
        "@x",
        "+a",
        "-a",
        "-1",
        "#1",
        "%",
        " padded ",
        "padded",
        "",
        "a,b",
        "a;=b",
        "a\tb",
        "two\nlines",
        "\"q\"",
        "label",
        "007",
        "7",
        "7.0",
        "é",
        "{x}",
        "a\\b",
        "\u{1b}[0m",
    ];
    let folder = folder();
    folder.write("model.json", model_with(&labels));
    for name in ["a.csv", "a.tsv", "a.csv.gz", "a.json.gz", "a.sol"] {
        folder.run(&format!("solve --prove model.json -o {name}"), 0);
        assert_eq!(folder.read(name).starts_with(&[0x1f, 0x8b]), name.ends_with(".gz"));
        let ran = folder.run(&format!("verify model.json {name} --json --quiet"), 0);
        assert_eq!((ran.json()["value"].as_i64(), ran.err.as_str()), (Some(-12), ""), "{name}");
    }
    for row in csv::Reader::from_reader(&folder.read("a.csv")[..]).records() {
        let label = &row.unwrap()[0];
        assert!(label == "-1" || !label.starts_with(['=', '+', '-', '@']), "{label}");
    }
    let ran = folder.run("solve --prove model.json", 0);
    assert!(!assignment_line(&ran).contains(char::is_control));
    verified(&folder, "model.json", assignment_line(&ran), -12);
}

#[test]
fn a_table_reads_back_after_a_spreadsheet_has_sorted_and_saved_it() {
    let folder = folder();
    folder.write("model.json", model_with(&["=b", "a", "c d"]));
    verified(&folder, "model.json", "\u{feff}label;state\r\nc d;1\r\na;0\r\n'=b;1\r\n", -2);
    verified(&folder, "model.json", "label,state\n=b,TRUE\nc d,FALSE\na,FALSE\n", -1);
    verified(&folder, "names.csv", ",0\namy,1\nbob,0\nzed,0\n", 6);
}

#[test]
fn a_faulty_row_is_named() {
    let folder = folder();
    folder.write("path.mc", "3 2\n1 2 5\n2 3 1\n");
    let faults = [
        ("names.csv", "label,state\nzed,n/a\namy,1\nbob,0\n", 2, "line 2: the value `n/a`"),
        ("names.csv", "zed,0\namy,1\nbob,?\n", 2, "line 3: the value `?`"),
        ("names.csv", "label,state\nzed,\namy,1\nbob,0\n", 2, "line 2: expected a label and"),
        ("path.mc", "label,state\n1,n/a\n2,1\n3,0\n", 2, "line 2: the value `n/a`"),
        ("names.csv", "label,state\nzed,0\namy,1\n", 1, "no value for variable `bob`"),
        ("names.csv", "zed 0\namy 1\nbob 0\nzed 1\n", 1, "two values for variable `zed`"),
        ("names.csv", "zed=0 amy=1 bob=0 cy=1\n", 1, "no variable `cy`"),
    ];
    for (problem, solution, code, words) in faults {
        folder.write("sol.csv", solution);
        folder.run(&format!("verify {problem} sol.csv"), code).says(words);
    }
}

#[test]
fn a_row_of_labels_orders_the_states_below_it() {
    let folder = folder();
    let ran = verified(&folder, "names.csv", "amy,bob,zed\n1,0,0\n", 6);
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    verified(&folder, "order.lp", "x1 x2 x0\n0 1 0\n", -3);
}

#[test]
fn a_bare_list_follows_the_declarations_of_an_lp_file() {
    let folder = folder();
    verified(&folder, "order.lp", "0 0 1\n", -3)
        .says("warning: solution: the list has no labels")
        .says("the declared order (x0, x1, x2), for the value -3")
        .says("the order of first appearance (x2, x0, x1) it would give 0");
    let started = "solve order.lp --initial solution --heuristics none --node-limit 0 --json";
    assert_eq!(folder.run(started, 0).says("the declared order").json()["value"], -3);
    let stored =
        r#"{"format":"mcbb-solution","version":1,"value":-3,"assignment":{"x2":1,"x0":0,"x1":0}}"#;
    for labelled in ["x0 0\nx1 0\nx2 1\n", stored] {
        assert!(!verified(&folder, "order.lp", labelled, -3).err.contains("warning"));
    }
    folder.write("constant.lp", "min\n 2 C - b + 4 a\nbounds\n C = 1\nbin\n a b\nend\n");
    verified(&folder, "constant.lp", "0 1\n", 1).says("the declared order (a, b)");
}

#[test]
fn the_order_of_a_bare_list_is_stated_and_a_second_one_is_warned_of() {
    let folder = folder();
    verified(&folder, "names.csv", "0 1 0\n", 6)
        .says("the problem's order (zed, amy, bob)")
        .says("sorted order (amy, bob, zed) it would give 1");
    folder.write("matrix.csv", ",a,b,c\nb,5,0,1\na,0,5,0\nc,0,1,0\n");
    verified(&folder, "matrix.csv", "0 1 0\n", 6).says("the rows' order (b, a, c) it would give 5");
    folder.write("plain.csv", "source,target\nv2,v9\nv9,v10\n");
    let unequivocal = [
        ("plain.csv", "0 1 0".into(), 2, "(v2, v9, v10)"),
        ("g05_60.0", "0".repeat(60), 0, "(1, 2, 3, 4, 5, …, 60)"),
    ];
    for (problem, list, value, order) in unequivocal {
        assert!(!verified(&folder, problem, &list, value).says(order).err.contains("warning"));
    }
}

#[test]
fn an_extension_that_cannot_be_written_is_refused_before_the_input_is_read() {
    let folder = folder();
    let refused = [
        ("solve absent -o", "a.xlsx a.lp a.svg a.json.zip", ".json .csv .tsv"),
        ("heuristic -m tabu absent -o", "a.npy a.MD", ".json .csv .tsv"),
        ("convert absent", "a.gml a.mps a.json a.xlsx.gz", ".mc .csv .sparse .qubo .coo .lp"),
        ("convert absent --to lp", "a.xlsx", ".lp"),
        ("generate absent -o", "a.png a.graphml a.bq", ".mc"),
        ("gaps absent -m greedy -o", "a.xlsx a.tsv a.svg", ".csv .md .json .txt"),
        ("gaps absent -m greedy --plot", "a.png a.pdf a.csv", ".svg"),
    ];
    for (command, names, advised) in refused {
        for name in names.split(' ') {
            let ran = folder.run(&format!("{command} {name}"), 2);
            ran.says("cannot be written as");
            assert!(advised.split(' ').all(|extension| ran.err.contains(extension)), "{}", ran.err);
            assert!(!folder.path(name).exists());
        }
        let input = if command.starts_with("generate") { "g05_60.0" } else { "names.csv" };
        for extension in advised.split(' ').chain(["", ".txt", ".out", ".sol", ".0"]) {
            let name = format!("fine{extension}");
            folder.run(&format!("{} {name}", command.replace("absent", input)), 0);
            std::fs::remove_file(folder.path(&name)).unwrap();
        }
    }
}

#[test]
fn a_flag_overrules_an_extension_and_says_how_to_read_the_file() {
    let folder = folder();
    folder.run("convert names.csv a.bq", 2).says("--to rudy");
    folder.run("convert names.csv a.bq --to rudy", 0).says("read it with --format rudy");
    assert_eq!(folder.run("solve a.bq --format rudy --json", 0).json()["value"], 6);
}

const SCIP: &str = "objective value:       -3\nx2      1 \t(obj:-3)\n";

#[test]
fn scip_leaves_out_zeros_and_adds_variables_of_its_own() {
    let folder = folder();
    let solutions = [
        SCIP.into(),
        format!("solution status: optimal solution found\n{SCIP}"),
        format!("{SCIP}qmatrixvar   -17 \t(obj:1)\nquadobjvar 1 (obj:1)\nx0 1e-12 (obj:0)\n"),
        SCIP.replace("-3\n", "-3.000000001\n").replace(" 1 ", " 0.999999999 "),
    ];
    for solution in solutions {
        assert!(!verified(&folder, "order.lp", &solution, -3).err.contains("warning"));
    }
    verified(&folder, "order.lp", "objective value: 0\n", 0);
    verified(&folder, "order.lp", &format!("{SCIP}z -3 (obj:1)\n"), -3).says("line 3: ignored `z`");
    let faults = [
        (SCIP.replace("x2", "X2"), 1, "no variable `X2`"),
        (format!("{SCIP}x7 0 (obj:0)\n"), 1, "no variable `x7`"),
        (format!("{SCIP}x2 1 (obj:0)\n"), 1, "two values for variable `x2`"),
        (SCIP.replace(" 1 ", " 0.5 "), 1, "must all be 0 or 1"),
        ("objective value: -3\n".into(), 1, "claims the value -3, but has 0"),
        (SCIP.replace(" 1 ", " one "), 2, "line 2: the value `one`"),
        ("solution status: infeasible\nno solution available\n".into(), 2, "no solution"),
    ];
    for (solution, code, words) in faults {
        folder.write("a.sol", solution);
        folder.run("verify order.lp a.sol", code).says(words);
    }
}

#[test]
fn gurobis_constant_and_slacks_are_left_out() {
    let folder = folder();
    let gurobi = "# Objective value = -3\nConstant 1\nx0 -0\nx1 1e-10\nx2 1\nRgR0 2.5\nC4(1) 0\n";
    verified(&folder, "order.lp", gurobi, -3);
    verified(&folder, "order.lp", r#"{"x0": 0, "x1": 0, "x2": 1, "Constant": 1}"#, -3);
    folder.write("own.lp", "min\n C1 + 2 Constant\nbin\n C1 Constant\nend\n");
    verified(&folder, "own.lp", "C1 0\nConstant 1\n", 2);
    folder.write("a.sol", "C1 0\nConstant 1\nC2 1\n");
    folder.run("verify own.lp a.sol", 1).says("no variable `C2`");
}
