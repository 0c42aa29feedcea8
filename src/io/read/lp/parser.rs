//! A cursor over the tokens of an LP file, and the model that they have stated so far.

use super::words::{Token, is_infinity};
use crate::io::Text;
use crate::io::read::stated::{StatedModel, infinity};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error};

pub(super) struct Parser<'a> {
    text: &'a Text,
    tokens: Vec<(usize, Token<'a>)>,
    pub at: usize,
    pub model: StatedModel<'a>,
    /// The line and name of the first variable that is declared a second time.
    pub first_repeated: Option<(usize, &'a str)>,
    /// The line of the first user cut.
    pub first_cut: Option<usize>,
}

impl<'a> Parser<'a> {
    /// Starts after the objective's heading.
    pub fn new(text: &'a Text, tokens: Vec<(usize, Token<'a>)>) -> Self {
        Self {
            text,
            tokens,
            at: 1,
            model: StatedModel::default(),
            first_repeated: None,
            first_cut: None,
        }
    }

    pub fn into_model(self) -> StatedModel<'a> {
        self.model
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.ahead(0)
    }

    /// The token that comes this many after the next.
    pub fn ahead(&self, skipped: usize) -> Option<Token<'a>> {
        self.tokens.get(self.at + skipped).map(|token| token.1)
    }

    pub fn line(&self) -> usize {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(1, |token| token.0)
    }

    /// The line of the token that was taken last.
    pub fn previous_line(&self) -> usize {
        self.tokens[self.at - 1].0
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.text.error(self.line(), cause)
    }

    /// The error for a next token that is not what was `wanted`.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Some(Token::Name(name)) => format!(", not `{}`", excerpt(name)),
            Some(Token::Number(number)) => {
                format!(", not `{number}` (no name starts with a digit)")
            }
            Some(Token::Huge(digits)) => {
                format!(", not `{}`, which is out of range for a coefficient", excerpt(digits))
            }
            Some(Token::Symbol(symbol)) => format!(", not `{symbol}`"),
            Some(Token::Section(_)) | None => String::new(),
        };
        self.error(format!("expected {wanted}{found}"))
    }

    pub fn heed_stop(&self, count: usize) -> Result<(), Error> {
        self.text.heed_stop(count)
    }

    pub fn error_at(&self, line: usize, cause: String) -> Error {
        self.text.error(line, cause)
    }

    /// Takes the next token if `wanted` makes something of it.
    fn take<T>(&mut self, wanted: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        self.peek().and_then(wanted).inspect(|_| self.at += 1)
    }

    pub fn symbol(&mut self, among: &str) -> Option<char> {
        self.take(|token| match token {
            Token::Symbol(symbol) if among.contains(symbol) => Some(symbol),
            _ => None,
        })
    }

    pub fn number(&mut self) -> Option<Decimal> {
        self.take(|token| if let Token::Number(number) = token { Some(number) } else { None })
    }

    /// Takes `word`, in any letter case, if it is next.
    pub fn word(&mut self, word: &str) -> bool {
        let is_next =
            matches!(self.peek(), Some(Token::Name(name)) if name.eq_ignore_ascii_case(word));
        self.at += usize::from(is_next);
        is_next
    }

    pub fn variable(&mut self) -> Option<u32> {
        let line = self.line();
        let name =
            self.take(|token| if let Token::Name(name) = token { Some(name) } else { None })?;
        Some(self.model.variable(name, line))
    }

    /// Any run of signs, as whether it is negative.
    pub fn signs(&mut self) -> Option<bool> {
        std::iter::from_fn(|| self.symbol("+-")).map(|sign| sign == '-').reduce(|a, b| a != b)
    }

    /// A number or an infinity, with its sign. Nothing is taken if there is neither.
    pub fn limit(&mut self) -> Option<Decimal> {
        let start = self.at;
        let negative = self.signs() == Some(true);
        let size = self.take(|token| match token {
            Token::Number(number) => Some(number),
            Token::Huge(_) => Some(infinity()),
            Token::Name(name) if is_infinity(name) => Some(infinity()),
            _ => None,
        });
        if size.is_none() {
            self.at = start;
        }
        size.map(|size| if negative { size.negated() } else { size })
    }

    pub fn at_section(&self) -> bool {
        matches!(self.peek(), None | Some(Token::Section(_)))
    }

    pub fn at_label(&self) -> bool {
        self.ahead(1) == Some(Token::Symbol(':'))
    }

    /// The name before a colon.
    pub fn label(&mut self) -> Option<String> {
        let name = match self.peek().filter(|_| self.at_label())? {
            Token::Name(name) => name.to_owned(),
            Token::Number(number) => number.to_string(),
            _ => return None,
        };
        self.at += 2;
        Some(name)
    }
}
