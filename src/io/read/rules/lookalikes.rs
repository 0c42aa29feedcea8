//! Labels that are probably one label, typed in two ways. They stay apart, and get a warning.
//!
//! Each label is folded to a key: Unicode's compatibility form, in one case, without a final full
//! stop. Only the keys' hashes are kept and sorted, so the search takes 16 bytes for each label.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use crate::io::text::excerpt;
use crate::model::{Error, Labels, Problem};

/// Which differences between labels are suspect.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// Names in a model, where `x` and `X` are commonly two variables, and each is declared. Only
    /// accent forms and widths are suspect.
    Identifier,
    /// Names from data, where case and a final full stop are suspect too.
    FreeText,
}

impl Spelling {
    /// Whether `label` is sure to be its own key, as all whole numbers are.
    fn is_folded(self, label: &str) -> bool {
        let is_plain = || !label.ends_with('.') && !label.bytes().any(|b| b.is_ascii_uppercase());
        label.is_ascii() && (self == Self::Identifier || is_plain())
    }

    /// Puts the key of `label` into `key`.
    fn fold(self, label: &str, key: &mut String) {
        key.clear();
        if self == Self::Identifier {
            key.extend(label.nfkd());
            return;
        }
        if label.is_ascii() {
            key.push_str(label);
            key.make_ascii_lowercase();
        } else {
            // The way through capitals joins ß with ss, and ς with σ.
            key.extend(label.nfkd().flat_map(char::to_uppercase).flat_map(char::to_lowercase));
        }
        if key.ends_with('.') {
            key.pop();
        }
    }

    fn key(self, label: &str) -> String {
        let mut key = String::new();
        self.fold(label, &mut key);
        key
    }
}

/// What sets apart two labels that have one key.
fn difference(first: &str, second: &str) -> &'static str {
    if first.nfd().eq(second.nfd()) {
        "in how an accent is encoded"
    } else if first.nfkd().eq(second.nfkd()) {
        "in the width or form of a character"
    } else if first.to_uppercase() == second.to_uppercase() {
        "by case"
    } else if first.trim_end_matches('.') == second.trim_end_matches('.') {
        "by a final full stop"
    } else {
        "by case, the form of a character or a final full stop"
    }
}

/// The warning for a problem that was built from an object, if any of its labels look alike.
pub fn lookalike_labels(problem: &Problem, spelling: Spelling) -> Result<Option<String>, Error> {
    lookalikes(&problem.labels, spelling, |_| Ok(()))
}

/// The warning, if any labels look alike. `heed_stop` is called with a running count, and can end the search.
pub(in crate::io::read) fn lookalikes(
    labels: &Labels,
    spelling: Spelling,
    heed_stop: impl Fn(usize) -> Result<(), Error>,
) -> Result<Option<String>, Error> {
    let Labels::Named(labels) = labels else { return Ok(None) };
    if labels.iter().all(|label| spelling.is_folded(label)) {
        return Ok(None);
    }
    let (mut hashes, mut key) = (Vec::with_capacity(labels.len()), String::new());
    for (index, label) in labels.iter().enumerate() {
        heed_stop(index + 1)?;
        spelling.fold(label, &mut key);
        hashes.push((FxBuildHasher.hash_one(&key), index));
    }
    hashes.sort_unstable();
    let same_hash = hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let pairs: Vec<_> = same_hash
        .map(|pair| (pair[0].1, pair[1].1))
        .filter(|&(first, second)| spelling.key(&labels[first]) == spelling.key(&labels[second]))
        .collect();
    let Some(&(first, second)) = pairs.iter().min() else { return Ok(None) };
    let (first, second) = (&labels[first], &labels[second]);
    let others = match pairs.len() - 1 {
        0 => String::new(),
        1 => "; 1 more label resembles another".into(),
        count => format!("; {count} more labels resemble others"),
    };
    let warning = format!(
        "the labels `{}` and `{}` differ only {}, and are kept apart{others}",
        excerpt(first),
        excerpt(second),
        difference(first, second),
    );
    Ok(Some(warning))
}
