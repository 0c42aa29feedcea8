//! Whether a keyword is a heading or a name. Writers let variables and rows be called `bin` or `max`.
//!
//! The rule: a keyword that starts a line is whichever of the two fits the text before and after it.
//! Where both fit, it is a name if it is indented and the file shows it to be one.
//!
//! The file shows that by using the word as a variable elsewhere, or by the form of the line: a row
//! after a colon, or an abbreviation such as `bin` among the names under a full `Binaries`.

use super::keywords::{Keyword, Section};
use super::tokens::{CodeLine, Heading, Tokeniser};
use super::words::{Token, could_be_name, is_infinity};
use crate::io::text::excerpt;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Heading,
    Name,
}

/// The longest abbreviations are `bins`, `gens` and `semi`.
const ABBREVIATION_LENGTH: usize = 4;

/// The text after a keyword: the rest of its line, and the next line unless that starts with a keyword.
#[derive(Clone, Copy)]
struct Sequel<'a>([&'a str; 2]);

impl<'a> Sequel<'a> {
    fn of(keyword: Keyword<'a>, next_line: &'a str) -> Self {
        Self([keyword.rest, if Keyword::starting(next_line).is_some() { "" } else { next_line }])
    }

    fn lines(self) -> impl Iterator<Item = &'a str> {
        self.0.into_iter().filter(|line| !line.is_empty())
    }

    fn first_line(self) -> &'a str {
        self.lines().next().unwrap_or_default()
    }

    fn first_word(self) -> &'a str {
        self.first_line().split_whitespace().next().unwrap_or_default()
    }

    fn is_names(self) -> bool {
        self.lines().flat_map(str::split_whitespace).all(could_be_name)
    }
}

fn is_relation(token: &Token) -> bool {
    matches!(token, Token::Symbol('<' | '>' | '='))
}

fn is_free(token: &Token) -> bool {
    matches!(token, Token::Name(name) if name.eq_ignore_ascii_case("free"))
}

/// Whether the tokens could go on with a sum after one of its variables.
fn continues_sum(tokens: &[Token]) -> bool {
    matches!(tokens.first(), Some(Token::Symbol(symbol)) if !"[:".contains(*symbol))
}

/// Whether the tokens are bounds, and not a row with a label, a coefficient or a sum.
fn are_bounds(tokens: &[Token]) -> bool {
    let belongs_to_row = |pair: &[Token]| match *pair {
        [Token::Symbol('+' | '-'), Token::Name(name)] => !is_infinity(name),
        [_, Token::Symbol(':' | '*' | '^')] => true,
        _ => false,
    };
    tokens.iter().any(|token| is_relation(token) || is_free(token))
        && !tokens.windows(2).any(belongs_to_row)
        && !matches!(
            tokens,
            [Token::Symbol('<' | '>' | '='), ..]
                | [Token::Number(_), Token::Name(_), ..]
                | [Token::Symbol(_), Token::Number(_), Token::Name(_), ..]
        )
}

