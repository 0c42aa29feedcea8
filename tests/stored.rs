//! What users stored with a release opens whole.
//!
//! The samples in `tests/data/v1` come from the first release, and those in `v2` and `v3` from the first to
//! write that version. They must never be regenerated. Most inputs have a solution (`.json`), a whole
//! certificate, and the checkpoint (`.state`) and certificate (`.proof`) of a run that stopped after two nodes.

use crate::common::*;

fn samples(version: &str) -> Folder {
    let folder = Folder::new();
    let source = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(version);
    for entry in std::fs::read_dir(source).unwrap().flatten() {
        std::fs::copy(entry.path(), folder.path(&entry.file_name().to_string_lossy())).unwrap();
    }
    folder
}

/// Verifies `file`, and returns the report.
#[track_caller]
fn holds(folder: &Folder, input: &str, file: &str, optimum: f64) -> serde_json::Value {
    let report = folder.run(&format!("verify {input} {file} --json"), 0).json();
    assert!((report["value"].as_f64().unwrap() - optimum).abs() < 1e-12, "{file}: {report}");
    report
}

#[track_caller]
fn proves(folder: &Folder, input: &str, file: &str, optimum: f64) {
    assert_eq!(holds(folder, input, file, optimum)["status"], "optimal", "{file}");
}

#[track_caller]
fn resumes(folder: &Folder, input: &str, [state, proof]: [&str; 2], options: &str, optimum: f64) {
    let line =
        format!("solve --prove {input} --checkpoint {state} --certificate {proof} {options}");
    folder.run(&line, 0).says("resuming after 2 nodes");
    proves(folder, input, proof, optimum);
}

#[track_caller]
fn opens_whole(folder: &Folder, input: &str, options: &str, optimum: f64) {
    let file = |extension: &str| format!("{}.{extension}", input.split_once('.').unwrap().0);
    holds(folder, input, &file("json"), optimum);
    proves(folder, input, &file("certificate"), optimum);
    resumes(folder, input, [&file("state"), &file("proof")], options, optimum);
}

#[test]
fn version_1_of_a_qubo_opens_with_both_kinds_of_dual_point() {
    let folder = samples("v1");
    let solution = folder.run("verify model.coo solution.json --json", 0).json();
    let optimum = solution["value"].as_f64().unwrap();
    proves(&folder, "model.coo", "sdp.certificate", optimum);
    proves(&folder, "model.coo", "cycles.certificate", optimum);
    resumes(&folder, "model.coo", ["state", "proof"], "", optimum);
}

#[test]
fn version_1_keeps_the_numbering_of_named_variables_and_the_rounding_of_floats() {
    let folder = samples("v1");
    opens_whole(&folder, "model.lp", "", 182.0);
    opens_whole(&folder, "names.csv", "", 443.5);
    opens_whole(&folder, "floats.mc", "", 47.0235806223023);
}

#[test]
fn version_2_opens_with_rows_recovered_penalties_and_flows() {
    let folder = samples("v2");
    opens_whole(&folder, "rows.lp", "", 310.0);
    opens_whole(&folder, "penalty.coo", "", -7243.0);
    holds(&folder, "field.mc", "field.json", 80.0);
    proves(&folder, "field.mc", "field.certificate", 80.0);
}

#[test]
fn version_2_opens_with_a_whole_list() {
    let folder = samples("v2");
    opens_whole(&folder, "ties.mc", "--all-optima", 195.0);
    for proof in ["ties.certificate", "ties.proof"] {
        let report = holds(&folder, "ties.mc", proof, 195.0);
        assert!(report["listed"] == 5 && report["complete"] == true, "{report}");
    }
}

#[test]
fn version_2_keeps_float_rows_exact() {
    let folder = samples("v2");
    opens_whole(&folder, "floats.lp", "", 57.0);
    folder.run("verify floats.lp floats.certificate", 0).says("the certificate is for exact rows");
    // With the default tolerance, the row `load` has room for an eleventh variable.
    let tolerant = folder.run("solve floats.lp --prove --json", 0).json();
    assert!(tolerant["value"].as_f64().unwrap() > 57.0 && tolerant["violation"] == 1e-17);
}

#[test]
fn version_3_opens_with_symmetry_and_with_each_kind_of_row() {
    let folder = samples("v3");
    opens_whole(&folder, "symmetric.mc", "", 52.0);
    opens_whole(&folder, "quadratic.lp", "", -189.0);
    opens_whole(&folder, "tolerance.lp", "", -187.0);
    opens_whole(&folder, "simplex.lp", "", -121.0);
}

#[test]
fn version_3_keeps_the_bits_of_integers_and_parts_and_the_terms_of_a_polynomial() {
    let folder = samples("v3");
    opens_whole(&folder, "integers.lp", "", -421.0);
    opens_whole(&folder, "parts.mc --parts 3", "", 280.0);
    opens_whole(&folder, "polynomial.opb", "", -308.0);
}

#[test]
fn version_3_opens_with_proofs_of_whole_blocks_and_with_reweighing() {
    let folder = samples("v3");
    for (name, optimum) in [("elimination", 317.0), ("packing", -46.0), ("reweighed", -182.0)] {
        holds(&folder, &format!("{name}.lp"), &format!("{name}.json"), optimum);
        proves(&folder, &format!("{name}.lp"), &format!("{name}.certificate"), optimum);
    }
    let report = folder.run("verify clauses.lp clauses.certificate --json", 0).json();
    assert_eq!(report["status"], "infeasible");
}

#[test]
fn a_count_resumes_from_a_version_3_checkpoint() {
    let folder = samples("v3");
    let ran = folder.run("count count.mc --checkpoint count.state --json", 0);
    ran.says("resuming after 2 nodes");
    let counted = ran.json();
    assert!(counted["value"] == 158 && counted["count"] == 10, "{counted}");
}

#[test]
fn a_bisection_resumes_from_a_version_1_checkpoint() {
    let folder = Folder::new();
    folder.write("graph.mc", include_bytes!("data/v1/bisection.mc"));
    folder.write("state", include_bytes!("data/v1/bisection.state"));
    let line = "solve graph.mc --bisection --minimize --prove --threads 1 --json";
    let resumed = folder.run(&format!("{line} --checkpoint state"), 0).json();
    assert!(resumed["status"] == "optimal" && resumed["value"] == 79, "{resumed}");
    let sides = resumed["assignment"].as_object().unwrap();
    assert_eq!(2 * sides.values().filter(|&side| side == 1).count(), sides.len());
}
