//! qbsolv's QUBO: `p qubo 0 maxNodes nNodes nCouplers`, then `i j q` from 0, each counted once.

use super::entries::{Entries, Meaning};
use super::{Source, dimacs, triplets, with_advice};
use crate::io::Format;
use crate::io::text::TextRows;
use crate::model::{Error, Kind, Labels, MAX_TERMS, Problem, Setting};

/// Other tools use the same extension, and their first row of numbers tells which they could be.
fn advise_on_dialect(rows: &TextRows, error: Error) -> Error {
    let advice = match rows.fields.len() {
        2 => {
            format!(
                "under a header `n m`, give {} (minimise) or {} (maximise) where off-diagonal \
                 entries count twice, or {} where they count once",
                Setting::Format.to(Format::BiqMac),
                Setting::Format.to(Format::MqLib),
                Setting::Format.to(Format::Bq)
            )
        }
        3 => format!("for a plain list of entries, give {}", Setting::Format.to(Format::Coo)),
        _ => return error,
    };
    with_advice(error, advice)
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    const EXPECTED: &str = "qbsolv's line `p qubo 0 maxNodes nNodes nCouplers`";
    let mut rows = source.text.rows(dimacs::SYNTAX);
    dimacs::find_problem_line(&mut rows, EXPECTED)
        .map_err(|error| advise_on_dialect(&rows, error))?;
    if !rows.is(1, "qubo") || rows.fields.len() != 6 {
        return Err(rows.mismatch(EXPECTED));
    }
    let (count, mut promise) = triplets::sizes(&rows, 3)?;
    promise.count += rows.integer(5, "number of couplers", 0..MAX_TERMS + 1)?;
    let mut entries = Entries::default();
    while rows.advance()? {
        entries.push_row_from_zero(source, &rows, count)?;
    }
    let labels = Labels::Numbered { first: 0, count };
    entries.finish(source, Meaning::Term(Kind::Qubo), labels, Some(promise))
}
