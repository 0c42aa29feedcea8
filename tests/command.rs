//! The command as its users run it: output, limits, signals and exit codes.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::common::*;
use serde_json::json;

/// A graph that no test has time to prove.
#[cfg(unix)]
fn with_hard_graph() -> Folder {
    let folder = Folder::new();
    folder.run("generate random -n 250 -o hard", 0);
    folder
}

#[test]
fn a_proof_prints_the_designed_json_and_its_solution_verifies() {
    let folder = Folder::new();
    let result = folder
        .run("solve --prove g05_60.0 --json --output best.json", 0)
        .says("60 vertices")
        .json();
    for (key, expected) in [
        ("status", json!("optimal")),
        ("sense", json!("max")),
        ("value", json!(536)),
        ("bound", json!(536)),
        ("gap", json!(0.0)),
        ("stopped_by", json!(null)),
    ] {
        assert_eq!(result[key], expected);
    }
    assert!(
        result["nodes"].is_u64()
            && result["seconds"].is_f64()
            && result["assignment"]["60"].is_u64()
    );
    assert_eq!(folder.run("verify g05_60.0 best.json --json", 0).json()["value"], 536);
    folder.run("verify g05_60.1 best.json", 1).says("claims the value 536");
    let restarted =
        folder.run("solve g05_60.0 --initial best.json --heuristics none --node-limit 0 --json", 0);
    assert_eq!(restarted.json()["value"], 536);
}

#[test]
fn each_limit_gives_a_cut_a_valid_bound_and_exit_code_3() {
    let folder = Folder::new();
    for (limit, reason) in
        [("--time-limit 0", "time"), ("--node-limit 1", "nodes"), ("--gap 0.02", "gap")]
    {
        let result = folder.run(&format!("solve --prove g05_100.1 --json {limit}"), 3).json();
        assert_eq!(
            (&result["status"], &result["stopped_by"]),
            (&json!("feasible"), &json!(reason))
        );
        assert!(result["value"].as_i64() <= Some(1425) && Some(1425) < result["bound"].as_i64());
        assert!(reason != "gap" || result["gap"].as_f64() <= Some(0.02));
    }
    for bound in ["clarabel", "ilp", "cycle"] {
        let result = folder
            .run(&format!("solve g05_100.1 --json --time-limit 0.2 --bound {bound}"), 0)
            .json();
        assert!(result["stopped_by"] == "time" && Some(1425) < result["bound"].as_i64());
    }
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_search_with_its_result_and_a_checkpoint() {
    use std::io::{BufRead, BufReader};
    use std::process::Command;

    for signal in ["-INT", "-TERM", "-HUP"] {
        let folder = with_hard_graph();
        let mut command = folder.command("solve --prove hard --json -v --checkpoint state");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with("presolve")));
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let ran = Ran::from(child.wait_with_output().unwrap());
        assert_eq!((ran.code, &ran.json()["stopped_by"]), (Some(3), &json!("interrupt")));
        let resumed = folder.run("solve hard --json --node-limit 0 --checkpoint state", 0).json();
        assert_eq!(
            [&resumed["value"], &resumed["bound"]],
            [&ran.json()["value"], &ran.json()["bound"]]
        );
    }
}

#[test]
fn a_large_graph_gets_a_cut_and_an_sdp_bound() {
    // G1 of the G-set: its best known cut is 11624, and its basic SDP value 12083.2.
    let folder = Folder::new();
    folder.run("generate random -n 800 -d 6 --seed 8001 -o G1", 0);
    let result = folder.run("solve G1 --json", 0).says("--prove").json();
    assert!(
        (11500..=11624).contains(&result["value"].as_i64().unwrap())
            && result["bound"].as_i64() >= Some(12083)
    );
    let bound = folder.run("bound G1 --cuts none --json", 0).json()["bound"].as_f64().unwrap();
    assert!((12083.1..12085.0).contains(&bound), "{bound}");
}

#[test]
fn bad_input_and_usage_exit_with_2() {
    let folder = Folder::new();
    folder.write("bad.mc", "2 1\n1 2 one\n");
    let cases = [
        ("solve bad.mc", "bad.mc, line 2: the weight `one` is not a number"),
        ("solve g05_60_0", "did you mean `g05_60.0`"),
        ("solve g05_60.0 --time-limit -1", "seconds"),
        ("solve g05_60.0 --gap NaN", "gap"),
        ("solve g05_60.0 --heuristics luck", "choose from greedy"),
        ("solve g05_60.0 --output missing/out", "missing/out"),
        ("solve g05_60.0 --certificate missing/out", "missing/out"),
        ("solve bad.mc --output ./bad.mc", "two purposes"),
        ("gaps bad.mc --output bad.mc", "two purposes"),
        ("gaps g05_60.0 --output out --plot out", "two purposes"),
        ("heuristic g05_60.0 --method qp --beta 3", "beta"),
        ("generate torus --size 2x9", "at least 3"),
        ("convert g05_60.0 out.mtx", "cannot be written"),
    ];
    for (line, words) in cases {
        assert!(folder.run(line, 2).says(words).out.is_empty());
    }
}

