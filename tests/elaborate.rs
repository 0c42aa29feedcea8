//! What `mcbb elaborate` refuses. Its proofs are tested with their checker, in `lean/tests`.

use crate::common::Folder;

#[test]
fn a_problem_that_a_plain_proof_cannot_be_about_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.run("solve g05_60.0 --prove --certificate certificate", 0);
    folder.write("cubic.txt", "1 2 3 1\n1 2\n");
    for (input, reason) in [
        ("g05_60.0 --cardinality 3", "has constraints"),
        ("g05_60.0 --parts 3", "parts"),
        ("cubic.txt --format isinglist", "products"),
    ] {
        folder.run(&format!("elaborate {input} certificate -o proof"), 2).says(reason);
    }
    folder.run("elaborate g05_60.0 certificate -o certificate", 2).says("two purposes");
    assert!(!folder.path("proof").exists());
}

#[test]
fn a_false_certificate_gives_no_proof() {
    let folder = Folder::new();
    folder.run("solve g05_60.0 --prove --certificate certificate", 0);
    folder.run("elaborate g05_60.1 certificate -o proof", 1).says("another instance");
    let whole = folder.read("certificate");
    folder.write("short", &whole[..whole.len() - 1]);
    folder.run("elaborate g05_60.0 short -o proof", 1).says("truncated");
    assert!(!folder.path("proof").exists());
    assert!(folder.run("elaborate g05_60.0 certificate -o -", 0).out.starts_with("mcbb-proof 1\n"));
}
