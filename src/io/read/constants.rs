//! Comments that are part of the model: an offset, a scale, a sense or a variable type.
//!
//! QOBLIB's `# ObjectiveOffset c` adds c. bqpjson and QUBOTools write `c scale : s` and
//! `c offset : c` for s·(objective + c). A comment that only resembles these gets a warning.

use super::rules::plain;
use super::{MAX_TITLE_LINES, Source, coo, dimacs, lp, mps, qplib};
use crate::io::text::{Line, Syntax, excerpt, is_number, read_fortran};
use crate::io::{Format, Text};
use crate::model::{Decimal, Error, Kind, Problem, Sense, Setting};

/// Each with the value that changes nothing.
const KEYWORDS: [(&str, i32); 4] = [("offset", 0), ("constant", 0), ("scale", 1), ("scaling", 1)];
/// Words that may stand between a keyword and its number.
const FILLERS: [&str; 6] = ["is", "of", "by", "term", "factor", "value"];
/// Longer lines are prose or data.
const MAX_LENGTH: usize = 400;

fn is_separator(character: char) -> bool {
    character.is_whitespace() || matches!(character, ':' | '=' | ',' | ';' | '"' | '|')
}

/// A comment's first word in plain letters, and the rest.
fn key_and_value(comment: &str) -> Option<(String, &str)> {
    let body = comment.trim_start_matches(|c: char| !c.is_alphabetic());
    let (key, rest) = body.split_once(is_separator)?;
    if key.eq_ignore_ascii_case("c") {
        let (key, rest) = rest.trim_start_matches(is_separator).split_once(is_separator)?;
        return Some((plain(key), rest.trim_matches(is_separator)));
    }
    Some((plain(key), rest.trim_matches(is_separator)))
}

/// Whether the file has QOBLIB's comment, which makes it a QUBO.
pub(super) fn has_objective_offset(text: &Text) -> bool {
    let mut pairs = text.comments(Syntax::NUMERIC).filter_map(|line| key_and_value(line.text));
    pairs.any(|(key, value)| key == "objectiveoffset" && is_number(value))
}

/// The keyword that `line` follows with a number, as in `energy offset is 3`. A scale of 1 and an
/// offset of 0 change nothing, and do not count.
fn mentioned_keyword(line: &str) -> Option<&'static str> {
    let lower = line.to_lowercase();
    let words = lower.split(is_separator).map(|word| word.trim_end_matches(['.', ')']));
    let words: Vec<&str> = words.filter(|w| !w.is_empty() && !FILLERS.contains(w)).collect();
    let mut numbered = words.windows(2).filter(|pair| is_number(pair[1]));
    numbered.find_map(|pair| {
        let (keyword, neutral) = KEYWORDS.into_iter().find(|entry| pair[0].contains(entry.0))?;
        let is_neutral = read_fortran(pair[1]) == Ok(neutral.into());
        (!is_neutral).then_some(keyword)
    })
}

/// The comments, and in the formats that skip titles in silence, the first lines too.
fn lines_to_check<'a>(text: &'a Text, format: Format) -> Vec<Line<'a>> {
    let (syntax, titles) = match format {
        Format::Bqm | Format::Cqm | Format::BqpJson | Format::GraphMl => return Vec::new(),
        Format::Dimacs | Format::Qbsolv => (dimacs::SYNTAX, MAX_TITLE_LINES),
        Format::Qplib => (qplib::SYNTAX, 0),
        Format::Lp => (Syntax { comments: "\\", labels: false }, 0),
        Format::Cnf | Format::Wcnf => (dimacs::SYNTAX, 0),
        Format::Mps | Format::Opb => (Syntax { comments: "*", labels: false }, 0),
        Format::BiqCrunch => (Syntax { comments: "*;\\", labels: false }, 0),
        Format::EdgeList | Format::Gml => (Syntax::LABELLED, 0),
        Format::Matrix => (Syntax::LABELLED, 1),
        _ => (Syntax::NUMERIC, MAX_TITLE_LINES),
    };
    let top: Vec<Line> = text.lines().take(titles).collect();
    let last = top.last().map_or(0, |line| line.number);
    let is_card = |line| format == Format::Mps && !mps::is_comment_line(text, line);
    let comments = text.comments(syntax).filter(|&line| line.number > last && !is_card(line));
    top.into_iter().chain(comments).filter(|line| line.text.len() <= MAX_LENGTH).collect()
}

