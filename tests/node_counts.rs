//! Pins the size of the tree on catalogue graphs, on every vector path that this machine has.
//!
//! To accept new counts: `MCBB_UPDATE_NODE_COUNTS=1 cargo test --test main node_counts`.

use crate::common::*;

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/node_counts.tsv");
/// Rounding differs between paths, and the search amplifies it: a count may be off by this share and these nodes.
const BAND: (f64, f64) = (0.4, 6.0);

fn nodes(name: &str, path: &str) -> Option<f64> {
    let mut command =
        Folder::new().command(&format!("solve --prove --threads 1 --seed 0 --json {name}"));
    let ran = Ran::from(
        command.current_dir(std::env::temp_dir()).env("MCBB_SIMD", path).output().unwrap(),
    );
    if ran.err.contains("this processor runs only") {
        return None;
    }
    let published =
        mcbb::catalogue().iter().find(|instance| instance.name == name).unwrap().optimum;
    assert_eq!(ran.json()["value"], published, "{name} on {path}");
    ran.json()["nodes"].as_f64()
}

#[test]
fn node_counts_stay_in_their_band() {
    let table = std::fs::read_to_string(TABLE).unwrap();
    let (update, mut updated) =
        (std::env::var_os("MCBB_UPDATE_NODE_COUNTS").is_some(), String::new());
    for (name, pinned) in table.lines().filter_map(|line| line.split_once('\t')) {
        let counts: Vec<f64> = ["avx512", "avx2", "neon", "portable"]
            .iter()
            .filter_map(|path| nodes(name, path))
            .collect();
        let mean = (counts.iter().sum::<f64>() / counts.len() as f64).round();
        let pinned = if update { mean } else { pinned.parse().unwrap() };
        let within = |count: &f64| (count - pinned).abs() <= BAND.0 * pinned + BAND.1;
        assert!(
            !counts.is_empty() && counts.iter().all(within),
            "{name}: {counts:?} against {pinned}"
        );
        updated += &format!("{name}\t{pinned}\n");
    }
    if update {
        std::fs::write(TABLE, updated).unwrap();
    }
}
