//! A run keeps within its memory, and leaves nothing running when it stops.
#![cfg(target_os = "linux")]

mod common;

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use common::*;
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

#[test]
fn a_stopped_clarabel_leaves_no_child_behind() {
    let problem = mcbb::random_graph(100, 50.0, Weights::Unit, 1).unwrap();
    let mut options = proving();
    (options.bound, options.time_limit) =
        (Some(BoundKind::Clarabel), Some(Duration::from_millis(300)));
    assert_eq!(mcbb::solve(&problem, &options).unwrap().stopped_by, Some(StopReason::Time));
    let children = std::fs::read_to_string("/proc/thread-self/children").unwrap_or_default();
    assert_eq!(children, "");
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
