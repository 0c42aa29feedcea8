//! The library advises in its caller's words: fields and methods here, and flags only in the command.

use std::path::{Path, PathBuf};

use mcbb::{BoundKind, Error, Options, Problem, ReadOptions};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
    found
}

/// Whether two dashes are followed by a letter, or by a placeholder for one.
fn names_a_flag(line: &str) -> bool {
    let starts_name = |c: char| c.is_ascii_lowercase() || c == '{';
    line.split("--").skip(1).any(|rest| rest.starts_with(starts_name))
}

#[test]
fn only_the_command_names_flags() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in sources(&root).iter().filter(|path| !path.starts_with(root.join("cli"))) {
        for line in std::fs::read_to_string(path).unwrap().lines() {
            let is_comment = line.trim_start().starts_with("//");
            assert!(
                is_comment || !names_a_flag(line),
                "{}: use a Setting in {line}",
                path.display()
            );
        }
    }
}

#[test]
fn a_reader_names_the_field_and_keeps_the_users_text() {
    let content = "source,target,weight,--kind qubo\na,b,1,2\n";
    let reading = mcbb::parse("a.csv", content, &ReadOptions::default()).unwrap();
    let expected = "ignored `--kind qubo`, so the weight is `weight` \
        (`ReadOptions::weight = \"--kind qubo\"` changes that)";
    assert!(reading.warnings[0].ends_with(expected), "{:?}", reading.warnings);
}

#[test]
fn the_solver_names_the_field() {
    let cycle = (0..5000).map(|v| (v, (v + 1) % 5000, 1));
    let mut options = Options::default();
    options.bound = Some(BoundKind::Clarabel);
    let Err(Error::Invalid(message)) =
        mcbb::bound(&Problem::max_cut(5000, cycle).unwrap(), &options)
    else {
        panic!("the graph is too large for this bound");
    };
    assert!(
        message.starts_with("`Options::bound = BoundKind::Clarabel` takes at most"),
        "{message}"
    );
}
