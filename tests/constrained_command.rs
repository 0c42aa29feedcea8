//! Constraints through the command.

use crate::common::*;

const PATH: &str = "5 4\n1 2 1\n2 3 2\n3 4 3\n4 5 4\n";
const PARITY: &str = "min\n x + y\nst\n odd: 2 x + 2 y + 2 z = 3\nbin\n x y z\nend\n";

#[test]
fn every_command_takes_a_cardinality() {
    let folder = Folder::new();
    folder.write("path.mc", PATH);
    let solved = folder.run("solve path.mc --cardinality 1 --prove --certificate proof --json", 0);
    assert_eq!(solved.says("4 edges, 1 constraint").json()["value"], 7);
    assert_eq!(folder.run("verify path.mc proof --cardinality 1 --json", 0).json()["bound"], 7);
    folder.run("verify path.mc proof", 1);
    assert_eq!(
        folder.run("heuristic -m tabu path.mc --cardinality 1 --json", 0).json()["value"],
        7
    );
    let bound = folder.run("bound path.mc --cardinality 1 --json", 0).json();
    assert!((7.0..10.0).contains(&bound["bound"].as_f64().unwrap()));
    assert!(folder.run("gaps path.mc -m tabu --cardinality 1 --csv", 0).out.contains(",7,"));
    folder.run("gaps path.mc -m tabu --cardinality 6", 2).says("infeasible");
    assert_eq!(
        folder.run("solve path.mc --cardinality 6 --json", 0).json()["status"],
        "infeasible"
    );
}

#[test]
fn a_result_without_an_assignment_shows_none() {
    let folder = Folder::new();
    folder.write("a.lp", PARITY);
    folder.write("out.csv", "label,state\nx,1\n");
    let solved = folder.run("solve a.lp --prove --certificate proof -o out.csv", 0).out;
    let verified = folder.run("verify a.lp proof", 0).out;
    let tried = folder.run("heuristic a.lp -m greedy -o out.json", 3).out;
    assert!(solved.contains("infeasible") && tried.contains("unknown"));
    assert!(verified.contains("certificate") && verified.contains("infeasible"));
    for word in ["value", "bound", "gap", "assignment"] {
        assert!([&solved, &verified, &tried].iter().all(|out| !out.contains(word)), "{word}");
    }
    assert_eq!(folder.read("out.csv"), b"label,state\n");
    folder.run("verify a.lp out.json", 2).says("has no assignment");
    let json = folder.run("solve a.lp --json", 0).json();
    assert!(["value", "gap", "assignment"].iter().all(|key| json.get(key).unwrap().is_null()));
}

#[test]
fn a_broken_row_is_named() {
    let folder = Folder::new();
    folder.write("a.lp", PARITY.replace("= 3", "= 4"));
    folder.write("start", "x=1 y=0 z=0");
    folder.run("verify a.lp start", 1).says("constraint `odd`: its sum is 2, but must be 4");
    folder.run("solve a.lp --initial start", 2).says("constraint `odd`");
}

#[test]
fn a_bisection_verifies_with_either_side_the_larger() {
    let folder = Folder::new();
    folder.write("path.mc", PATH);
    folder.run("solve path.mc --bisection --minimize --prove --certificate proof", 0);
    let verified = folder.run("verify path.mc proof --bisection --minimize --json", 0).json();
    assert!(verified["status"] == "optimal" && verified["value"] == 2);
    for (sides, code) in [("1 1 0 0 0", 0), ("0 0 1 1 1", 0), ("1 0 0 0 0", 1)] {
        folder.write("sides", sides);
        folder.run("verify path.mc sides --bisection", code);
    }
}

#[test]
fn a_bisection_has_an_answer_however_soon_it_stops() {
    let folder = Folder::new();
    folder.run("generate random -n 3001 -d 0.2 -o big.mc", 0);
    for limit in ["-t 0", "--node-limit 0 --heuristics none"] {
        let result = folder.run(&format!("solve big.mc --bisection {limit} --json -o cut.json"), 0);
        assert_eq!(result.json()["status"], "feasible");
        folder.run("verify big.mc cut.json --bisection", 0);
    }
    folder.run("gaps big.mc --bisection -m circut -M 1 -N 0 --seeds 1 --prove-limit 0", 0);
}

#[test]
fn a_run_that_stops_without_an_assignment_is_unknown() {
    let folder = Folder::new();
    let row = "5 x + 7 y + 11 z + 13 w + 17 v = 26";
    folder.write("a.lp", format!("min\n x + y\nst\n {row}\nbin\n x y z w v\nend\n"));
    let out = folder.run("solve a.lp --node-limit 0 --heuristics none --no-presolve", 3).out;
    assert!(out.contains("unknown") && out.contains("bound") && !out.contains("value"), "{out}");
}
