//! The Spin Glass Server's text: a line `name: …`, then `i j J` from 1. It minimises −ΣJ·sᵢsⱼ.

use super::entries::{Entries, Meaning};
use super::{MAX_TITLE_LINES, Source};
use crate::io::Text;
use crate::io::text::{Syntax, TextRows, is_number};
use crate::model::{Error, MAX_VARIABLES, Problem};

/// The rows, just above the first coupling, if the text is laid out as the server's.
fn below_name(text: &Text) -> Option<TextRows<'_>> {
    let mut rows = text.rows(Syntax::NUMERIC);
    let mut named = false;
    for _ in 0..=MAX_TITLE_LINES {
        let above = rows.clone();
        if !rows.advance().ok()? {
            break;
        } else if is_number(&rows.fields[0]) {
            return (named && rows.fields.len() == 3).then_some(above);
        }
        let key = rows.raw.split_once(':').map(|parts| super::rules::plain(parts.0));
        named |= key.is_some_and(|key| key == "name");
    }
    None
}

pub(super) fn has_name_line(text: &Text) -> bool {
    below_name(text).is_some()
}

/// Whether this is the server's text beyond doubt: a name, and then a torus in two or three
/// dimensions, where every spin has four neighbours or every spin has six.
pub(super) fn is_named_torus(text: &Text) -> bool {
    let Some(mut rows) = below_name(text) else { return false };
    let couplings = rows.remaining();
    let mut degrees = vec![0usize; couplings];
    while let Ok(true) = rows.advance() {
        for k in 0..2 {
            let Ok(spin) = rows.integer(k, "spin", 1..couplings + 1) else { return false };
            degrees[spin - 1] += 1;
        }
    }
    let is_regular = |degree: usize| {
        degrees.iter().take_while(|&&d| d == degree).count() * degree == 2 * couplings
    };
    is_regular(4) || is_regular(6)
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let unnamed = || source.error(1, "expected the line `name: …`");
    let mut rows = below_name(source.text).ok_or_else(unnamed)?;
    let (mut entries, mut count) = (Entries::default(), 0);
    while rows.advance()? {
        entries.push_row(source, &rows, MAX_VARIABLES)?;
        for k in 0..2 {
            count = count.max(rows.integer(k, "index", 1..MAX_VARIABLES + 1)?);
        }
    }
    let labels = entries.numbered_from_one(source, count)?;
    entries.finish(source, Meaning::Coupling, labels, None)
}
