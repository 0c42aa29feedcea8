//! Runs that stop or are killed go on to the optimum.

use std::process::Stdio;
use std::time::Duration;

use crate::common::*;

const FILES: &str = "--checkpoint state --certificate proof --json";

#[track_caller]
fn finishes(folder: &Folder, input: &str, optimum: i64) {
    assert_eq!(folder.run(&format!("solve --prove {input} {FILES}"), 0).json()["value"], optimum);
    let verified = folder.run(&format!("verify {input} proof --json"), 0).json();
    assert!(verified["status"] == "optimal" && verified["value"] == optimum);
}

#[test]
fn a_search_resumes_on_any_number_of_threads() {
    let folder = Folder::new();
    for (round, threads) in [1, 3, 2].into_iter().enumerate() {
        let result = folder
            .run(&format!("solve --prove g05_100.1 --node-limit 7 --threads {threads} {FILES}"), 3)
            .json();
        assert_eq!(result["nodes"], 7 * (round + 1));
    }
    finishes(&folder, "g05_100.1", 1425);
    finishes(&folder, "g05_100.1", 1425);
}

#[test]
fn a_search_survives_being_killed_twenty_times() {
    let folder = Folder::new();
    for kill in 0..20 {
        let mut command =
            folder.command(&format!("solve --prove pm1d_100.1 --threads {} {FILES}", 1 + kill % 2));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(kill * 137 % 290));
        child.kill().unwrap();
        let killed = if cfg!(windows) { Some(1) } else { None };
        assert!([killed, Some(0)].contains(&child.wait().unwrap().code()));
    }
    finishes(&folder, "pm1d_100.1", 324);
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused_and_left_alone() {
    let folder = Folder::new();
    folder.run(&format!("solve g05_100.1 --node-limit 3 {FILES}"), 0);
    let (state, proof) = (folder.read("state"), folder.read("proof"));
    folder.run(&format!("solve g05_100.2 {FILES}"), 2).says("another instance");
    folder.run("solve g05_100.1 --checkpoint state", 2).says("--certificate");
    folder.run("solve g05_100.1 --checkpoint state --bisection", 2).says("--bisection");
    folder.run("solve g05_100.1 --checkpoint proof", 2).says("not a checkpoint");
    let mut flipped = state.clone();
    flipped[state.len() / 2] ^= 1;
    for damaged in [&flipped[..], &state[..state.len() - 1], &[]] {
        folder.write("damaged", damaged);
        folder
            .run("solve g05_100.1 --checkpoint damaged --certificate proof", 2)
            .says("cannot resume");
        assert_eq!(folder.read("damaged"), damaged);
    }
    folder.write("short", &proof[..200]);
    folder
        .run("solve g05_100.1 --checkpoint state --certificate short", 2)
        .says("not the certificate");
    assert_eq!((folder.read("state"), folder.read("proof")), (state, proof));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_the_answer_is_still_printed() {
    let folder = Folder::new();
    folder.run("solve --prove g05_60.0 --certificate /dev/full", 2).says("/dev/full");
    assert!(
        folder
            .run("solve --prove g05_60.0 --output /dev/full", 2)
            .says("/dev/full")
            .out
            .contains("536")
    );
    // A limit on the size of files lets the certificate begin, and then fail.
    let ran =
        folder.run_after("trap '' XFSZ; ulimit -f 64", &format!("solve --prove g05_80.3 {FILES}"));
    assert_eq!((ran.says("proof").code, &ran.json()["value"]), (Some(2), &923.into()));
    finishes(&folder, "g05_80.3", 923);
}

#[test]
fn a_second_run_on_the_same_files_is_refused_until_the_first_is_killed() {
    let folder = Folder::new();
    folder.run("generate random -n 250 -o hard", 0);
    let mut command = folder.command(&format!("solve --prove hard --threads 1 {FILES}"));
    let mut first = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !folder.path("state").exists() {
        std::thread::sleep(Duration::from_millis(5));
    }
    for files in [FILES, "--checkpoint state", "--certificate proof"] {
        folder.run(&format!("solve hard {files}"), 2).says("another run is using");
    }
    first.kill().unwrap();
    first.wait().unwrap();
    folder.run(&format!("solve hard --node-limit 1 {FILES}"), 0).says("resuming");
    folder.run("verify hard proof", 0);
}
