//! The text layer under every reader, so that a file reads the same however it was saved.

mod decode;
mod number;
mod split;

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

pub use number::DecimalMark;
pub(crate) use number::is_number;

use crate::model::{Decimal, Error};

/// The longest line, in bytes: room for a dense row of a million numbers.
const MAX_LINE: usize = 64 << 20;
/// How many rows decide a file's delimiter.
const SAMPLE: usize = 64;

/// A decoded file.
pub(crate) struct Text {
    /// What messages call the file.
    pub name: String,
    pub content: String,
    /// Whether the bytes were not Unicode, and were taken as Windows-1252.
    pub guessed_encoding: bool,
    pub mark: Option<DecimalMark>,
}

/// A line that is not blank, without its padding.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Text {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path, encoding: Option<&str>) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Self::from_reader(
                "standard input".into(),
                std::io::stdin().lock(),
                0,
                encoding,
            );
        }
        let file = File::open(path).map_err(|error| Error::io(path, error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        Self::from_reader(path.display().to_string(), file, size, encoding)
    }

    /// Reads to the end; `size` is how many bytes to expect.
    pub fn from_reader(
        name: String,
        source: impl std::io::Read,
        size: u64,
        encoding: Option<&str>,
    ) -> Result<Self, Error> {
        let bytes =
            decode::read_limited(source, size).map_err(|error| Error::io(name.as_ref(), error))?;
        Self::new(name, bytes, encoding)
    }

    pub fn new(name: String, bytes: Vec<u8>, encoding: Option<&str>) -> Result<Self, Error> {
        let (content, guessed_encoding) =
            decode::decode(bytes, encoding).map_err(|cause| Error::in_file(&name, cause))?;
        Ok(Self { name, content, guessed_encoding, mark: None })
    }

    pub fn error(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::Parse { file: self.name.clone(), line: Some(line.max(1)), cause: cause.into() }
    }

    /// The lines, under any line end. A spreadsheet's empty rows count as blank.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        let (mut rest, mut number) = (self.content.as_str(), 0);
        std::iter::from_fn(move || {
            while !rest.is_empty() {
                let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
                let (line, after) = rest.split_at(end);
                let ending =
                    ["\r\n", "\r\r\n"].into_iter().find(|ending| after.starts_with(ending));
                rest = after.get(ending.map_or(1, str::len)..).unwrap_or_default();
                number += 1;
                if !line.chars().all(|c| split::is_blank(c) || matches!(c, ',' | ';' | '"')) {
                    // A leading tab is an empty first cell.
                    let text = line.trim_start_matches(|c| c != '\t' && split::is_blank(c));
                    return Some(Line { number, text: text.trim_end_matches(split::is_blank) });
                }
            }
            None
        })
    }

    /// The lines as rows of fields, without comments.
    pub fn rows(&self, syntax: Syntax) -> Rows<'_> {
        let lines = self.lines().filter(move |line| !syntax.is_comment(line.text));
        let sample = lines.clone().take(SAMPLE).filter(|line| line.text.len() <= MAX_LINE);
        let sample: Vec<&str> = sample.map(|line| syntax.strip_remark(line.text)).collect();
        let delimiter =
            split::find_delimiter(&sample).filter(|&found| syntax.labels || found != '\t');
        let mut rows = Rows {
            text: self,
            lines: Box::new(lines.clone()),
            syntax,
            delimiter,
            mark: self.mark,
            line: 0,
            fields: Vec::new(),
        };
        if self.mark.is_none() {
            rows.mark = rows.find_mark(lines);
        }
        rows
    }
}

/// How a format writes comments and fields.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    /// Characters that start a comment line, besides `#`.
    pub comments: &'static str,
    /// Whether fields are free text, which may hold spaces where the file has a delimiter.
    pub labels: bool,
}

impl Syntax {
    pub const NUMERIC: Self = Self { comments: "%", labels: false };
    pub const LABELLED: Self = Self { comments: "%", labels: true };

    fn is_comment(self, line: &str) -> bool {
        let mut characters = line.trim_start_matches(['\t', '"']).chars();
        let first = characters.next().unwrap_or(' ');
        let quoted_label = self.labels && line.starts_with('"');
        let separator_hint = line.len() == 5 && line.starts_with("sep=");
        separator_hint || !quoted_label && (first == '#' || self.comments.contains(first))
    }

    /// Cuts off a trailing `# remark`. Among labels it needs a space on both sides.
    fn strip_remark(self, line: &str) -> &str {
        match memchr::memchr(b'#', line.as_bytes()) {
            Some(at) if !self.labels => &line[..at],
            Some(_) if !line.contains(['"', '{']) => {
                line.split_once(" # ").map_or(line, |parts| parts.0)
            }
            _ => line,
        }
    }
}

