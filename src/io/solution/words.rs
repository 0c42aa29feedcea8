//! An assignment as the command prints it: `name=state` words, or bare states for numbered variables.

#[cfg(feature = "cli")]
use std::borrow::Cow;

use super::NamedState;
use crate::io::Text;
#[cfg(feature = "cli")]
use crate::model::{Assignment, Problem};

/// A word for each variable.
#[cfg(feature = "cli")]
pub(crate) fn words<'a>(
    problem: &'a Problem,
    assignment: Assignment<'a>,
) -> impl ExactSizeIterator<Item = String> + 'a {
    let is_numbered = problem.labels.count_up();
    assignment.states().enumerate().map(move |(index, state)| {
        if is_numbered {
            state.to_string()
        } else {
            format!("{}={state}", quoted(problem.label(index)))
        }
    })
}

/// The label, as a JSON string if it would not stand as one word.
#[cfg(feature = "cli")]
fn quoted(label: Cow<'_, str>) -> Cow<'_, str> {
    let is_awkward = |c: char| c.is_whitespace() || c.is_control() || "=\"{#%".contains(c);
    if !label.is_empty() && !label.contains(is_awkward) {
        return label;
    }
    let mut quoted = String::from('"');
    for character in label.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character.is_control() => quoted += &format!("\\u{:04x}", character as u32),
            _ => quoted.push(character),
        }
    }
    (quoted + "\"").into()
}

/// The pairs of a text that is nothing but `name=state` words, perhaps after `assignment`.
pub(super) fn read(text: &Text) -> Option<Vec<NamedState>> {
    let content = text.content.trim();
    let mut rest = content.strip_prefix("assignment ").unwrap_or(content).trim_start();
    let mut pairs = Vec::new();
    while !rest.is_empty() {
        let (label, after) = split_label(rest)?;
        let (state, after) = after.split_once(char::is_whitespace).unwrap_or((after, ""));
        pairs.push((label, state.parse::<i64>().ok()? as f64));
        rest = after.trim_start();
    }
    (!pairs.is_empty()).then_some(pairs)
}

/// The label that starts `text`, and what follows its `=`.
fn split_label(text: &str) -> Option<(String, &str)> {
    if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        let label = strings.next()?.ok()?;
        return Some((label, text[strings.byte_offset()..].strip_prefix('=')?));
    }
    let (label, after) = text.split_once('=')?;
    let is_word = !label.contains(char::is_whitespace) && !label.starts_with(['#', '%']);
    is_word.then(|| (label.to_owned(), after))
}