/// The problem with the offset and the scale that its comments give it.
pub(super) fn apply(source: &mut Source, problem: Problem) -> Result<Problem, Error> {
    let customary = matches!(source.format, Format::Qbsolv | Format::BiqMac | Format::MqLib);
    let has_own_constant =
        matches!(source.format, Format::Lp | Format::Qplib | Format::Mps | Format::BiqCrunch);
    let is_boolean = matches!(source.format, Format::Opb | Format::Cnf | Format::Wcnf);
    let takes_offset = problem.kind != Kind::MaxCut && !has_own_constant && !is_boolean;
    let (mut offset, mut scale) = (None, None);
    for line in lines_to_check(source.text, source.format) {
        let (key, value) = key_and_value(line.text).unwrap_or_default();
        let slot = match key.as_str() {
            "offset" | "objectiveoffset" if takes_offset && is_number(value) => &mut offset,
            "scale" if customary && is_number(value) => &mut scale,
            _ => {
                if let Some(message) = unheeded(line.text, &key, value, &problem) {
                    source.warn(line.number, message);
                }
                continue;
            }
        };
        let fault = |cause| source.error(line.number, format!("`{}` {cause}", excerpt(value)));
        let number = source.text.printed_number(value).map_err(fault)?;
        if slot.replace((number, line.number)).is_some() {
            return Err(source.error(line.number, format!("an earlier line gives the {key} too")));
        }
        if key == "offset" && !customary && !number.is_zero() {
            source.warn(line.number, format!("added this comment's offset {number} to the value"));
        }
    }
    let problem = match offset {
        Some((offset, _)) => problem.with_offset(offset),
        None => problem,
    };
    match scale {
        Some((scale, line)) => scaled(problem, scale).map_err(|cause| source.error(line, cause)),
        None => Ok(problem),
    }
}

/// The sense in `sense : max`, or in a comment that is the one word `maximize`.
fn stated_sense(line: &str, key: &str, value: &str) -> Option<Sense> {
    if key == "sense" {
        return lp::sense(value);
    }
    let comment = line.strip_prefix(['#', '%', '!', '\\', 'c'])?;
    lp::sense(comment.trim_matches(is_separator))
}

/// The warning for a line that says something about the model, and is not followed.
fn unheeded(line: &str, key: &str, value: &str, problem: &Problem) -> Option<String> {
    if key == "vartype"
        && let Some(kind) = coo::vartype(&value.to_lowercase()).filter(|&k| k != problem.kind)
    {
        let found = problem.kind;
        return Some(format!("ignored this vartype: the kind is {found}, and not {kind}"));
    }
    if let Some(sense) = stated_sense(line, key, value).filter(|&sense| sense != problem.sense) {
        let setting = if sense == Sense::Maximize { Setting::Maximize } else { Setting::Minimize };
        let advice = setting.advice();
        return Some(format!(
            "ignored this sense; the opposite one holds unless {advice} is given"
        ));
    }
    let keyword = mentioned_keyword(line)?;
    Some(format!("ignored the {keyword} in `{}`; the values shown leave it out", excerpt(line)))
}

/// The problem with its terms and its offset multiplied by `scale`.
pub(super) fn scaled(mut problem: Problem, scale: Decimal) -> Result<Problem, String> {
    if scale.mantissa() < 0 {
        return Err("the scale must not be negative".into());
    }
    let times = |number: Decimal| number.times(scale).map_err(|error| format!("scaled, {error}"));
    for term in &mut problem.terms {
        term.coefficient = times(term.coefficient)?;
    }
    problem.offset = times(problem.offset)?;
    Ok(problem)
}
