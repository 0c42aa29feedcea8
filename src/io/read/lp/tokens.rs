//! The words of an LP file.

use rustc_hash::FxHashSet;

use super::Source;
use crate::io::read::stated::{SEVERAL_OBJECTIVES, read_limit};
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
    /// A number that is too large for a coefficient. As a limit it is infinite.
    Huge(&'a str),
    /// One of `+ - * ^ / [ ] : < > =`; `<=` is `<`, and `>=` is `>`.
    Symbol(char),
}

/// The headings of what no binary quadratic model has, in the dialects of CPLEX, Gurobi, Xpress and SCIP.
const OTHER_SECTIONS: [&str; 13] = [
    "semi-continuous",
    "semicontinuous",
    "semi-integer",
    "semis",
    "semi",
    "s.c.",
    "s.i.",
    "sos",
    "pwlobj",
    "pwl",
    "genconstrs",
    "scenario",
    "multi-objectives",
];

pub(in super::super) fn sense(word: &str) -> Option<Sense> {
    match word.to_lowercase().as_str() {
        "min" | "minimize" | "minimise" | "minimum" => Some(Sense::Minimize),
        "max" | "maximize" | "maximise" | "maximum" => Some(Sense::Maximize),
        _ => None,
    }
}

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

/// The section that the first words of `line` name, and the rest of the line.
fn keyword(line: &str) -> Option<(Section, &str)> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = rest.trim_start();
    let (second, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let word = word.trim_end_matches(':').to_lowercase();
    Some(match (word.as_str(), second.trim_end_matches(':').to_lowercase().as_str()) {
        // Gurobi adds how lazy they are.
        ("lazy", "constraints") if after.trim().parse::<u8>().is_ok() => (Section::Constraints, ""),
        ("subject", "to") | ("such", "that") | ("lazy", "constraints") | ("user", "cuts") => {
            (Section::Constraints, after)
        }
        ("general", "constraints" | "constraint" | "constrs") => (Section::Other, after),
        ("st" | "s.t." | "st.", _) => (Section::Constraints, rest),
        ("bounds" | "bound", _) => (Section::Bounds, rest),
        ("binary" | "binaries" | "bin" | "bins", _) => (Section::Binary, rest),
        ("general" | "generals" | "gen" | "gens", _) => (Section::General, rest),
        ("integer" | "integers" | "int" | "ints", _) => (Section::General, rest),
        ("end", "") => (Section::End, rest),
        (word, _) if OTHER_SECTIONS.contains(&word) => (Section::Other, rest),
        _ => (Section::Objective(sense(&word)?), rest),
    })
}

/// The tokens so far, which show whether a keyword is meant as a name.
#[derive(Default)]
struct Tokeniser<'a> {
    tokens: Vec<(usize, Token<'a>)>,
    names: FxHashSet<&'a str>,
    /// Whether the constraints have had their heading.
    has_rows: bool,
}

impl<'a> Tokeniser<'a> {
    /// The section that `line` opens, and the rest of the line. Writers let variables and rows be
    /// called `max` or `integer`, so a keyword does not always open one.
    fn section(&self, line: &'a str, indented: bool) -> Option<(Section, &'a str)> {
        let (section, rest) = keyword(line)?;
        let Some(&(_, previous)) = self.tokens.last() else { return Some((section, rest)) };
        let word = line[..line.len() - rest.len()].trim_end();
        let is_objective = |section| matches!(section, Section::Objective(_));
        let opens_objective = matches!(previous, Token::Section(open) if is_objective(open));
        let is_label = word.ends_with(':') || rest.starts_with(':');
        let is_name = match previous {
            // `Subject To:` and `Bounds:` are headings, unless an indented row follows the colon.
            _ if is_label => is_objective(section) || (indented && !rest.is_empty()),
            Token::Symbol('+' | '-' | '*' | '[') => true,
            _ if rest.starts_with(['<', '>', '=']) && !word.contains(' ') => true,
            _ if self.has_rows
                && word.eq_ignore_ascii_case("st")
                && rest.starts_with(['+', '-']) =>
            {
                true
            }
            _ if opens_objective && indented => rest.starts_with(['+', '-']),
            _ => indented && self.names.contains(word),
        };
        (!is_name).then_some((section, rest))
    }

