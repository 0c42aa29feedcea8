//! Runs every `$ mcbb …` line in the `console` blocks of the README and the manual.

use std::path::Path;

use crate::common::*;

/// Output lines that start with these words are the same in every run, and must appear whole, as shown.
const STABLE: [&str; 3] = ["status", "verified", "error:"];

#[test]
fn the_examples_run_and_print_what_is_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages
        .chain([root.join("README.md")])
        .filter(|page| page.extension().is_some_and(|e| e == "md"))
    {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::new());
        let blocks = text.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
        for example in blocks.flat_map(|block| block.split("$ mcbb ").skip(1)) {
            let (line, shown) = example.split_once('\n').unwrap();
            let ran = Ran::from(folder.command(line).output().unwrap());
            let printed = format!("{}{}", ran.err, ran.out);
            assert!(
                shown.contains("error:") || matches!(ran.code, Some(0 | 3)),
                "mcbb {line}: {printed}"
            );
            let stable = |line: &&str| {
                STABLE.iter().any(|word| line.starts_with(word))
                    || line.starts_with("value") && shown.contains("optimal")
            };
            for expected in shown.lines().filter(stable) {
                assert!(
                    printed.lines().any(|line| line == expected),
                    "mcbb {line} did not print `{expected}`:\n{printed}"
                );
            }
            commands += 1;
        }
    }
    assert!(commands > 10);
}
