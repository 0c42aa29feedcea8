//! Files that could be read in two ways: each gives its right value, or says what is in doubt.
//!
//! These tests run the command, so that the flags in its advice are followed as a user would.

mod boolean;
mod comments;
mod foreign;
mod labels;
mod lists;
mod matrices;
mod models;
mod mps;
mod mutations;
mod networks;
mod nl;
mod numbers;
mod rows;
mod stated;
mod symmetry;
mod triplets;

use crate::common::{Folder, Ran};

/// A file in a scratch folder.
struct Sample {
    folder: Folder,
    name: &'static str,
    shown: String,
}

fn file(name: &'static str, content: impl AsRef<[u8]>) -> Sample {
    let folder = Folder::new();
    folder.write(name, &content);
    Sample { folder, name, shown: String::from_utf8_lossy(content.as_ref()).into_owned() }
}

/// What the command said about a sample.
struct Said<'a> {
    sample: &'a Sample,
    flags: String,
    ran: Ran,
}

impl Sample {
    fn with(&self, flags: &str) -> Said<'_> {
        let line = format!("solve --prove --json --threads 1 {} {flags}", self.name);
        let ran = Ran::from(self.folder.command(&line).output().unwrap());
        Said { sample: self, flags: flags.into(), ran }
    }

    fn read(&self) -> Said<'_> {
        self.with("")
    }
}

impl<'a> Said<'a> {
    fn context(&self) -> String {
        let Sample { name, shown, .. } = self.sample;
        format!("{name} {}\n{shown}\n{}", self.flags, self.ran.err)
    }

    fn messages(&self, level: &str) -> String {
        self.ran.err.lines().filter(|line| line.starts_with(level)).collect()
    }

    #[track_caller]
    fn gives(self, value: f64) -> Self {
        assert_eq!(self.ran.code, Some(0), "{}", self.context());
        assert_eq!(self.ran.json()["value"].as_f64(), Some(value), "{}", self.context());
        self
    }

    #[track_caller]
    fn quietly(self) -> Self {
        assert_eq!(self.messages("warning"), "", "{}", self.context());
        self
    }

    #[track_caller]
    fn warns(self, words: &str) -> Self {
        assert!(self.messages("warning").contains(words), "no `{words}`: {}", self.context());
        self
    }

    #[track_caller]
    fn refuses(self, words: &str) -> Self {
        assert_eq!(self.ran.code, Some(2), "{}", self.context());
        assert!(self.messages("error").contains(words), "no `{words}`: {}", self.context());
        self
    }

    #[track_caller]
    fn has_labels(self, labels: &[&str]) -> Self {
        let json = self.ran.json();
        let mut labels = labels.to_vec();
        labels.sort_unstable();
        let mut found: Vec<_> = json["assignment"].as_object().unwrap().keys().collect();
        found.sort_unstable();
        assert_eq!(found, labels, "{}", self.context());
        self
    }

    /// Runs again with `flags`, which a warning or the error must have advised.
    #[track_caller]
    fn following(&self, flags: &str) -> Said<'a> {
        let messages = self.messages("warning") + &self.messages("error");
        assert!(messages.contains(flags), "no advice `{flags}`: {}", self.context());
        self.sample.with(flags)
    }
}
