//! The bounds and the types of a QPLIB problem whose variables are not all binary.

use super::constraints::{read_list, read_sides};
use crate::io::read::stated::{Declared, StatedModel, infinity};
use crate::io::text::TextRows;
use crate::model::Error;

/// A variable's name and its place in a model.
pub(super) const BYTES_PER_VARIABLE: usize = 300;

/// A model with these variables and nothing else. `letter` is the second of the problem's type.
pub(super) fn read_variables<'a>(
    rows: &mut TextRows,
    names: &'a [String],
    letter: u8,
    no_bound: f64,
) -> Result<StatedModel<'a>, Error> {
    let (count, line) = (names.len(), rows.line + 1);
    let lower = read_sides(rows, count, "variable", "lower bound", -no_bound)?;
    let upper = read_sides(rows, count, "variable", "upper bound", no_bound)?;
    let types = match letter {
        b'C' => vec![Declared::Continuous; count],
        b'I' => vec![Declared::Integer; count],
        _ => read_list(rows, count, "variable", "type", |rows, k| {
            Ok([Declared::Continuous, Declared::Integer, Declared::Binary]
                [rows.integer(k, "type", 0..3)?])
        })?,
    };
    let mut model = StatedModel::default();
    for (index, name) in names.iter().enumerate() {
        model.variable(name, line);
        let variable = &mut model.variables[index];
        variable.declared = types[index];
        variable.lower = lower[index].unwrap_or_else(|| infinity().negated());
        variable.upper = upper[index].unwrap_or_else(infinity);
    }
    Ok(model)
}
