//! Formats that state a problem in literals, each a variable or its negation: OPB, CNF and WCNF.

pub(super) mod clauses;
pub(super) mod opb;
mod polynomial;