#[test]
fn a_file_wins_over_the_catalogue_and_the_sense_is_honoured() {
    let folder = Folder::new();
    folder.write("g05_60.0", "3 2\n1 2 5\n2 3 -2\n");
    assert_eq!(folder.run("solve g05_60.0 --json", 0).json()["value"], 5);
    assert_eq!(folder.run("solve g05_60.0 --json --minimize", 0).json()["value"], -2);
}

#[test]
fn spins_come_from_standard_input_and_go_back_under_their_labels() {
    let folder = Folder::new();
    let mut child = folder
        .command("solve - --json -q")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"# vartype=SPIN\n4 9 1.5\n4 4 1\n").unwrap();
    let result = Ran::from(child.wait_with_output().unwrap()).json();
    assert_eq!(
        (&result["value"], &result["assignment"]),
        (&json!(-2.5), &json!({"4": -1, "9": 1}))
    );
}

#[test]
fn plain_lists_are_evaluated() {
    let folder = Folder::new();
    folder.write("path.mc", "3 2\n1 2 5\n2 3 2\n");
    for list in [
        "0 1 1",
        "-1\n1\n+1\n",
        "[1, 0, 0]",
        "011",
        "[1. -1. -1.]",
        "[False  True  True]",
        r#"{"1": 0, "2": 1, "3": 1}"#,
        "vertex,side\n3,1\n1,0\n2,1\n",
    ] {
        folder.write("list", list);
        assert_eq!(folder.run("verify path.mc list --json", 0).json()["value"], 5, "{list}");
    }
    for (list, code) in [("0 1", 1), ("0 1 2", 1), ("0 1 -1", 1), ("0 x 1", 2), ("+--", 2)] {
        folder.write("list", list);
        folder.run("verify path.mc list", code);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let mut command = folder.command("generate random -n 1000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 8]).unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""));
}

#[test]
fn a_gap_study_survives_a_bad_file_and_keeps_names_as_text() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("set")).unwrap();
    // Windows allows no `<` in a file's name.
    let (name, escaped) = if cfg!(windows) { ("=a&b", "=a&amp;b") } else { ("=a<b", "=a&lt;b") };
    folder.run(&format!("generate g05_60.1 -o set/{name}.mc"), 0);
    folder.write("set/broken.mc", "?");
    folder.write("values.tsv", "value\tfile\tstatus\n540\tg05_60.0\tbest-known\n");
    let study = "gaps set g05_60.0 --values values.tsv --methods circut,gw -M 1,20 -N 5,10";
    let report = folder.run(&format!("{study} --json --plot gaps.svg"), 2).says("broken.mc").json();
    let rows = report["instances"].as_array().unwrap();
    assert_eq!(rows.len(), 10);
    assert_eq!(
        [&rows[3]["method"], &rows[3]["optimum"], &rows[3]["reference"], &rows[3]["hit_rate"]],
        [&json!("circut M=20 N=10"), &json!(532), &json!("proved"), &json!(1.0)]
    );
    assert_eq!(
        [&rows[8]["reference"], &rows[8]["gap"]],
        [&json!("file, unproved"), &json!(4.0 / 540.0)]
    );
    let plot = String::from_utf8(folder.read("gaps.svg")).unwrap();
    assert!(plot.contains(escaped) && plot.contains("M = 20"));
    assert!(folder.run(&format!("{study} --csv"), 2).out.contains(&format!("instance,'{name},gw")));
    assert!(
        folder.run(&format!("{study} --markdown"), 2).out.contains(&format!("| {escaped} | gw |"))
    );
    assert!(folder.run("gaps g05_60 --methods greedy", 0).out.contains("mean of 10"));
}

#[test]
fn an_ignored_parameter_gets_a_warning_and_a_used_one_does_not() {
    let folder = Folder::new();
    let cases = [
        ("heuristic g05_60.0 -m tabu -N 10", "heuristic g05_60.0 -m circut -N 10", "perturbations"),
        ("solve g05_60.0 --steps 5", "solve g05_60.0 --steps 5 --heuristics tabu", "steps"),
        ("gaps g05_60.0 -m gw --rho 1,2", "gaps g05_60.0 -m gw,rank1 --rho 1,2", "rho"),
        (
            "bound g05_60.0 --bound cycle --cuts none -t 0",
            "bound g05_60.0 --cuts none -t 0",
            "cuts",
        ),
    ];
    for (ignoring, using, name) in cases {
        folder.run(ignoring, 0).says(&format!("`{name}` is ignored"));
        assert!(!folder.run(using, 0).err.contains("warning"), "{using}");
    }
}

#[test]
fn the_default_bound_is_no_weaker_than_the_root_of_a_search() {
    let folder = Folder::new();
    for (name, optimum) in [("g05_80.3", 923.0), ("pm1s_80.0", 79.0)] {
        let bound = |line: String, code| folder.run(&line, code).json()["bound"].as_f64().unwrap();
        let code = if name == "g05_80.3" { 3 } else { 0 };
        let root = bound(format!("solve {name} --prove --node-limit 1 --threads 1 --json"), code);
        assert!((optimum..=root).contains(&bound(format!("bound {name} --json"), 0)), "{name}");
    }
}
