//! The text layer under every reader, so that a file reads the same however it was saved.

mod decode;
pub(crate) mod gzip;
mod load;
mod number;
mod split;

use std::borrow::Cow;
use std::path::Path;
use std::sync::OnceLock;

pub(super) use load::{load, unpack};
pub use number::DecimalMark;
pub(crate) use number::is_number;
pub(super) use number::{read_fortran, read_number, with_e_exponent};

use crate::model::{Decimal, Error, Stop, StopReason};
use crate::system::memory;

/// The longest line, in bytes: room for a dense row of a million numbers.
const MAX_LINE: usize = 64 << 20;
/// How many rows decide a file's delimiter.
const SAMPLE: usize = 64;
/// Lines between two looks at the stop signal. It is prime, so no pattern of blank lines hides them all.
const STOP_INTERVAL: usize = 4093;

/// A decoded file.
pub(crate) struct Text {
    /// What messages call the file.
    pub name: String,
    pub content: String,
    /// Whether the bytes were not Unicode, and were taken as Windows-1252.
    pub guessed_encoding: bool,
    pub mark: Option<DecimalMark>,
    pub stop: Stop,
    /// Set once a reader has been told to stop, after which nothing that it returns counts.
    stopped_by: OnceLock<StopReason>,
}

/// A line that is not blank, without its padding.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// The lines that are not blank, under any line end. A spreadsheet's empty rows count as blank.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        while !self.rest.is_empty() {
            let end = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes());
            let (line, after) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            let ending = ["\r\n", "\r\r\n"].into_iter().find(|ending| after.starts_with(ending));
            self.rest = after.get(ending.map_or(1, str::len)..).unwrap_or_default();
            self.number += 1;
            if !line.chars().all(|c| split::is_blank(c) || matches!(c, ',' | ';' | '"')) {
                // A leading tab is an empty first cell.
                let text = line.trim_start_matches(|c| c != '\t' && split::is_blank(c));
                let text = text.trim_end_matches(split::is_blank);
                return Some(Line { number: self.number, text });
            }
        }
        None
    }
}

