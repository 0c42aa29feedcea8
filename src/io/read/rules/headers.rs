//! What the names of a table's columns say.

use super::plain;

/// Names for the two ends of an edge, in lower case without punctuation.
const END_NAMES: [(&str, &str); 13] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("fromnodeid", "tonodeid"),
];

/// The columns that `names` gives to the two ends.
pub fn named_ends(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let names: Vec<String> = names.iter().map(|name| plain(name.as_ref())).collect();
    let column = |name: &str| names.iter().position(|found| found == name);
    END_NAMES.iter().find_map(|&(first, second)| Some([column(first)?, column(second)?]))
}

/// Whether these are the names of columns that have none: pandas' `0,1,2`, or R's `V1,V2,V3`.
pub fn are_default_names(names: &[impl AsRef<str>]) -> bool {
    let counts = |prefix: &str, first: usize| {
        names.iter().zip(first..).all(|(name, k)| name.as_ref() == format!("{prefix}{k}"))
    };
    names.len() >= 2 && (counts("", 0) || counts("V", 1) || counts("X", 1))
}
