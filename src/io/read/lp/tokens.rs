//! The lines of an LP file, as tokens.
//!
//! A later line can show what an earlier one meant: that `x-y` is one variable, or that `bin` is one.
//! Such a file is gone through a second time, with the variables that the first pass has found.

use rustc_hash::FxHashSet;

use super::Source;
use super::keywords::{Keyword, Section};
use super::words::{Token, could_be_name, is_plain_name, next_token, split_label};
use crate::io::Text;
use crate::io::read::stated::SEVERAL_OBJECTIVES;
use crate::io::text::excerpt;
use crate::model::Error;

/// A line that has something besides a comment.
#[derive(Clone, Copy)]
pub(super) struct CodeLine<'a> {
    pub number: usize,
    pub indentation: usize,
    pub code: &'a str,
}

/// The heading of the open section.
#[derive(Clone, Copy)]
pub(super) struct Heading<'a> {
    pub keyword: Keyword<'a>,
    pub indentation: usize,
}

#[derive(Default)]
pub(super) struct Tokeniser<'a> {
    pub tokens: Vec<(usize, Token<'a>)>,
    pub heading: Option<Heading<'a>>,
    /// The variables so far. In the second pass, all of them.
    pub variables: FxHashSet<&'a str>,
    /// The variables that stand under `Bounds`.
    pub bounded: FxHashSet<&'a str>,
    /// The words with operators inside them that are declared as variables.
    compound_variables: FxHashSet<&'a str>,
    /// The rows' labels that are no plain names.
    compound_labels: FxHashSet<&'a str>,
    /// Whether the latest names of the open list were indented.
    pub is_list_indented: bool,
    /// Whether knowing all variables could have changed the reading of a line.
    pub needs_second_pass: bool,
    pub warnings: Vec<(usize, String)>,
}

/// Every token from the first section on, with its line.
pub(super) fn tokenise<'a>(source: &mut Source<'a>) -> Result<Vec<(usize, Token<'a>)>, Error> {
    let mut tokeniser = Tokeniser::default();
    tokeniser.pass(source.text)?;
    if tokeniser.needs_second_pass {
        let Tokeniser { variables, compound_variables, .. } = tokeniser;
        tokeniser = Tokeniser { variables, compound_variables, ..Tokeniser::default() };
        tokeniser.pass(source.text)?;
    }
    for (line, warning) in tokeniser.warnings {
        source.warn(line, warning);
    }
    Ok(tokeniser.tokens)
}

fn code_lines(text: &Text) -> impl Iterator<Item = CodeLine<'_>> {
    let lines = text.lines().map(|line| CodeLine {
        number: line.number,
        indentation: text.indentation(line),
        code: line.text.split('\\').next().unwrap_or_default().trim(),
    });
    lines.filter(|line| !line.code.is_empty())
}

impl<'a> Tokeniser<'a> {
    fn section(&self) -> Option<Section> {
        self.heading.map(|heading| heading.keyword.section)
    }

    fn pass(&mut self, text: &'a Text) -> Result<(), Error> {
        let (mut lines, mut title) = (code_lines(text).peekable(), None);
        while let Some(mut line) = lines.next() {
            text.heed_stop(line.number)?;
            if self.section() == Some(Section::End) {
                self.warnings
                    .push((line.number, "skipped the text after `End`, from here on".into()));
                break;
            }
            let at_line = |cause| text.error(line.number, cause);
            let next = lines.peek().map_or("", |next| next.code);
            if let Some(keyword) = Keyword::starting(line.code)
                && self.is_heading(keyword, line, next).map_err(at_line)?
            {
                self.open(keyword, line).map_err(at_line)?;
                line.code = keyword.rest;
            } else if self.heading.is_none() {
                title.get_or_insert(line.number);
                continue;
            } else if self.section().is_some_and(Section::is_list) {
                self.check_list_line(line).map_err(at_line)?;
            }
            self.push_line(text, line)?;
        }
        if let Some(line) = title {
            self.warnings.push((line, "skipped the text above the objective as a title".into()));
        }
        Ok(())
    }

    fn open(&mut self, keyword: Keyword<'a>, line: CodeLine) -> Result<(), String> {
        if keyword.rest.eq_ignore_ascii_case("multi-objectives") {
            return Err(SEVERAL_OBJECTIVES.into());
        }
        self.tokens.push((line.number, Token::Section(keyword.section)));
        self.heading = Some(Heading { keyword, indentation: line.indentation });
        self.is_list_indented = false;
        Ok(())
    }

    /// A new word in the margin, below indented names, is a heading and must not pass for a name.
    fn check_list_line(&mut self, line: CodeLine) -> Result<(), String> {
        let is_indented = line.indentation > 0;
        let is_lone_word = line.code.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
        if self.is_list_indented
            && !is_indented
            && is_lone_word
            && !self.variables.contains(line.code)
        {
            let word = excerpt(line.code);
            return Err(format!("`{word}` is no known section; indent it if it is a variable"));
        }
        self.is_list_indented = is_indented;
        Ok(())
    }

    fn push_line(&mut self, text: &Text, line: CodeLine<'a>) -> Result<(), Error> {
        let (mut code, is_list) = (line.code, self.section().is_some_and(Section::is_list));
        let has_labels = self
            .section()
            .is_some_and(|open| open.has_rows() || matches!(open, Section::Objective(_)));
        if has_labels && let Some((label, rest)) = split_label(code) {
            self.push_label(line.number, label);
            code = rest;
        }
        for mut word in code.split_whitespace() {
            if self.is_compound_variable(word) {
                self.push(line.number, Token::Name(word));
                continue;
            } else if is_list && !is_plain_name(word) && could_be_name(word) {
                self.compound_variables.insert(word);
                self.needs_second_pass = true;
            }
            while !word.is_empty() {
                text.heed_stop(self.tokens.len())?;
                let (token, length) =
                    next_token(word).map_err(|cause| text.error(line.number, cause))?;
                self.push(line.number, token);
                word = &word[length..];
            }
        }
        Ok(())
    }

    fn push_label(&mut self, line: usize, label: &'a str) {
        if !is_plain_name(label) {
            self.compound_labels.insert(label);
        }
        self.tokens.extend([(line, Token::Name(label)), (line, Token::Symbol(':'))]);
    }

    /// Whether `word` is a variable with operators inside it: one that is declared, or the slack that
    /// Gurobi names after a range. A list can only declare one that a term or a bound has used.
    fn is_compound_variable(&self, word: &str) -> bool {
        if self.section().is_some_and(Section::is_list) {
            return self.compound_variables.contains(word) && self.variables.contains(word);
        }
        self.compound_variables.contains(word)
            || word.strip_prefix("Rg").is_some_and(|label| self.compound_labels.contains(label))
    }

    fn push(&mut self, line: usize, token: Token<'a>) {
        if let Token::Name(name) = token {
            self.variables.insert(name);
            if self.section() == Some(Section::Bounds) {
                self.bounded.insert(name);
            }
        }
        self.tokens.push((line, token));
    }

    /// The tokens of a line that is yet to come, as far as it has no fault.
    pub fn preview<'b>(&self, code: &'b str) -> Vec<Token<'b>> {
        let mut tokens = Vec::new();
        for mut word in code.split_whitespace() {
            if self.is_compound_variable(word) {
                tokens.push(Token::Name(word));
                continue;
            }
            while !word.is_empty() {
                let Ok((token, length)) = next_token(word) else { return tokens };
                tokens.push(token);
                word = &word[length..];
            }
        }
        tokens
    }
}
