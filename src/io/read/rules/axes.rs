//! Which variable each row of a matrix stands for, when its rows and its columns both have labels.

use std::collections::{HashMap, HashSet};

use super::plain;
use crate::model::Error;

/// How the labels of the rows relate to those of the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io::read) enum Agreement {
    /// They are the same labels, in any order.
    Same,
    /// They share some, as in a pivot table. The variables are those of both.
    Overlapping,
    /// One side has names and the other only counts, so row k is column k.
    ByPosition,
}

/// The variables are the columns, and then the rows that are no column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alignment {
    /// The variable of each row.
    pub rows: Vec<usize>,
    /// What the user should know about this reading.
    pub warning: Option<String>,
    pub(in crate::io::read) agreement: Agreement,
}

/// Matches the rows of a matrix to its columns by their labels.
pub fn align(rows: &[impl AsRef<str>], columns: &[impl AsRef<str>]) -> Result<Alignment, Error> {
    let rows: Vec<&str> = rows.iter().map(AsRef::as_ref).collect();
    let columns: Vec<&str> = columns.iter().map(AsRef::as_ref).collect();
    if !are_distinct(&rows) || !are_distinct(&columns) {
        return Err(Error::invalid("two rows or two columns of the matrix have the same label"));
    }
    let position: HashMap<&str, usize> = columns.iter().copied().zip(0..).collect();
    let shared = rows.iter().filter(|row| position.contains_key(*row)).count();
    let square = rows.len() == columns.len();
    let in_order =
        |agreement| Ok(Alignment { rows: (0..rows.len()).collect(), warning: None, agreement });

    if square && shared < rows.len() && are_respelt(&rows, &columns) {
        return in_order(Agreement::Same);
    } else if square && shared == 0 && one_side_only_counts(&rows, &columns) {
        return in_order(Agreement::ByPosition);
    } else if shared == 0 {
        return Err(Error::invalid(
            "no row of the matrix has a column's label; give both the same labels, or none",
        ));
    }
    let mut variables = columns.len();
    let mut places = Vec::new();
    for row in &rows {
        let column = position.get(row).copied();
        places.push(column.unwrap_or(variables));
        variables += usize::from(column.is_none());
    }
    if square && shared == rows.len() {
        return Ok(Alignment { rows: places, warning: None, agreement: Agreement::Same });
    }
    let warning = format!(
        "the rows and the columns have different labels; entries were placed by label, which makes \
         {variables} variables"
    );
    Ok(Alignment { rows: places, warning: Some(warning), agreement: Agreement::Overlapping })
}

fn are_distinct(labels: &[&str]) -> bool {
    labels.iter().collect::<HashSet<_>>().len() == labels.len()
}

/// R makes column names of row names: `1` becomes `V1` or `X1`, and `New York` becomes `New.York`.
fn are_respelt(rows: &[&str], columns: &[&str]) -> bool {
    rows.iter().zip(columns).all(|(&row, &column)| {
        let bare = column.strip_prefix(['V', 'X']).unwrap_or(column);
        let dotted = column.contains('.') && [column, bare].map(plain).contains(&plain(row));
        row == column || row == bare || dotted && column.parse::<f64>().is_err()
    })
}

/// Whether one side is 0, 1, … or 1, 2, …, as tools label what has no names, and the other has names.
fn one_side_only_counts(rows: &[&str], columns: &[&str]) -> bool {
    let counts_from = |labels: &[&str], first: usize| {
        labels.iter().zip(first..).all(|(label, number)| label.parse() == Ok(number))
    };
    let counts = |labels| counts_from(labels, 0) || counts_from(labels, 1);
    let has_names = |labels: &[&str]| labels.iter().any(|label| label.parse::<i64>().is_err());
    rows.is_empty() || counts(rows) && has_names(columns) || counts(columns) && has_names(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn aligned(rows: &str, columns: &str) -> Option<(Vec<usize>, Agreement)> {
        let [rows, columns] = [rows, columns].map(|labels| labels.split(',').collect::<Vec<_>>());
        align(&rows, &columns).ok().map(|alignment| (alignment.rows, alignment.agreement))
    }

    #[test]
    fn rows_find_their_columns() {
        assert_eq!(aligned("b,a,c", "a,b,c"), Some((vec![1, 0, 2], Agreement::Same)));
        assert_eq!(aligned("1,2", "V1,V2"), Some((vec![0, 1], Agreement::Same)));
        assert_eq!(aligned("a b,c", "a.b,c"), Some((vec![0, 1], Agreement::Same)));
        assert_eq!(aligned("a,b,c", "b,c,d"), Some((vec![3, 0, 1], Agreement::Overlapping)));
        assert_eq!(aligned("0,1", "a,b"), Some((vec![0, 1], Agreement::ByPosition)));
        for (rows, columns) in [("a,b", "c,d"), ("0,1", "2,3"), ("a,a", "a,b")] {
            assert_eq!(aligned(rows, columns), None, "{rows} {columns}");
        }
    }
}
