//! Every problem reader. The first byte picks the file's name, and the second the options.
#![no_main]

use mcbb::{Format, Kind, ReadOptions, Status};

const NAMES: &str = "a a.mc a.csv a.el a.sparse a.qubo a.coo a.json a.lp a.qplib a.mtx a.col a.mat \
    a.sg a.bq a.qs a.gsg a.bqpjson a.graph a.gml a.graphml a.npy a.bqm a.tsv a.mps a.bc";

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [name, choice, content @ ..] = data else { return };
    let mut options = ReadOptions::default();
    options.kind = Kind::ALL.get(usize::from(choice & 7)).copied();
    options.header = [Some(true), Some(false), None, None][usize::from(choice >> 3 & 3)];
    match choice >> 5 {
        4 => options.columns = Some(vec!["2".into(), "3".into()]),
        5 => options.weight = Some("cost".into()),
        6 => options.format = Format::ALL.get(usize::from(*name) / 8).copied(),
        7 => options.format = Some(Format::OrLib),
        _ => {}
    }
    let name = NAMES.split(' ').cycle().nth(usize::from(*name)).unwrap();
    // The binary readers go by their magic, which a fuzzer would be slow to find.
    let magic: &[u8] = match name {
        "a.npy" => b"\x93NUMPY",
        "a.bqm" => b"DIMODBQM",
        _ => b"",
    };
    let Ok(reading) = mcbb::parse(name, [magic, content].concat(), &options) else { return };
    if reading.problem.variables() <= 8 {
        let mut options = mcbb::Options::default();
        (options.prove, options.threads, options.heuristics) = (true, 1, Some(Vec::new()));
        let outcome = mcbb::solve(&reading.problem, &options).unwrap();
        let proved = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        // Only rounded coefficients may leave so small a problem open, and the user is then told.
        let rounded = outcome.tolerance.to_f64() > 0.0 && !outcome.warnings.is_empty();
        assert!(proved || rounded);
    }
});
