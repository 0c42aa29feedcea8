//! Every problem reader. The first byte picks the file's name, and the second the options.
#![no_main]

use mcbb::{Format, Kind, ReadOptions};

const NAMES: [&str; 14] = [
    "a", "a.mc", "a.csv", "a.el", "a.sparse", "a.qubo", "a.coo", "a.json", "a.lp", "a.qplib",
    "a.mtx", "a.col", "a.mat", "a.sg",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [name, choice, content @ ..] = data else { return };
    let mut options = ReadOptions::default();
    options.kind = Kind::ALL.get(usize::from(choice & 7)).copied();
    options.header = [Some(true), Some(false), None, None][usize::from(choice >> 3 & 3)];
    options.format = (choice >> 5 == 7).then_some(Format::OrLib);
    let Ok(reading) = mcbb::parse(NAMES[usize::from(*name) % NAMES.len()], content, &options)
    else {
        return;
    };
    if reading.problem.variables() <= 8 {
        let mut options = mcbb::Options::default();
        (options.prove, options.threads, options.heuristics) = (true, 1, Some(Vec::new()));
        assert_eq!(mcbb::solve(&reading.problem, &options).unwrap().status, mcbb::Status::Optimal);
    }
});