    /// Whether `word` is a name that no list of variables has had so far.
    fn is_undeclared(&self, word: &str) -> bool {
        let opens_list =
            |token| matches!(token, Token::Section(Section::Binary | Section::General));
        let mut listed =
            self.tokens.iter().map(|token| token.1).skip_while(|&token| !opens_list(token));
        self.names.contains(word) && !listed.any(|token| token == Token::Name(word))
    }

    fn push(&mut self, line: usize, token: Token<'a>) {
        if let Token::Name(name) = token {
            self.names.insert(name);
        }
        self.has_rows |= token == Token::Section(Section::Constraints);
        self.tokens.push((line, token));
    }
}

/// The token at the start of `text`, and its length. The error is complete but for its line.
fn next_token(text: &str) -> Result<(Token<'_>, usize), String> {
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

/// The length of the name at the start of `text`. A slash belongs to it, as in `EUR/USD`, and so do
/// brackets that open inside it.
fn name_length(text: &str) -> usize {
    let mut depth = 0u32;
    let ends = |(at, character): (usize, char)| {
        match character {
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            _ if character.is_whitespace() || (depth == 0 && "+-−*^]:<>=".contains(character)) => {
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

/// The warning for a heading that is indented as the names of a list are. `after` is the rest of its `line`.
fn doubtful_heading(line: &str, after: &str) -> String {
    let word = excerpt(line[..line.len() - after.len()].trim_end());
    format!(
        "`{word}` was taken for a heading; move it to the margin if it is one, or after another \
         name if it is a variable"
    )
}

/// Every token from the first section on, with its line. Lines of title above it are warned of.
pub(super) fn tokenise<'a>(source: &mut Source<'a>) -> Result<Vec<(usize, Token<'a>)>, Error> {
    let (text, mut tokeniser) = (source.text, Tokeniser::default());
    let (mut title, mut listing, mut indented_list) = (None, false, false);
    let mut heading_depth = 0;
    for line in text.lines() {
        text.heed_stop(line.number)?;
        let mut rest = line.text.split('\\').next().unwrap_or_default().trim();
        let depth = text.indentation(line);
        let indented = depth > 0;
        if rest.is_empty() {
            continue;
        } else if matches!(tokeniser.tokens.last(), Some((_, Token::Section(Section::End)))) {
            source.warn(line.number, "skipped the text after `End`, from here on");
            break;
        } else if let Some((section, after)) = tokeniser.section(rest, indented) {
            if after.eq_ignore_ascii_case("multi-objectives") {
                return Err(text.error(line.number, SEVERAL_OBJECTIVES));
            }
            if listing && !indented_list && tokeniser.is_undeclared(rest) {
                let cause =
                    format!("`{rest}` is both a heading and a variable; indent the variable");
                return Err(text.error(line.number, cause));
            }
            // A variable that is in no term has had no earlier chance to show that it is one.
            if listing && depth > heading_depth && section != Section::End {
                source.warn(line.number, doubtful_heading(rest, after));
            } else {
                heading_depth = depth;
            }
            tokeniser.push(line.number, Token::Section(section));
            (listing, indented_list) =
                (matches!(section, Section::Binary | Section::General), false);
            rest = after.trim_start();
        } else if tokeniser.tokens.is_empty() {
            title.get_or_insert(line.number);
            continue;
        } else if listing {
            // A new word in the margin, below indented names, is a heading and must not pass for a name.
            let lone_word = rest.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
            if indented_list && !indented && lone_word && !tokeniser.names.contains(rest) {
                let cause = format!(
                    "`{}` is no known section; indent it if it is a variable",
                    excerpt(rest)
                );
                return Err(text.error(line.number, cause));
            }
            indented_list = indented;
        }
        while !rest.is_empty() {
            text.heed_stop(tokeniser.tokens.len())?;
            let (token, length) =
                next_token(rest).map_err(|cause| text.error(line.number, cause))?;
            tokeniser.push(line.number, token);
            rest = rest[length..].trim_start();
        }
    }
    if let Some(line) = title {
        source.warn(line, "skipped the text above the objective as a title");
    }
    Ok(tokeniser.tokens)
}
