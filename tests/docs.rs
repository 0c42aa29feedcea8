//! Runs every `$ mcbb …` line in the `console` blocks of the README and the manual, and follows their links.

use std::path::{Path, PathBuf};

use crate::common::*;

/// Output lines that start with these words are the same in every run, and must appear whole, as shown.
const STABLE: [&str; 3] = ["status", "verified", "error:"];

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Where the files of the published crate are shown.
const PUBLISHED: &str = "https://docs.rs/crate/mcbb/latest/source/";

fn pages() -> impl Iterator<Item = PathBuf> {
    let manual = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let manual = manual.map(|entry| entry.unwrap().path());
    let manual = manual.filter(|page| page.extension().is_some_and(|it| it == "md"));
    manual.chain([Path::new(ROOT).join("README.md")])
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let text = std::fs::read_to_string(page).unwrap();
    text.lines().filter(|line| line.starts_with('#')).any(|line| {
        let mut title = line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        title.retain(|it| it.is_alphanumeric() || matches!(it, '-' | '_'));
        title == anchor
    })
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let is_relative = !link.starts_with("https://");
            assert!(!(is_relative && page.ends_with("package-page.md")), "{link} is relative");
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file.strip_prefix(PUBLISHED) {
                Some(file) => Path::new(ROOT).join(file),
                None if !is_relative => continue,
                None if file.is_empty() => page.clone(),
                None => page.with_file_name(file),
            };
            let is_there = target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            assert!(is_there, "{} links to {link}", page.display());
        }
    }
}

#[test]
fn the_examples_run_and_print_what_is_shown() {
    let mut commands = 0;
    for page in pages() {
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
