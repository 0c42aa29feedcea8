//! Imports run one way, as `docs/architecture.md` lays them out.

use std::path::Path;

/// Each module may import only from the rows after its own.
const FLOORS: [&[&str]; 7] = [
    &["cli"],
    &["front"],
    &["solve"],
    &["search"],
    &["bound", "heuristic", "presolve", "check", "io", "generate"],
    &["reformulate"],
    &["proof", "system"],
    &["model", "kernel"],
];

fn sources(folder: &Path) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read =
        |path: &Path| vec![(path.display().to_string(), std::fs::read_to_string(path).unwrap())];
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { read(&path) }).collect()
}

#[test]
fn modules_import_only_from_lower_floors() {
    for (floor, module) in FLOORS
        .iter()
        .enumerate()
        .flat_map(|(floor, row)| row.iter().map(move |module| (floor, module)))
    {
        for (path, source) in
            sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module))
        {
            let code = source
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect::<String>();
            let mut forbidden: Vec<&str> =
                FLOORS[..=floor].concat().into_iter().filter(|other| other != module).collect();
            // The checker does its own arithmetic.
            forbidden.extend((*module == "check").then_some("kernel"));
            for other in forbidden {
                assert!(!code.contains(&format!("crate::{other}::")), "{path} imports {other}");
            }
            let may_be_unsafe = ["kernel", "system"].contains(module);
            assert!(may_be_unsafe || !code.contains("unsafe"), "{path} has unsafe code");
        }
    }
}
