//! The comments of an MPS file.
//!
//! A `*` in column 1 starts a comment line, and a `$` after a card's fields starts a remark. Names
//! may start with either, as Xpress's `*OBJ*` and `*RHS*` do. So an indented `*`, or a `$` that
//! starts a line, makes a comment only of a line that does not have the form of a card. A lone `*`
//! is never a name: it is how people comment a card out.

use super::cards::{self, Heading};
use super::{Deck, limit};
use crate::io::Text;
use crate::io::text::Line;

/// The most fields that a card has.
const MAX_FIELDS: usize = 6;
/// In the fixed format, where the third field starts, and how long a name is.
const THIRD_FIELD: usize = 14;
const NAME_LENGTH: usize = 8;

pub(in crate::io::read) fn is_comment_line(text: &Text, line: Line) -> bool {
    line.text.starts_with('*') && text.indentation(line) == 0
}

/// Whether `word` is nothing but comment marks.
fn is_marks(word: &str) -> bool {
    word.chars().all(|character| matches!(character, '*' | '$'))
}

fn is_marker_type(field: &str) -> bool {
    ["INTORG", "INTEND"].iter().any(|word| field.trim_matches('\'').eq_ignore_ascii_case(word))
}

impl<'a> Deck<'a> {
    /// `line` without its remark, or `None` if it is all comment. It stands under `present`.
    pub(super) fn uncommented(
        &mut self,
        text: &'a Text,
        line: Line<'a>,
        present: Option<Heading>,
        is_fixed: bool,
    ) -> Option<Line<'a>> {
        if is_comment_line(text, line) {
            return None;
        }
        let line = self.without_remark(text, line, present, is_fixed);
        if !line.text.trim_start().starts_with(['*', '$']) {
            return Some(line);
        }
        let words: Vec<&str> = line.text.split_whitespace().collect();
        let is_card = self.is_card(present, &words);
        if is_card && words[0] != "*" {
            return Some(line);
        }
        if is_card || !is_marks(words[0]) {
            self.first_doubtful_comment.get_or_insert(line.number);
        }
        None
    }

    pub(super) fn warn_of_doubtful_comments(&mut self) {
        if let Some(line) = self.first_doubtful_comment {
            let warning = "skipped this line as a comment; a `*` in column 1 leaves no doubt";
            self.warnings.push((line, warning.into()));
        }
    }

    fn is_declared(&self, name: &str) -> bool {
        self.row_indices.contains_key(name) || self.model.find(name).is_some()
    }

    /// Whether `words`, of which the first starts with a comment mark, have the form of a card.
    fn is_card(&self, present: Option<Heading>, words: &[&str]) -> bool {
        match (present, words) {
            (Some(Heading::ObjectiveName), [name]) => !is_marks(name),
            (Some(Heading::Columns), [_, _, last]) if is_marker_type(last) => true,
            (Some(heading), [.., name, value]) if heading.has_name_first() => {
                limit(value).is_ok() && (!is_marks(words[0]) || self.is_declared(name))
            }
            _ => false,
        }
    }

    /// Cuts the line at the first word that starts with `$`, follows a whole card and is no name.
    fn without_remark(
        &self,
        text: &'a Text,
        line: Line<'a>,
        present: Option<Heading>,
        is_fixed: bool,
    ) -> Line<'a> {
        let dollars = line.text.match_indices('$').map(|(at, _)| line.text.split_at(at));
        let at_words = dollars.filter(|(before, _)| before.ends_with(char::is_whitespace));
        for (before, after) in at_words.take(MAX_FIELDS) {
            let card = Line { text: before.trim_end(), ..line };
            let word = after.split_whitespace().next().unwrap_or_default();
            let is_remark = if cards::heading(text, card, present).is_some() {
                word == "$" && !self.is_declared(word) && text.indentation(line) == 0
            } else if is_fixed {
                let name = after.get(..NAME_LENGTH).unwrap_or(after).trim_end();
                text.indentation(line) + before.len() >= THIRD_FIELD
                    && !self.is_declared(name)
                    && self.is_whole_card(present, cards::fields(text, card, true))
            } else {
                !self.is_declared(word)
                    && self.is_whole_card(present, cards::fields(text, card, false))
            };
            if is_remark {
                return card;
            }
        }
        line
    }

    fn is_whole_card(&self, present: Option<Heading>, fields: Option<Vec<&str>>) -> bool {
        let (Some(heading), Some(fields)) = (present, fields) else { return false };
        match (heading, &fields[..]) {
            (Heading::Sense | Heading::ObjectiveName, [_]) => true,
            (Heading::Rows | Heading::Cuts, [_, _]) => true,
            (Heading::Bounds, [_, name]) => self.model.find(name).is_some(),
            (Heading::Bounds, [_, _, _, ..]) => true,
            (_, [_, .., last]) => limit(last).is_ok() || is_marker_type(last),
            _ => false,
        }
    }
}
