//! The letters and numbers of an `.nl` file, which after its header is either text or binary.

use crate::io::read::{NO_LINE, Source};
use crate::io::text::{excerpt, read_fortran};
use crate::model::{Decimal, Error};

pub(super) struct Tokens<'a> {
    source: &'a Source<'a>,
    rest: &'a [u8],
    /// In a binary file, it stays at the end of the header.
    line: usize,
    pub is_binary: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        let rest =
            if source.bytes.is_empty() { source.text.content.as_bytes() } else { source.bytes };
        Self { source, rest, line: 1, is_binary: false }
    }

    pub fn line(&self) -> usize {
        if self.is_binary { NO_LINE } else { self.line }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.source.error(self.line(), cause)
    }

    /// An upper limit on the number of things that can still follow.
    pub fn room(&self) -> usize {
        self.rest.len()
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let split = self.rest.split_first_chunk();
        let (bytes, rest) = split.ok_or_else(|| self.error("the file is truncated"))?;
        self.rest = rest;
        Ok(*bytes)
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|&&byte| is_wanted(byte)).count();
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// The next word on this line of text, if there is one before any comment.
    pub fn word(&mut self) -> Option<String> {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
        let word = self.take_while(|byte| !byte.is_ascii_whitespace() && byte != b'#');
        (!word.is_empty()).then(|| String::from_utf8_lossy(word).into_owned())
    }

    fn expect_word(&mut self) -> Result<String, Error> {
        let word = self.word();
        let cause =
            if self.rest.is_empty() { "the file is truncated" } else { "a number is missing" };
        word.ok_or_else(|| self.error(cause))
    }

    /// Ends a line of text, on which only a comment may be left.
    pub fn end_line(&mut self) -> Result<(), Error> {
        if self.is_binary {
            return Ok(());
        } else if let Some(word) = self.word() {
            return Err(self.error(format!("`{}` is one number too many", excerpt(&word))));
        }
        self.take_while(|byte| byte != b'\n' && byte != b'\r');
        let ending = [&b"\r\n"[..], b"\r\r\n"].into_iter().find(|it| self.rest.starts_with(it));
        self.rest = self.rest.get(ending.map_or(1, <[u8]>::len)..).unwrap_or_default();
        self.line += 1;
        self.source.text.heed_stop(self.line)
    }

    /// Passes over blank lines, and returns whether anything follows them.
    pub fn has_more(&mut self) -> Result<bool, Error> {
        while !self.is_binary && !self.rest.is_empty() {
            self.take_while(|byte| byte == b' ' || byte == b'\t');
            if !matches!(self.rest.first(), Some(b'\n' | b'\r' | b'#')) {
                break;
            }
            self.end_line()?;
        }
        Ok(!self.rest.is_empty())
    }

    /// The character that starts a segment, a node of an expression or a line of limits.
    pub fn key(&mut self) -> Result<u8, Error> {
        self.has_more()?;
        Ok(self.take::<1>()?[0])
    }

    pub fn integer(&mut self) -> Result<i64, Error> {
        if self.is_binary {
            return Ok(i32::from_le_bytes(self.take()?).into());
        }
        let word = self.expect_word()?;
        word.parse().map_err(|_| self.error(format!("`{}` is no whole number", excerpt(&word))))
    }

    /// An integer of two bytes.
    pub fn short(&mut self) -> Result<i64, Error> {
        if self.is_binary { Ok(i16::from_le_bytes(self.take()?).into()) } else { self.integer() }
    }

    /// A number from 0 to below `limit`.
    pub fn index(&mut self, what: &str, limit: usize) -> Result<usize, Error> {
        let number = self.integer()?;
        let index = usize::try_from(number).ok().filter(|&index| index < limit);
        index.ok_or_else(|| self.error(format!("the {what} {number} is out of range")))
    }

    /// A float, which may be infinite.
    pub fn float(&mut self) -> Result<f64, Error> {
        if self.is_binary {
            return Ok(f64::from_le_bytes(self.take()?));
        }
        let word = self.expect_word()?;
        word.parse().map_err(|_| self.error(format!("`{}` is no number", excerpt(&word))))
    }

    pub fn number(&mut self) -> Result<Decimal, Error> {
        self.number_by(read_fortran)
    }

    /// A number, which in text `read` makes of its word.
    pub fn number_by(
        &mut self,
        read: fn(&str) -> Result<Decimal, &'static str>,
    ) -> Result<Decimal, Error> {
        let word =
            if self.is_binary { format!("{:e}", self.float()?) } else { self.expect_word()? };
        read(&word).map_err(|cause| self.error(format!("the number `{}` {cause}", excerpt(&word))))
    }

    pub fn name(&mut self) -> Result<String, Error> {
        if !self.is_binary {
            return self.expect_word();
        }
        let length = self.index("length of a name", self.room())?;
        let bytes: Result<Vec<u8>, _> = (0..length).map(|_| self.key()).collect();
        Ok(String::from_utf8_lossy(&bytes?).into_owned())
    }
}
