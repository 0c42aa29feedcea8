//! Lists, counts and targets through the command.

use serde_json::json;

use crate::common::*;

const TRIANGLE: &str = "source,target\n=a,b\nb,c\nc,=a\n";

fn with_triangle() -> Folder {
    let folder = Folder::new();
    folder.write("three.csv", TRIANGLE);
    folder
}

#[test]
fn a_list_is_printed_and_saved_in_every_style() {
    let folder = with_triangle();
    let text = folder.run("solve three.csv --solutions 9", 0).out;
    assert!(text.contains("complete   yes\n") && text.contains("solutions  4\n"), "{text}");
    assert!(text.ends_with("    2  \"=a\"=0 b=1 c=1\n    0  \"=a\"=0 b=0 c=0\n"), "{text}");

    let printed = folder.run("solve three.csv --all-optima --json", 0).json();
    assert_eq!(printed["complete"], true);
    assert_eq!(
        printed["solutions"][2],
        json!({"value": 2, "assignment": {"=a": 0, "b": 1, "c": 1}})
    );

    let text = folder.run("solve three.csv --within 1 -o list.csv", 0).out;
    assert!(text.ends_with("solutions  3 in list.csv\n"));
    let table = "\"value\",\"'=a\",\"b\",\"c\"\n2,0,0,1\n2,0,1,0\n2,0,1,1\n";
    assert_eq!(folder.read("list.csv"), table.as_bytes());
    folder.run("solve three.csv --within 1 -o list.tsv", 0);
    assert_eq!(folder.read("list.tsv"), table.replace(',', "\t").as_bytes());
    folder.run("solve three.csv --all-optima --cardinality 4 -o list.csv", 0);
    assert_eq!(folder.read("list.csv"), b"\"value\",\"'=a\",\"b\",\"c\"\n");
}

#[test]
fn every_entry_of_a_stored_list_is_checked() {
    let folder = with_triangle();
    let stored = folder.run("solve three.csv --solutions 4 -o list.json --json", 0).json();
    let verified = folder.run("verify three.csv list.json", 0).out;
    assert!(verified.contains("listed     4") && !verified.contains("complete"));
    let entry = |value: i64, [a, b, c]: [i8; 3]| json!({"value": value, "assignment": {"=a": a, "b": b, "c": c}});
    for (place, false_entry, code, reason) in [
        (3, entry(1, [0, 0, 0]), 1, "solution 4: it claims the value 1"),
        (2, entry(2, [1, 1, 0]), 1, "solution 3 repeats solution 1"),
        (0, entry(0, [1, 1, 1]), 1, "solution 2 is better"),
        (1, entry(2, [0, 1, 2]), 1, "solution 2: the values must"),
        (1, json!(7), 2, "solution 2 needs a value"),
    ] {
        let mut changed = stored.clone();
        changed["solutions"][place] = false_entry;
        folder.write("false.json", changed.to_string());
        folder.run("verify three.csv false.json", code).says(reason);
    }
}

#[test]
fn a_count_is_exact_and_points_to_the_list_for_a_certificate() {
    let folder = with_triangle();
    assert_eq!(folder.run("count three.csv --json", 0).json()["count"], 3);
    assert_eq!(folder.run("count three.csv --bisection --json", 0).json()["count"], 3);
    assert_eq!(folder.run("count three.csv --cardinality 4 --json", 0).json()["count"], 0);
    folder.write("loose.mc", "122 1\n1 2 1\n");
    let text = folder.run("count loose.mc", 0).out;
    assert!(text.contains(&format!("count      {}\ncomplete   yes", 1u128 << 120)), "{text}");

    folder.run("count three.csv --certificate proof", 2).says("solve --all-optima");
    folder.run("solve three.csv --all-optima --certificate proof", 0);
    let verified = folder.run("verify three.csv proof", 0).out;
    assert!(
        verified.contains("listed     3\nquestion   all optima\ncomplete   yes\n"),
        "{verified}"
    );
}

#[test]
fn the_exit_code_says_whether_the_question_was_answered() {
    let folder = Folder::new();
    for line in ["count g05_60.0", "solve g05_60.0 --all-optima"] {
        let folder = Folder::new();
        let line = format!("{line} --checkpoint state --json");
        assert_eq!(folder.run(&format!("{line} --node-limit 0"), 3).json()["complete"], false);
        assert_eq!(folder.run(&line, 0).json()["complete"], true);
    }
    let reached = folder.run("solve g05_100.1 --prove --target 1400 --json", 0).json();
    assert_eq!(reached["stopped_by"], "target");
    folder.run("solve g05_100.1 --target 9999 --node-limit 1", 3);
    folder.run("solve g05_60.0 --target 9999", 0);
}

