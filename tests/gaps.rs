//! Gap studies of a user's own programs, and the optima that a study keeps.

use serde_json::{Value, json};

use crate::common::{Folder, Ran};

/// A path on three vertices, whose maximum cut is 7.
const PATH: &str = "3 2\n1 2 3\n2 3 4\n";

/// Runs `line` with these programs as well.
fn study(folder: &Folder, line: &str, programs: &[&str]) -> Ran {
    let mut command = folder.command(line);
    programs.iter().for_each(|program| _ = command.args(["--program", program]));
    Ran::from(command.output().unwrap())
}

fn row<'a>(report: &'a Value, method: &str) -> &'a Value {
    report["instances"].as_array().unwrap().iter().find(|row| row["method"] == method).unwrap()
}

#[test]
fn the_command_itself_can_be_a_program_on_a_catalogue_instance() {
    let own = env!("CARGO_BIN_EXE_mcbb");
    let printing = format!("a='{own}' heuristic -m greedy --json --seed {{seed}}");
    let writing = format!("b='{own}' heuristic {{input}} -m greedy --seed={{seed}} -o {{output}}");
    let ran = study(&Folder::new(), "gaps g05_60.0 -m greedy --json", &[&printing, &writing]);
    let report = ran.json();
    assert_eq!(row(&report, "a")["failures"], 0, "{}", ran.err);
    assert_eq!(row(&report, "a")["mean"], row(&report, "greedy")["mean"]);
    assert_eq!(row(&report, "b")["mean"], row(&report, "greedy")["mean"]);
}

#[cfg(unix)]
#[test]
fn a_program_that_fails_becomes_a_marked_row() {
    let folder = Folder::new();
    folder.write("path.mc", PATH);
    folder.write("liar", r#"echo '{"value": 7, "assignment": {"1": 0, "2": 0, "3": 1}}'"#);
    folder.write("moody", "echo searching; if [ $1 -lt 2 ]; then echo 0 1 0; else echo 0 0 0; fi");
    let programs = [
        "liar=sh liar",
        "moody=sh moody {seed}",
        "crash=sh -c 'echo =oops >&2; exit 3'",
        "hang=sh -c 'sleep 100 & sleep 100'",
        "flood=yes",
        "nonsense=echo 0 1 banana",
        "short=sh -c 'echo 0 1'",
        "silent=true",
        "absent=./absent",
    ];
    let line = "gaps path.mc --only-programs --seeds 4 --program-limit 0.25 --plot plot.svg --json";
    let ran = study(&folder, line, &programs);
    assert_eq!(ran.code, Some(0), "{}", ran.err);
    let report = ran.json();
    assert_eq!(
        [&row(&report, "liar")["best"], &row(&report, "liar")["tts"]],
        [&json!(4), &json!(null)]
    );
    let moody = row(&report, "moody");
    assert_eq!(
        [&moody["hit_rate"], &moody["gap"], &moody["failures"]],
        [&json!(0.5), &json!(0.5), &json!(0)]
    );
    let time = |key: &str| moody[key].as_f64().unwrap();
    assert!((time("tts") / time("seconds") - 6.6439).abs() < 1e-4);
    assert!(time("tts_low") < time("tts") && time("tts") < time("tts_high"));
    let causes = [
        ("crash", "3: =oops"),
        ("hang", "killed after 0.25 s"),
        ("flood", "it w"),
        ("nonsense", "its answer"),
        ("short", "2 values for 3"),
        ("silent", "no answer"),
        ("absent", "did not start"),
    ];
    for (method, cause) in causes {
        let row = row(&report, method);
        assert!(row["error"].as_str().unwrap().contains(cause), "{row}");
        assert_eq!(
            [&row["failures"], &row["best"], &row["hit_rate"]],
            [&json!(4), &json!(null), &json!(0.0)]
        );
    }
    let plot = String::from_utf8(folder.read("plot.svg")).unwrap();
    assert!(plot.contains("4 of 4 failed") && !plot.contains("NaN"));
}

#[cfg(unix)]
#[test]
fn a_file_name_is_one_argument_and_an_answer_must_obey_the_constraints() {
    let (folder, name) = (Folder::new(), "a; touch $(hacked) {seed}.mc");
    std::fs::create_dir(folder.path("set")).unwrap();
    folder.write(&format!("set/{name}"), PATH);
    folder.write("checks", "test $# = 1 && test -f \"$1\" && echo 0 1 0");
    let report = study(&folder, "gaps set -m greedy --json", &["own=sh checks"]).json();
    assert_eq!(row(&report, "own")["hit_rate"], 1.0);
    let report =
        study(&folder, "gaps set -m tabu --cardinality 2 --json", &["own=sh checks"]).json();
    assert!(row(&report, "own")["error"].as_str().unwrap().contains("cardinality"));
}

#[test]
fn senseless_programs_are_refused() {
    for (program, cause) in [
        ("a", "NAME=COMMAND"),
        ("a='b", "quote"),
        ("gw=b", "two methods"),
        ("a=b {time}", "--time-limit"),
    ] {
        assert_eq!(study(&Folder::new(), "gaps g05_60.0", &[program]).says(cause).code, Some(2));
    }
}

#[test]
fn kept_optima_serve_only_the_problem_that_they_were_proved_for() {
    let folder = Folder::new();
    folder.write("path.mc", PATH);
    let reference = |flags: &str| {
        let line = format!("gaps path.mc -m tabu --seeds 1 --values kept.tsv --json {flags}");
        let report = folder.run(&line, 0).json();
        json!([row(&report, "tabu")["reference"], row(&report, "tabu")["optimum"]])
    };
    assert_eq!(reference(""), json!(["proved", 7]));
    assert_eq!(reference(""), json!(["file", 7]));
    assert_eq!(reference("--cardinality 0"), json!(["proved", 0]));
    folder.write("path.mc", PATH.replace('4', "5"));
    assert_eq!(reference(""), json!(["proved", 8]));
    assert_eq!(reference("--cardinality 0"), json!(["proved", 0]));
    assert_eq!(reference(""), json!(["file", 8]));

    let report = folder.run("gaps . -m tabu --seeds 1 --values kept.tsv --json", 0).json();
    assert_eq!(report["instances"].as_array().unwrap().len(), 1);

    folder.write("path.mc", PATH);
    folder.write("kept.tsv", include_str!("data/optima-1.tsv"));
    assert_eq!(reference(""), json!(["file", 7]));
    folder.write("kept.tsv", "other 5\n");
    assert_eq!(reference(""), json!(["proved", 7]));
    assert_eq!(folder.read("kept.tsv"), b"other 5\n");
}