impl Text {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path, encoding: Option<&str>) -> Result<Self, Error> {
        let (name, bytes) = load(path, None)?;
        Self::new(name, bytes, encoding)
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
        let bytes = unpack(&name, bytes, &Stop::default())?;
        if std::str::from_utf8(&bytes).is_err() {
            memory::require(3 * bytes.len(), || format!("decoding {name}"))?;
        }
        let (content, guessed_encoding) =
            decode::decode(bytes, encoding).map_err(|cause| Error::in_file(&name, cause))?;
        let (stop, stopped_by) = Default::default();
        Ok(Self { name, content, guessed_encoding, mark: None, stop, stopped_by })
    }

    /// For a reader to call with each line's number, or any other running count.
    pub fn heed_stop(&self, count: usize) -> Result<(), Error> {
        if !count.is_multiple_of(STOP_INTERVAL) {
            return Ok(());
        }
        if let Some(reason) = self.stop.reason() {
            self.stopped_by.get_or_init(|| reason);
        }
        self.require_unstopped()
    }

    /// Fails if any reader of this text was told to stop.
    pub fn require_unstopped(&self) -> Result<(), Error> {
        match self.stopped_by.get() {
            Some(&reason) => Err(Error::Stopped { file: self.name.clone(), reason }),
            None => Ok(()),
        }
    }

    pub fn error(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::Parse { file: self.name.clone(), line: Some(line.max(1)), cause: cause.into() }
    }

    /// A number outside the rows, such as an attribute. Programs print those, so `1.234` has a
    /// decimal point unless the user says otherwise.
    pub fn printed_number(&self, token: &str) -> Result<Decimal, number::NumberFault> {
        match Decimal::read(token) {
            Ok(number) if self.mark.is_none() => Ok(number),
            _ => number::read_number(token, self.mark),
        }
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines { rest: &self.content, number: 0 }
    }

    /// How many spaces stand before `line`, which is one of this text's. A leading tab counts as one.
    pub fn indentation(&self, line: Line) -> usize {
        let before = &self.content[..line.text.as_ptr() as usize - self.content.as_ptr() as usize];
        let spaces = before.len() - before.trim_end_matches([' ', '\t']).len();
        spaces + usize::from(line.text.starts_with('\t'))
    }

    /// The last line that is not empty, found without a walk through the others.
    pub fn last_line(&self) -> &str {
        self.content.trim_end().rsplit(['\n', '\r']).next().unwrap_or_default()
    }

    /// The lines that `rows` leaves out.
    pub fn comments(&self, syntax: Syntax) -> impl Iterator<Item = Line<'_>> {
        // Most large files have their last comment near the top, which spares the walk to the end.
        let marks = syntax.comments.bytes().chain([b'#']);
        let last = marks.filter_map(|mark| memchr::memrchr(mark, self.content.as_bytes())).max();
        let end = last.map_or(0, |at| {
            let length = memchr::memchr2(b'\n', b'\r', &self.content.as_bytes()[at..]);
            length.map_or(self.content.len(), |length| at + length)
        });
        let lines = Lines { rest: &self.content[..end], number: 0 };
        lines.filter(move |line| syntax.is_comment(line.text))
    }

    /// The lines as rows of fields, without comments.
    pub fn rows(&self, syntax: Syntax) -> TextRows<'_> {
        let lines = self.lines().filter(move |line| !syntax.is_comment(line.text));
        let sample = lines.clone().take(SAMPLE).filter(|line| line.text.len() <= MAX_LINE);
        let sample: Vec<&str> = sample.map(|line| syntax.strip_remark(line.text)).collect();
        let delimiter =
            split::find_delimiter(&sample).filter(|&found| syntax.labels || found != '\t');
        let mut rows = TextRows {
            text: self,
            lines: self.lines(),
            syntax,
            delimiter,
            mark: self.mark,
            line: 0,
            raw: "",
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

/// A cursor over a file's rows. `line`, `raw` and `fields` belong to the latest one.
#[derive(Clone)]
pub(crate) struct TextRows<'a> {
    pub text: &'a Text,
    lines: Lines<'a>,
    syntax: Syntax,
    delimiter: Option<char>,
    mark: Option<DecimalMark>,
    pub line: usize,
    /// The row as it is written.
    pub raw: &'a str,
    pub fields: Vec<Cow<'a, str>>,
}

impl<'a> TextRows<'a> {
    fn load(&mut self, line: &'a str) {
        self.raw = line;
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
        // Where commas separate the fields, only quotes can put one inside a number.
        let sign = if self.delimiter == Some(',') { '"' } else { ',' };
        let content = &self.text.content;
        let may_hold_commas = content.contains(sign)
            && content.contains(',')
            && lines.clone().any(|line| line.text.contains(sign));
        if !european && !may_hold_commas {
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
                Some(if european { DecimalMark::Comma } else { DecimalMark::Point })
            }
            _ => None,
        }
    }

    /// Moves to the next row; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, Error> {
        while let Some(line) = self.lines.next() {
            self.text.heed_stop(line.number)?;
            if self.syntax.is_comment(line.text) {
                continue;
            }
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

    /// How many rows follow this one.
    pub fn remaining(&self) -> usize {
        self.lines.clone().filter(|line| !self.syntax.is_comment(line.text)).count()
    }

    /// What separates the fields; `None` is white space.
    pub fn delimiter(&self) -> Option<char> {
        self.delimiter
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
        // Fortran always prints a point, and `2d6` is more likely a label or a roll of dice.
        let number = if token.contains('.') { with_e_exponent(token) } else { token.into() };
        read_number(&number, self.mark).map_err(fault)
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
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let printable = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let mut shown: String = text.chars().take(LENGTH).map(printable).collect();
    if text.chars().nth(LENGTH).is_some() {
        shown.push('…');
    }
    shown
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

/// `cell`, without the apostrophe that `as_text_cell` gave it.
pub(super) fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|_| looks_like_formula(cell)).unwrap_or(cell)
}