#[test]
fn the_spectrum_shows_each_level_with_its_degeneracy() {
    let folder = with_triangle();
    folder.run("solve three.csv --plot levels.svg", 2).says("--solutions 100");
    folder.run("solve three.csv --all-optima --plot levels.png", 2).says(".svg");
    let labels = |flags: &str| {
        folder.run(&format!("solve three.csv {flags} --plot levels.svg"), 0);
        let drawing = String::from_utf8(folder.read("levels.svg")).unwrap();
        let texts =
            drawing.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>'));
        texts.skip(1).map(|text| text.1.to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels("--solutions 100"), ["3", "2", "1", "0"]);
    assert_eq!(labels("--solutions 2"), ["≥2", "2"]);
    assert!(labels("--all-optima --cardinality 4").is_empty());
}

#[test]
fn verify_prints_the_question_that_complete_answers() {
    let folder = Folder::new();
    folder.write("ring.mc", "6 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n");
    let questions = [
        ("--solutions 3", "", "the 3 best"),
        ("--solutions 3", "--bisection", "the 3 best"),
        ("--within 2", "", "all within 2 of the optimum"),
        ("--within 2 --solutions 7", "", "the 7 best within 2 of the optimum"),
        ("--all-optima", "", "all optima"),
    ];
    for (list, bisection, question) in questions {
        folder.run(&format!("solve ring.mc {list} {bisection} --certificate proof"), 0);
        let verified = folder.run(&format!("verify ring.mc proof {bisection} --json"), 0).json();
        assert!(verified["question"] == question && verified["complete"] == true, "{verified}");
    }
    // The list of all ten optima, cut down to one, answers only a smaller question.
    let mut records = proof::decode(&folder.read("proof"));
    let list = records.iter_mut().find(|record| record[0] == proof::LIST).unwrap();
    *list = vec![proof::LIST, 1, 1, 1, 0, 1, list[5]];
    folder.write("cut", proof::encode(&records));
    let printed = folder.run("verify ring.mc cut", 0).out;
    assert!(printed.contains("question   at most 1 of the optima\ncomplete   yes"), "{printed}");
}

#[test]
fn verify_is_no_more_confident_than_a_run_that_rounded() {
    let folder = Folder::new();
    let costs = "10000000000000000099 a + 10000000000000000050 b + 10000000000000000001 c";
    folder.write("a.lp", format!("min\n {costs}\nbin\n a b c\nend\n"));
    let lists =
        ["--solutions 1", "--solutions 2", "--solutions 9", "--all-optima", "--within 1e19"];
    for list in
        lists.into_iter().chain(["--within 2e19 --solutions 2", "--all-optima --solutions 1"])
    {
        let line = format!("solve a.lp {list} --certificate proof --json");
        let solved = Ran::from(folder.command(&line).output().unwrap()).json();
        let verified = folder.run("verify a.lp proof --json", 0).json();
        for key in ["status", "complete", "tolerance"] {
            assert_eq!(verified[key], solved[key], "{list}: {key}");
        }
        assert!(list != "--solutions 2" || verified["complete"] == false);
    }
}

#[test]
fn a_huge_list_is_cut_to_what_the_time_limit_has_room_for() {
    let folder = Folder::new();
    let edges: String = (1..60).map(|v| format!("{v} {} {v}\n", v + 1)).collect();
    folder.write("path.mc", format!("60 59\n{edges}"));
    let listed = folder.run("solve path.mc --solutions 1000000000 -t 0.1 --json", 3).json();
    assert!(listed["complete"] == false && listed["stopped_by"] == "time");
    assert_eq!(listed["solutions"][0]["value"], 59 * 60 / 2);
    assert_eq!(listed["solutions"][1]["value"], 59 * 60 / 2 - 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_list_ends_where_the_memory_does() {
    let folder = Folder::new();
    let edges: String = (1..3000).map(|v| format!("{v} {} {v}\n", v + 1)).collect();
    folder.write("path.mc", format!("3000 2999\n{edges}"));
    for presolve in ["", "--no-presolve"] {
        let line = format!("solve path.mc --solutions 1000000000 --threads 1 {presolve} -o a.csv");
        let ran = folder.run_after("ulimit -v 300000", &line);
        assert!(ran.code == Some(3) && ran.out.contains("stopped by memory"), "{}", ran.err);
    }
}
