//! Numbers as people write them: either decimal mark, grouped thousands, a typographic minus,
//! Fortran's exponent.

use std::borrow::Cow;

use crate::model::{Argument, Decimal, Setting, named_enum};

named_enum! {
    /// The character between a number's whole part and its fraction.
    DecimalMark, "decimal mark" {
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

impl From<DecimalMark> for Argument {
    fn from(mark: DecimalMark) -> Self {
        Self::variant("DecimalMark", mark)
    }
}

impl DecimalMark {
    /// The decimal mark and the thousands separator.
    fn characters(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    pub(super) fn read(self, token: &str) -> Result<Decimal, &'static str> {
        let (mark, separator) = self.characters();
        if self == Self::Point
            && token.bytes().all(|byte| byte.is_ascii() && byte != b',' && byte != b' ')
        {
            // Without a point, as in `3d4`, it is more likely a label or a code.
            return if token.contains('.') { read_fortran(token) } else { Decimal::read(token) };
        }
        let token = tidy(token, separator);
        let (whole, fraction) = token.split_once(mark).unwrap_or((&token, ""));
        let mut groups = whole.trim_start_matches(['+', '-']).split(separator);
        let lead = groups.next().unwrap_or_default();
        let grouped = (1..=3).contains(&lead.len())
            && !lead.starts_with('0')
            && groups
                .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        if fraction.contains(separator) || (whole.contains(separator) && !grouped) {
            return Err("is not a number");
        }
        Decimal::read(&token.replace(separator, "").replace(mark, "."))
    }
}

/// `token` with an `e` for the `D` that Fortran gives the exponent of a double, as in `1.5D+03`.
pub(in crate::io) fn with_e_exponent(token: &str) -> Cow<'_, str> {
    if token.contains(['d', 'D']) { token.replace(['d', 'D'], "e").into() } else { token.into() }
}

/// Reads a number with a decimal point, whose exponent may be Fortran's.
pub(in crate::io) fn read_fortran(token: &str) -> Result<Decimal, &'static str> {
    Decimal::read(token).or_else(|_| Decimal::read(&with_e_exponent(token)))
}

/// ASCII for minus signs and full-width digits, and `separator` for the spaces that group thousands.
fn tidy(token: &str, separator: char) -> Cow<'_, str> {
    let plain = |character: char| match character {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\u{2019}' => separator,
        '\u{ff01}'..='\u{ff5e}' => char::from((character as u32 - 0xfee0) as u8),
        other => other,
    };
    if token.is_ascii() && !token.contains(' ') {
        token.into()
    } else {
        token.chars().map(plain).collect()
    }
}

/// Whether `token` is a number under either mark.
pub(crate) fn is_number(token: &str) -> bool {
    DecimalMark::ALL.iter().any(|mark| mark.read(token).is_ok())
}

/// Why a token is no number. It displays as the rest of a sentence about the token.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum NumberFault {
    #[error("{0}")]
    Malformed(&'static str),
    #[error(
        "could have a decimal mark or a thousands separator; give {} or {}",
        Setting::Decimal.to(DecimalMark::Point),
        Setting::Decimal.to(DecimalMark::Comma)
    )]
    Ambiguous,
}

/// Reads `token` with `mark`, or with the only mark that makes sense of it.
pub(in crate::io) fn read_number(
    token: &str,
    mark: Option<DecimalMark>,
) -> Result<Decimal, NumberFault> {
    if let Some(mark) = mark {
        return mark.read(token).map_err(NumberFault::Malformed);
    }
    match (DecimalMark::Point.read(token), DecimalMark::Comma.read(token)) {
        (Ok(a), Ok(b)) if a != b => Err(NumberFault::Ambiguous),
        (Ok(number), _) | (_, Ok(number)) => Ok(number),
        (Err(cause), Err(_)) => Err(NumberFault::Malformed(cause)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_groups_and_signs() {
        let cases =
            [("−1,5", "-1.5"), ("1.234,5", "1234.5"), ("1,234.5", "1234.5"), ("0,125", "0.125")];
        for (typed, plain) in cases.into_iter().chain([("1\u{a0}234", "1234"), ("１２", "12")]) {
            assert_eq!(read_number(typed, None), Ok(Decimal::read(plain).unwrap()), "{typed}");
        }
        for doubtful in ["1,234", "1.234", "1,2,3", "12 34"] {
            assert!(read_number(doubtful, None).is_err(), "{doubtful}");
        }
    }
}
