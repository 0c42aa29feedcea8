//! The assignment's line in the text output.

use std::io::{self, Write};

/// A terminal shows this many characters of an assignment: five lines of the classic width.
const TERMINAL_LENGTH: usize = 400;

/// Writes the words, each after a space. For a terminal it leaves out the end of a long list.
pub(super) fn write(
    words: impl ExactSizeIterator<Item = String>,
    is_terminal: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (count, mut length) = (words.len(), 0);
    for (shown, word) in words.enumerate() {
        length += 1 + word.chars().count();
        if is_terminal && length > TERMINAL_LENGTH {
            return write!(out, " … and {} more; --output FILE or --json gives all", count - shown);
        }
        write!(out, " {word}")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(count: usize, is_terminal: bool) -> String {
        let mut out = Vec::new();
        write(std::iter::repeat_n("a=1".to_owned(), count), is_terminal, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn only_a_terminal_gets_a_shortened_line() {
        assert_eq!(line(100, true), " a=1".repeat(100));
        assert_eq!(line(5000, false), " a=1".repeat(5000));
        let end = " … and 4900 more; --output FILE or --json gives all";
        assert_eq!(line(5000, true), " a=1".repeat(100) + end);
    }
}
