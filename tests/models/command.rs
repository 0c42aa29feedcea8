//! What the command prints and stores speaks of the user's own variables.

use serde_json::json;

use crate::common::Folder;

/// The best is n = 1000 and m = −3, with the value 2009.
const WIDE: &str = "Maximize\n 2 n + [ 2 m ^ 2 ] / 2\nSubject To\n cap: n + m <= 997\nBounds\n -3 <= m <= 2\n\
    Generals\n n m\nEnd\n";

#[test]
fn solution_files_hold_integers() {
    let folder = Folder::new();
    folder.write("a.lp", WIDE);
    let answer = folder.run("solve --prove a.lp --json", 0).json();
    assert_eq!(
        (&answer["value"], &answer["assignment"]),
        (&json!(2009), &json!({"n": 1000, "m": -3}))
    );
    assert!(folder.run("solve --prove a.lp", 0).out.contains("n=1000 m=-3"));
    for name in ["best.json", "best.csv"] {
        folder.run(&format!("solve --prove a.lp --output {name}"), 0);
        assert_eq!(folder.run(&format!("verify a.lp {name} --json"), 0).json()["value"], 2009);
        folder.run(&format!("solve --prove a.lp --initial {name}"), 0);
    }
    folder.run("solve a.lp --solutions 4 --output list.json", 0);
    assert_eq!(folder.run("verify a.lp list.json --json", 0).json()["listed"], 4);
    folder.write("broken", "n 1001\nm -3\n");
    folder.run("verify a.lp broken", 1).says("`cap`");
}

#[test]
fn parts_are_flags_of_every_command() {
    let folder = Folder::new();
    folder.run("generate random -n 16 -d 50 --seed 1 -o graph", 0);
    let run =
        |line: &str, code| folder.run(&format!("{line} --parts 3 --balanced --json"), code).json();
    run("solve --prove graph --node-limit 0 --checkpoint state --certificate proof", 3);
    let answer =
        run("solve --prove graph --checkpoint state --certificate proof --output best.json", 0);
    let parts: Vec<_> = answer["assignment"].as_object().unwrap().values().collect();
    assert!((0..3).all(|part| (5..=6).contains(&parts.iter().filter(|&&own| own == part).count())));
    assert_eq!(run("verify graph proof", 0)["status"], "optimal");
    assert_eq!(run("verify graph best.json", 0)["value"], answer["value"]);
    assert!(run("bound graph", 0)["bound"].as_f64() >= answer["value"].as_f64());
    folder.run("verify graph proof --parts 3", 1).says("another instance");
    folder.run("solve graph --balanced", 2).says("--parts");
    folder.run("solve graph --parts 3 --bisection", 2).says("balanced");
}

#[test]
fn a_format_without_integers_gets_bits_and_penalties() {
    let folder = Folder::new();
    folder.write("a.lp", WIDE.replace("997", "7").replace("n + m <=", "n + m + [ m ^ 2 ] <="));
    let optimum = folder.run("solve --prove a.lp --json", 0).json()["value"].as_i64().unwrap();
    let note = folder.run("convert a.lp a.coo", 0).says("restated exactly").err.clone();
    let offset = note.split("original optimum = ").nth(1).unwrap().split(' ').next().unwrap();
    let found = folder.run("solve --prove a.coo --json", 0).json()["value"].as_i64().unwrap();
    assert_eq!(offset.parse::<i64>().unwrap() - found, optimum);
}
