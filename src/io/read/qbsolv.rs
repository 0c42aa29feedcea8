//! qbsolv's QUBO: `p qubo 0 maxNodes nNodes nCouplers`, then `i j q` from 0, each counted once.

use super::entries::{Entries, Meaning};
use super::{Source, dimacs, triplets};
use crate::model::{Error, Kind, Labels, MAX_TERMS, Problem};

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    const EXPECTED: &str = "qbsolv's line `p qubo 0 maxNodes nNodes nCouplers` (other tools' .qubo \
        files need a --format, such as biqmac, mqlib or coo)";
    let mut rows = source.text.rows(dimacs::SYNTAX);
    dimacs::find_problem_line(&mut rows, EXPECTED)?;
    if !rows.is(1, "qubo") || rows.fields.len() != 6 {
        return Err(rows.mismatch(EXPECTED));
    }
    let (count, linear) = triplets::sizes(&rows, 3)?;
    let promised = (linear + rows.integer(5, "number of couplers", 0..MAX_TERMS + 1)?, rows.line);
    let mut entries = Entries::default();
    while rows.advance()? {
        entries.push_row(&rows, 0, count)?;
    }
    entries.finish(
        source,
        Meaning::Term(Kind::Qubo),
        Labels::Numbered { first: 0, count },
        Some(promised),
    )
}
