//! A run keeps within its memory, ends when it is stopped, and reports a child process that dies.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::common::*;
use mcbb::{BoundKind, Error, ReadOptions, StopReason, Weights};

/// Runs the command with this many megabytes of address space.
fn confined(folder: &Folder, megabytes: usize, line: &str) -> Ran {
    folder.run_after(&format!("ulimit -v {}", megabytes << 10), line)
}

#[test]
fn what_does_not_fit_in_memory_gets_a_message() {
    let folder = Folder::new();
    folder.run("generate random -n 150 -o dense", 0);
    folder.run("generate torus --size 700x700 -o large", 0);
    folder.write("lonely", "100000000 1\n1 2 1\n");
    let cases = [
        (1000, "solve dense --bound clarabel"),
        (1000, "solve lonely --certificate proof"),
        (250, "solve large --threads 1"),
        (60, "convert large large.lp"),
    ];
    for (megabytes, line) in cases {
        assert_eq!(confined(&folder, megabytes, line).says("not enough memory").code, Some(2));
    }
    let lonely = confined(&folder, 1000, "solve lonely --threads 1");
    assert!(lonely.code == Some(0) && lonely.out.contains("optimal"), "{}", lonely.err);
}

/// The child processes of all threads of `process`.
fn children(process: u32) -> Vec<String> {
    let mut children = Vec::new();
    for thread in std::fs::read_dir(format!("/proc/{process}/task")).unwrap().flatten() {
        let listed = std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        children.extend(listed.split_whitespace().map(String::from));
    }
    children
}

#[test]
fn the_library_stops_clarabel_without_a_child_process() {
    let problem = mcbb::random_graph(100, 50.0, Weights::Unit, 1).unwrap();
    let mut options = proving();
    (options.bound, options.time_limit) =
        (Some(BoundKind::Clarabel), Some(Duration::from_millis(500)));
    let own_children = std::fs::canonicalize("/proc/thread-self").unwrap().join("children");
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                assert_eq!(std::fs::read_to_string(&own_children).unwrap_or_default(), "");
                std::thread::sleep(Duration::from_millis(5));
            }
        });
        let outcome = mcbb::solve(&problem, &options);
        is_done.store(true, Relaxed);
        assert_eq!(outcome.unwrap().stopped_by, Some(StopReason::Time));
    });
}

#[test]
fn a_killed_child_is_an_error_and_leaves_a_checkpoint_that_resumes() {
    // An emulator has threads of its own, so the command makes no child there.
    if std::env::var_os("MCBB_TEST_RUNNER").is_some() {
        return;
    }
    let folder = Folder::new();
    let files = "--checkpoint state --certificate proof";
    for verb in ["bound", "heuristic --method gw", &format!("solve --prove {files}")] {
        let mut command = folder.command(&format!("{verb} g05_80.0 --bound clarabel --threads 1"));
        let mut run = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while run.try_wait().unwrap().is_none() {
            for child in children(run.id()) {
                Command::new("sh").args(["-c", &format!("kill -9 {child}")]).output().unwrap();
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        let ran = Ran::from(run.wait_with_output().unwrap());
        ran.says("ran Clarabel was killed by signal 9");
        assert_eq!((ran.code, ran.out.as_str()), (Some(2), ""));
    }
    assert!(folder.path("state").exists());
    let resumed = folder.run(&format!("solve g05_80.0 --prove {files} --json"), 0);
    assert_eq!(resumed.json()["value"], 929);
    assert_eq!(folder.run("verify g05_80.0 proof --json", 0).json()["status"], "optimal");
}

#[test]
fn a_time_limit_ends_the_wait_for_a_silent_pipe() {
    let folder = Folder::new();
    let mut command = folder.command("solve - -t 0");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _held_open = child.stdin.take();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!(ran.says("standard input: the time limit passed").code, Some(3));

    assert!(Command::new("mkfifo").arg(folder.path("fifo")).status().unwrap().success());
    folder.run("bound fifo -t 0", 3).says("fifo: the time limit passed");
    std::thread::scope(|scope| {
        scope.spawn(|| folder.write("fifo", "2 1\n1 2 5\n"));
        assert_eq!(folder.run("solve fifo -t 600 --json", 0).json()["value"], 5);
    });
}

#[test]
fn parsing_can_be_cancelled() {
    let mut options = ReadOptions::default();
    options.cancel = Some(Arc::new(AtomicBool::new(true)));
    let files = [
        ("a.mc", format!("2 9000\n{}", "1 2 1\n".repeat(9000))),
        ("a.lp", format!("min\n{}\nbin\n x\nend\n", " + x".repeat(9000))),
    ];
    for (name, content) in files {
        mcbb::parse(name, content.clone(), &ReadOptions::default()).unwrap();
        let error = mcbb::parse(name, content, &options).unwrap_err();
        assert!(matches!(error, Error::Stopped { reason: StopReason::Interrupt, .. }), "{error}");
    }
}
