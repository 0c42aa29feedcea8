//! QPLIB's unconstrained binary problems: ½xᵀQx + bᵀx + c, where the listed triangle is all of Q.

use std::collections::BTreeMap;

use super::entries::{Entries, Meaning};
use super::{Source, lp, triplets};
use crate::io::text::{Syntax, TextRows};
use crate::model::{Decimal, Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Problem};

/// The next row's first field, as a count of at most `limit`.
fn count_row(rows: &mut TextRows, what: &str, limit: usize) -> Result<usize, Error> {
    rows.expect(&format!("the {what}"))?;
    rows.integer(0, what, 0..limit + 1)
}

fn number_row(rows: &mut TextRows, what: &str) -> Result<Decimal, Error> {
    rows.expect(&format!("the {what}"))?;
    rows.number(0, what)
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax { comments: "!%", labels: false });
    // The name, and any title, come before the three-letter type and the sense.
    let (mut code, mut sense) = ((1, String::new()), None);
    for _ in 0..triplets::MAX_TITLE_LINES + 3 {
        rows.expect("the problem's type and sense")?;
        sense = lp::sense(&rows.fields[0]).filter(|_| code.1.len() == 3);
        if sense.is_some() {
            break;
        }
        code = (rows.line, rows.fields[0].to_uppercase());
    }
    let sense = sense
        .ok_or_else(|| source.text.error(1, "expected a name, a type such as QBN, and a sense"))?;
    let &[objective, b'B', b'N' | b'B'] = code.1.as_bytes() else {
        let cause = format!(
            "type {} has constraints or variables that are not binary; QBN and QBB can be read",
            code.1
        );
        return Err(source.text.error(code.0, cause));
    };
    let count = count_row(&mut rows, "number of variables", MAX_VARIABLES)?;
    let mut entries = Entries::default();
    let quadratic = if objective == b'L' {
        0
    } else {
        count_row(&mut rows, "number of quadratic terms", MAX_TERMS)?
    };
    for _ in 0..quadratic {
        rows.expect("the last quadratic term: it is truncated")?;
        let index = |k| rows.integer(k, "index", 1..count + 1).map(|index| index - 1);
        entries.push(&rows, index(0)?, index(1)?, rows.number(2, "coefficient")?.halved())?;
    }
    let default = number_row(&mut rows, "default linear coefficient")?;
    let mut linear = BTreeMap::new();
    for _ in 0..count_row(&mut rows, "number of linear coefficients", count)? {
        rows.expect("the last linear coefficient: it is truncated")?;
        let index = rows.integer(0, "index", 1..count + 1)? - 1;
        if linear.insert(index, rows.number(1, "coefficient")?).is_some() {
            return Err(rows.error("this variable already has a linear coefficient"));
        }
    }
    let offset = number_row(&mut rows, "objective's constant")?;
    if !default.is_zero() {
        (0..count).for_each(|index| _ = linear.entry(index).or_insert(default));
    }
    for (index, coefficient) in linear {
        entries.push(&rows, index, index, coefficient)?;
    }
    // What follows (infinity, a starting point, names) does not change the problem.
    let problem = entries.finish(
        source,
        Meaning::Term(Kind::Qubo),
        Labels::Numbered { first: 1, count },
        None,
    )?;
    Ok(problem.with_sense(sense).with_offset(offset))
}
