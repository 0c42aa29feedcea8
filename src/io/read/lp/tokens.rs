//! The words of an LP file.

use crate::io::Text;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Sense};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    Binary,
    General,
    /// Semi-continuous variables, special ordered sets and the like.
    Other,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Section(Section),
    Name(&'a str),
    Number(Decimal),
    /// One of `+ - * ^ / [ ] : < > =`; `<=` is `<`, and `>=` is `>`.
    Symbol(char),
}

pub(in super::super) fn sense(word: &str) -> Option<Sense> {
    match word.to_lowercase().as_str() {
        "min" | "minimize" | "minimise" | "minimum" => Some(Sense::Minimize),
        "max" | "maximize" | "maximise" | "maximum" => Some(Sense::Maximize),
        _ => None,
    }
}

/// The section that `line` opens, and the rest of the line.
fn section(line: &str) -> Option<(Section, &str)> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = rest.trim_start();
    let (second, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let word = word.trim_end_matches(':').to_lowercase();
    Some(match (word.as_str(), second.trim_end_matches(':').to_lowercase().as_str()) {
        ("subject", "to") | ("such", "that") => (Section::Constraints, after),
        ("lazy" | "general", "constraints") | ("user", "cuts") => (Section::Constraints, after),
        ("st" | "s.t." | "st.", _) => (Section::Constraints, rest),
        ("bounds" | "bound", _) => (Section::Bounds, rest),
        ("binary" | "binaries" | "bin", _) => (Section::Binary, rest),
        ("general" | "generals" | "gen" | "integers", _) => (Section::General, rest),
        ("semi-continuous" | "semis" | "semi" | "sos" | "pwlobj", _) => (Section::Other, rest),
        ("end", "") => (Section::End, rest),
        _ => (Section::Objective(sense(&word)?), rest),
    })
}

/// The length of the name at the start of `text`. Brackets that open inside a name belong to it.
fn name_length(text: &str) -> usize {
    let mut depth = 0u32;
    let ends = |(at, character): (usize, char)| {
        match character {
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            _ if character.is_whitespace() || (depth == 0 && "+-−*^/]:<>=".contains(character)) =>
            {
                return Some(at);
            }
            _ => {}
        }
        None
    };
    text.char_indices().find_map(ends).unwrap_or(text.len())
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

/// Every token from the objective's sense on, with its line.
pub(super) fn tokenise(text: &Text) -> Result<Vec<(usize, Token<'_>)>, Error> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let mut rest = line.text.split('\\').next().unwrap_or_default().trim();
        if let Some((section, after)) = section(rest) {
            tokens.push((line.number, Token::Section(section)));
            rest = after.trim_start();
        } else if tokens.is_empty() {
            continue;
        }
        while let Some(first) = rest.chars().next() {
            let (token, length) = if let Some(pair) =
                ["<=", "=<", ">=", "=>"].iter().find(|p| rest.starts_with(**p))
            {
                (Token::Symbol(if pair.contains('<') { '<' } else { '>' }), 2)
            } else if "+-−*^/[]:<>=".contains(first) {
                (Token::Symbol(if first == '−' { '-' } else { first }), first.len_utf8())
            } else if first.is_ascii_digit() || first == '.' {
                let (digits, after) = rest.split_at(number_length(rest));
                let number = if after.starts_with(',') {
                    Err("has a decimal comma")
                } else {
                    Decimal::read(digits)
                };
                let fault =
                    |cause| text.error(line.number, format!("`{}` {cause}", excerpt(digits)));
                (Token::Number(number.map_err(fault)?), digits.len())
            } else {
                let name = &rest[..name_length(rest)];
                (Token::Name(name), name.len())
            };
            tokens.push((line.number, token));
            rest = rest[length..].trim_start();
        }
    }
    Ok(tokens)
}
