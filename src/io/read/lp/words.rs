//! Where a name, a number or a row's label ends.

use super::keywords::Section;
use crate::io::read::stated::read_limit;
use crate::io::text::excerpt;
use crate::model::Decimal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Section(Section),
    Name(&'a str),
    Number(Decimal),
    /// A number that is too large for a coefficient. As a limit it is infinite.
    Huge(&'a str),
    /// One of `+ - * ^ / [ ] : < > =`; `<=` is `<`, and `>=` is `>`.
    Symbol(char),
}

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

/// Whether `word` is one token, and that a name.
pub(super) fn is_plain_name(word: &str) -> bool {
    next_token(word) == Ok((Token::Name(word), word.len()))
}

/// Whether `word` could be a variable, perhaps with operators inside it, as Gurobi writes `New-York`.
pub(super) fn could_be_name(word: &str) -> bool {
    match next_token(word) {
        Ok((Token::Name(_), length)) => !word[length..].contains([':', '<', '>', '=']),
        _ => false,
    }
}

/// The label that starts `line`, and what follows its colon. The colon shows where the label ends,
/// so it may hold anything but spaces, as `max-load` and `2nd` do.
pub(super) fn split_label(line: &str) -> Option<(&str, &str)> {
    let (word, after) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    let (label, rest) = if let Some(label) = word.strip_suffix(':') {
        (label, after)
    } else if let Some(rest) = after.trim_start().strip_prefix(':') {
        (word, rest)
    } else {
        let colon = find_outside_brackets(word, |character| character == ':')?;
        (&word[..colon], &line[colon + 1..])
    };
    (!label.is_empty()).then_some((label, rest))
}

/// The token at the start of `text`, which has no spaces, and its length. The error is complete but for its line.
pub(super) fn next_token(text: &str) -> Result<(Token<'_>, usize), String> {
    let first = text.chars().next().unwrap_or(' ');
    if let Some(pair) = ["<=", "=<", ">=", "=>", "=="].iter().find(|pair| text.starts_with(**pair))
    {
        let relation = pair.chars().find(|&symbol| symbol != '=').unwrap_or('=');
        Ok((Token::Symbol(relation), 2))
    } else if "+-−*^/[]:<>=".contains(first) {
        Ok((Token::Symbol(if first == '−' { '-' } else { first }), first.len_utf8()))
    } else if first.is_ascii_digit() || first == '.' {
        let (digits, after) = text.split_at(number_length(text));
        let number =
            if after.starts_with(',') { Err("has a decimal comma") } else { Decimal::read(digits) };
        match number {
            Ok(number) => Ok((Token::Number(number), digits.len())),
            Err(_) if !after.starts_with(',') && read_limit(digits).is_ok() => {
                Ok((Token::Huge(digits), digits.len()))
            }
            Err(cause) => Err(format!("`{}` {cause}", excerpt(digits))),
        }
    } else {
        let name = &text[..name_length(text)];
        Ok((Token::Name(name), name.len()))
    }
}

/// The length of the name at the start of `word`. A slash belongs to it, as in `EUR/USD`, and so do
/// brackets that open inside it.
fn name_length(word: &str) -> usize {
    find_outside_brackets(word, |character| "+-−*^]:<>=".contains(character)).unwrap_or(word.len())
}

fn find_outside_brackets(word: &str, is_wanted: impl Fn(char) -> bool) -> Option<usize> {
    let mut depth = 0u32;
    for (at, character) in word.char_indices() {
        match character {
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            _ if depth == 0 && is_wanted(character) => return Some(at),
            _ => {}
        }
    }
    None
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| {
        from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count()
    };
    let end = digits(0);
    let power = text[end..]
        .strip_prefix(['e', 'E'])
        .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    power
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        .map_or(end, |rest| digits(text.len() - rest.len()))
}
