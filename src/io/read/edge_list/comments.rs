//! Comments in an edge list that are more than remarks: a collection's banner, or a lost edge.

use std::collections::HashSet;

use crate::io::Text;
use crate::io::read::names::{Names, whole};
use crate::io::read::rules::plain;
use crate::io::read::table::Table;
use crate::io::read::{MAX_TITLE_LINES, Source};
use crate::io::text::{Syntax, is_number};
use crate::model::Error;

const MARKS: [char; 2] = ['#', '%'];

/// The first word of KONECT's banner, as in `% bip unweighted`.
fn konect_structure(text: &Text) -> Option<String> {
    let banner = text.comments(Syntax::LABELLED).next()?.text;
    let mut words = banner.split([' ', '\t', ',', ';', '%']).filter(|word| !word.is_empty());
    let structure = plain(words.next().filter(|_| banner.contains('%'))?);
    (["sym", "asym", "bip"].contains(&structure.as_str()) && words.count() <= 1)
        .then_some(structure)
}

/// Whether KONECT's or SNAP's comments say that this is a list of edges.
pub fn has_banner(text: &Text) -> bool {
    let mut comments = text.comments(Syntax::LABELLED).take(2 * MAX_TITLE_LINES);
    konect_structure(text).is_some()
        || comments.any(|line| plain(line.text).starts_with("fromnodeidtonodeid"))
}

/// Whether one label stands for two vertices: KONECT numbers the sides of a bipartite graph apart.
pub fn sides_share_labels(table: &Table, start: usize, [u, v]: [usize; 2]) -> bool {
    let (mut left, mut right) = (HashSet::new(), HashSet::new());
    konect_structure(table.text).is_some_and(|structure| structure == "bip")
        && table.any_from(start, |row| {
            let (Some(u), Some(v)) = (row.get(u), row.get(v)) else { return false };
            let [u, v] = [u, v].map(|label| whole(label).ok_or_else(|| label.clone()));
            left.insert(u.clone());
            right.insert(v.clone());
            right.contains(&u) || left.contains(&v)
        })
}

fn looks_like_edge(comment: &str, names: &Names) -> bool {
    let Some(rest) = comment.strip_prefix(MARKS) else { return false };
    let fields: Vec<&str> = rest.split([',', ';', '\t', ' ']).filter(|f| !f.is_empty()).collect();
    let fits = match fields[..] {
        [_, second] => is_number(second) || names.contains(second) || second.starts_with(MARKS),
        [_, _, weight, ..] => is_number(weight) || weight.starts_with('{'),
        _ => false,
    };
    fits && rest.starts_with(char::is_alphanumeric)
}

/// Spreadsheets do not quote a label such as `#1`, so its rows would pass for comments.
pub fn check_for_edges(source: &mut Source, names: &Names) -> Result<(), Error> {
    const ADVICE: &str = "put a label that starts with # or % in double quotes";
    let comments = source.text.comments(Syntax::LABELLED);
    let mut suspects = comments.filter(|line| looks_like_edge(line.text, names));
    let Some(first) = suspects.next() else { return Ok(()) };
    if names.iter().any(|name| name.starts_with(MARKS)) || names.iter().next().is_none() {
        let cause = format!(
            "this could be a comment or an edge; {ADVICE}, or a space after a comment's mark"
        );
        return Err(source.error(first.number, cause));
    }
    let count = 1 + suspects.count();
    source.warn(
        first.number,
        format!("skipped {count} comment(s) that look like edges, the first here; {ADVICE}"),
    );
    Ok(())
}