impl Tokeniser<'_> {
    /// Whether the `keyword` that starts `line` is a heading. The error is complete but for its line.
    pub(super) fn is_heading(
        &mut self,
        keyword: Keyword,
        line: CodeLine,
        next_line: &str,
    ) -> Result<bool, String> {
        let Some(above) = self.heading else { return Ok(true) };
        let (open, sequel) = (above.keyword.section, Sequel::of(keyword, next_line));
        if !self.name_fits(keyword, open, sequel) {
            return Ok(true);
        } else if !self.heading_fits(keyword, open, sequel) {
            return Ok(false);
        }
        let is_shown = if keyword.has_colon {
            !keyword.rest.is_empty()
        } else {
            self.variables.contains(keyword.text)
                || self.is_unused_binary(keyword, line, above, sequel)
        };
        let role = if line.indentation > 0 && is_shown { Role::Name } else { Role::Heading };
        // The objective comes first, so only later lines can show its variables.
        let is_in_objective = matches!(open, Section::Objective(_));
        self.needs_second_pass |=
            !is_shown && (is_in_objective || line.indentation > above.indentation);
        if open.is_list() {
            self.voice_doubt(role, keyword, line, above, sequel)?;
        } else if is_in_objective && is_shown && role == Role::Heading && !keyword.has_colon {
            let warning = format!(
                "`{}` was taken for a heading; indent it if it is the variable",
                keyword.text
            );
            self.warnings.push((line.number, warning));
        }
        Ok(role == Role::Heading)
    }

    /// Whether the last token is an operator, which a variable or a number must follow.
    fn awaits_operand(&self) -> bool {
        matches!(self.tokens.last(), Some((_, Token::Symbol(symbol))) if !"]:".contains(*symbol))
    }

    /// Whether the objective so far is empty, or ends with what could be a coefficient.
    fn objective_takes_variable(&self) -> bool {
        match self.tokens[..] {
            [.., (_, Token::Symbol('/' | '^')), _] => false,
            [.., (_, last)] => {
                matches!(last, Token::Section(_) | Token::Symbol(':') | Token::Number(_))
            }
            [] => false,
        }
    }

    fn name_fits(&self, keyword: Keyword, open: Section, sequel: Sequel) -> bool {
        if self.awaits_operand() {
            return true;
        } else if keyword.text.contains(char::is_whitespace) {
            return false;
        }
        let after = self.preview(sequel.first_line());
        match open {
            Section::Objective(_) if keyword.has_colon => self.tokens.len() == 1,
            _ if keyword.has_colon => open.has_rows() || open == Section::Sets,
            Section::Objective(_) => {
                self.objective_takes_variable()
                    && (after.is_empty() || continues_sum(&after))
                    && !after.iter().any(is_relation)
            }
            Section::Constraints | Section::Cuts => continues_sum(&after),
            Section::Bounds => after.first().is_some_and(|next| is_relation(next) || is_free(next)),
            Section::Binary | Section::General => sequel.is_names(),
            Section::Sets | Section::Other | Section::End => false,
        }
    }

    fn heading_fits(&self, keyword: Keyword, open: Section, sequel: Sequel) -> bool {
        if self.awaits_operand() {
            return false;
        }
        match keyword.section {
            Section::Objective(_) => false,
            Section::Constraints | Section::Cuts => {
                !open.has_rows() && !keyword.rest.starts_with(['<', '>', '=', '*', '^'])
            }
            Section::Bounds => sequel.lines().all(|line| are_bounds(&self.preview(line))),
            Section::Binary | Section::General | Section::Other => sequel.is_names(),
            Section::Sets => {
                sequel.is_names() || sequel.first_line().contains("::") && open != Section::Sets
            }
            Section::End => {
                let is_in_sum =
                    !open.is_list() && continues_sum(&self.preview(sequel.first_line()));
                !keyword.has_colon && !is_in_sum
            }
        }
    }

    /// Whether a short keyword, indented in the list of binaries, is a variable that no term uses.
    /// `gen` is a heading all the same if the next word is a variable with bounds, as integers have.
    fn is_unused_binary(
        &self,
        keyword: Keyword,
        line: CodeLine,
        above: Heading,
        sequel: Sequel,
    ) -> bool {
        let is_abbreviated = |keyword: Keyword| keyword.text.len() <= ABBREVIATION_LENGTH;
        let heads_integers =
            keyword.section == Section::General && self.bounded.contains(sequel.first_word());
        above.keyword.section == Section::Binary
            && line.indentation > above.indentation
            && is_abbreviated(keyword)
            && !is_abbreviated(above.keyword)
            && keyword.section != Section::End
            && !heads_integers
    }

    /// In a list both roles fit nearly always. Warns or refuses where the other one is plausible too.
    fn voice_doubt(
        &mut self,
        role: Role,
        keyword: Keyword,
        line: CodeLine,
        above: Heading,
        sequel: Sequel,
    ) -> Result<(), String> {
        let word = excerpt(keyword.text);
        let would_change_types =
            keyword.section != above.keyword.section && !sequel.first_word().is_empty();
        let warning = match role {
            Role::Heading if !self.is_list_indented && self.is_undeclared(line.code) => {
                return Err(format!(
                    "`{word}` is both a heading and a variable; indent the variable"
                ));
            }
            Role::Heading
                if line.indentation > above.indentation && keyword.section != Section::End =>
            {
                format!(
                    "`{word}` was taken for a heading; move it to the margin if it is one, or after \
                     another name if it is a variable"
                )
            }
            Role::Name if would_change_types && !self.is_used(keyword.text) => format!(
                "`{word}` was taken for a variable, though it is in no term; move it to the margin \
                 if it is a heading"
            ),
            _ => return Ok(()),
        };
        self.warnings.push((line.number, warning));
        Ok(())
    }

    /// Whether an earlier line has the variable.
    fn is_used(&self, name: &str) -> bool {
        self.tokens.iter().any(|&(_, token)| token == Token::Name(name))
    }

    /// Whether `word` is a variable that no list has had so far.
    fn is_undeclared(&self, word: &str) -> bool {
        let opens_list = |token| matches!(token, Token::Section(section) if section.is_list());
        let mut listed =
            self.tokens.iter().map(|token| token.1).skip_while(|&token| !opens_list(token));
        self.variables.contains(word) && !listed.any(|token| token == Token::Name(word))
    }
}