/// A cursor over a file's rows. `line` and `fields` belong to the latest one.
pub(crate) struct Rows<'a> {
    pub text: &'a Text,
    lines: Box<dyn Iterator<Item = Line<'a>> + 'a>,
    syntax: Syntax,
    delimiter: Option<char>,
    mark: Option<DecimalMark>,
    pub line: usize,
    pub fields: Vec<Cow<'a, str>>,
}

impl<'a> Rows<'a> {
    fn load(&mut self, line: &'a str) {
        let line = self.syntax.strip_remark(line);
        split::split(line, self.delimiter, &mut self.fields);
        // A header such as `60 885` above delimited rows.
        if self.fields.len() == 1 && self.delimiter.is_some() && !self.syntax.labels {
            split::split(line.trim_end_matches([',', ';']), None, &mut self.fields);
        }
    }

    /// The decimal mark that the file's numbers show, if they agree on one.
    fn find_mark(&mut self, lines: impl Iterator<Item = Line<'a>> + Clone) -> Option<DecimalMark> {
        let european = self.delimiter == Some(';');
        let hidden =
            |line: Line| line.text.contains(if self.delimiter == Some(',') { '"' } else { ',' });
        if !(european || self.text.content.contains(',') && lines.clone().any(hidden)) {
            return Some(DecimalMark::Point);
        }
        let (mut point, mut comma, mut any_comma) = (false, false, false);
        for line in lines.filter(|line| line.text.len() <= MAX_LINE) {
            self.load(line.text);
            for field in self.fields.iter().filter(|field| field.contains(['.', ','])) {
                let readings =
                    [DecimalMark::Point, DecimalMark::Comma].map(|mark| mark.read(field).is_ok());
                point |= readings == [true, false];
                comma |= readings == [false, true];
                any_comma |= readings[1] && field.contains(',');
            }
        }
        self.fields.clear();
        match (point, comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            (false, false) if european == any_comma => {
                Some(DecimalMark::ALL[usize::from(european)])
            }
            _ => None,
        }
    }

    /// Moves to the next row; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, Error> {
        while let Some(line) = self.lines.next() {
            self.line = line.number;
            if line.text.len() > MAX_LINE {
                return Err(self.error(format!(
                    "the line is longer than the limit of {} MiB",
                    MAX_LINE >> 20
                )));
            }
            self.load(line.text);
            if !self.fields.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next row, which must exist and hold `what`.
    pub fn expect(&mut self, what: &str) -> Result<(), Error> {
        if self.advance()? {
            Ok(())
        } else {
            Err(self.error(format!("the file ends before {what}")))
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.text.error(self.line, cause)
    }

    /// An error that says what the row should have been, and shows it.
    pub fn mismatch(&self, expected: &str) -> Error {
        self.error(format!("expected {expected}, but found `{}`", excerpt(&self.fields.join(" "))))
    }

    /// Whether field `k` is `word`, in any letter case.
    pub fn is(&self, k: usize, word: &str) -> bool {
        self.fields.get(k).is_some_and(|field| field.eq_ignore_ascii_case(word))
    }

    /// Reads `token` as a number; `what` names it in an error.
    pub fn parse(&self, token: &str, what: &str) -> Result<Decimal, Error> {
        let fault = |cause| self.error(format!("the {what} `{}` {cause}", excerpt(token)));
        number::read_number(token, self.mark).map_err(fault)
    }

    pub fn number(&self, k: usize, what: &str) -> Result<Decimal, Error> {
        match self.fields.get(k).filter(|field| !field.is_empty()) {
            Some(field) => self.parse(field, what),
            None => Err(self.error(format!("the {what} is missing"))),
        }
    }

    /// Field `k` as a whole number within `range`.
    pub fn integer(
        &self,
        k: usize,
        what: &str,
        range: std::ops::Range<usize>,
    ) -> Result<usize, Error> {
        let plain = self.fields.get(k).and_then(|field| field.parse().ok());
        if let Some(value) = plain.filter(|value| range.contains(value)) {
            return Ok(value);
        }
        let number = self.number(k, what)?;
        let value = number.to_integer().and_then(|value| usize::try_from(value).ok());
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            let (low, high) = (range.start, range.end as i64 - 1);
            self.error(format!(
                "the {what} is {number}, but must be a whole number from {low} to {high}"
            ))
        })
    }
}

/// The start of `text`, safe to show in a message.
pub(super) fn excerpt(text: &str) -> String {
    let shown = text.chars().take(60).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    shown.chain(text.chars().nth(60).map(|_| '…')).collect()
}

/// Whether a spreadsheet could take `cell` for a formula.
pub(super) fn looks_like_formula(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r']) && Decimal::read(bare).is_err()
}

/// `cell`, with the apostrophe that makes a spreadsheet keep it as text if it needs one.
pub(crate) fn as_text_cell(cell: &str) -> Cow<'_, str> {
    if looks_like_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}
