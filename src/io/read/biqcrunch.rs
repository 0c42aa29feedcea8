//! BiqCrunch's `.bc` files. Sum k is zᵀSₖz with z = (x, 1), and one triangle of Sₖ is listed.
//! Sum 0 is the objective. An entry in the second block is a slack, which makes an inequality.
//! Repeated entries add up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Source;
use super::stated::{as_typed, constrain, read_limit, with_objective};
use crate::io::Text;
use crate::io::text::{Line, excerpt, read_fortran};
use crate::model::{
    Decimal, Error, Kind, Labels, MAX_VARIABLES, Monomial, Problem, Sense, StatedConstraint,
};

fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter(|line| !line.text.trim_start().starts_with(['#', ';', '*', '"', '\\']))
}

/// The words of a line, up to a remark such as `= max problem`.
fn words(line: Line<'_>) -> impl Iterator<Item = &str> {
    let content = line.text.split(['=', '#', '\\']).next().unwrap_or_default();
    content.split(|c: char| c.is_whitespace() || "{}(),".contains(c)).filter(|w| !w.is_empty())
}

/// Whether the first line is the one that BiqCrunch's converters write.
pub(super) fn has_signature(text: &Text) -> bool {
    let first = lines(text).next().filter(|line| line.text.len() < 40);
    let first: String = first.map_or("", |line| line.text).split_whitespace().collect();
    ["1=maxproblem", "-1=minproblem"].contains(&first.to_lowercase().as_str())
}

/// Whether the file starts with a sense and two counts, which no list of edges does.
pub(super) fn has_header(text: &Text) -> bool {
    let lone = |line| {
        let mut words = words(line);
        words.next().filter(|_| words.next().is_none())?.parse::<i64>().ok()
    };
    let top: Vec<_> = lines(text).take(3).map(lone).collect();
    matches!(top[..], [Some(1 | -1), Some(0..), Some(1 | 2)])
}

struct Matrices<'a> {
    text: &'a Text,
    variables: usize,
    /// The objective, and then the rows.
    sums: Vec<StatedConstraint>,
    listed: FxHashSet<(usize, usize, usize)>,
    /// The line of the first entry that has been listed before.
    first_repeat: Option<usize>,
    /// Each slack's row and coefficient.
    slacks: FxHashMap<usize, (usize, Decimal)>,
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let text = source.text;
    let (mut lines, mut last) = (lines(text), 1);
    let mut header = |what: &str, accepts: fn(i64) -> bool| {
        let line = lines.next();
        last = line.map_or(last, |line| line.number);
        let first = line.and_then(|line| words(line).next()?.parse().ok());
        first.filter(|&n| accepts(n)).ok_or_else(|| text.error(last, format!("expected {what}")))
    };
    let sense = header("1 to maximise or -1 to minimise", |n| n == 1 || n == -1)?;
    let count = header("the number of constraints", |n| n >= 0)? as usize;
    header("the number of blocks, 1 or 2", |n| n == 1 || n == 2)?;
    let size = header("the number of variables plus 1", |n| n > 0 && n <= MAX_VARIABLES as i64)?;
    let mut matrices = Matrices {
        text,
        variables: size as usize - 1,
        sums: vec![StatedConstraint::default()],
        listed: FxHashSet::default(),
        first_repeat: None,
        slacks: FxHashMap::default(),
    };
    while matrices.sums.len() <= count {
        let line = lines.next();
        let line = line.ok_or_else(|| text.error(last, "the file ends before the right sides"))?;
        matrices.right_sides(line)?;
        if matrices.sums.len() > count + 1 {
            return Err(text.error(line.number, format!("expected {count} right sides")));
        }
    }
    lines.try_for_each(|line| matrices.entry(line))?;
    matrices.finish(source, if sense == 1 { Sense::Maximize } else { Sense::Minimize })
}

impl Matrices<'_> {
    fn bad_number(&self, line: Line, word: &str, cause: &str) -> Error {
        self.text.error(line.number, format!("`{}` {cause}", excerpt(word)))
    }

    fn right_sides(&mut self, line: Line) -> Result<(), Error> {
        for word in words(line) {
            let side = read_limit(word).map_err(|cause| self.bad_number(line, word, cause))?;
            let side = Some(as_typed(side));
            let (name, line) = (Some(format!("c{}", self.sums.len())), line.number);
            self.sums.push(StatedConstraint {
                name,
                line,
                lower: side,
                upper: side,
                ..Default::default()
            });
        }
        Ok(())
    }

    fn entry(&mut self, line: Line) -> Result<(), Error> {
        self.text.heed_stop(line.number)?;
        let fault = |cause: &str| self.text.error(line.number, cause);
        let words: Vec<&str> = words(line).collect();
        let [k, block, i, j, value] = words[..] else {
            return Err(fault("expected a matrix, a block, two indices and a value"));
        };
        let within = |word: &str, what: &str, first: usize, last: usize| {
            let index = word.parse().ok().filter(|index| (first..=last).contains(index));
            index.ok_or_else(|| fault(&format!("the {what} must be from {first} to {last}")))
        };
        let (count, one) = (self.sums.len() - 1, self.variables + 1);
        let k = within(k, "matrix", 0, count)?;
        let value = read_fortran(value).map_err(|cause| self.bad_number(line, value, cause))?;
        if within(block, "block", 1, 2)? == 2 {
            let slack = within(i, "slack", 1, count)?;
            let (row, coefficient) = self.slacks.entry(slack).or_insert((k, Decimal::default()));
            if k == 0 || i != j || *row != k {
                return Err(fault("a slack stands on the diagonal, and in one constraint only"));
            }
            if !coefficient.is_zero() {
                self.first_repeat.get_or_insert(line.number);
            }
            let sum = Decimal::sum([*coefficient, value].into_iter());
            *coefficient = sum.map_err(|error| fault(&error.to_string()))?;
            return Ok(());
        }
        let (i, j) = (within(i, "index", 1, one)?, within(j, "index", 1, one)?);
        if !self.listed.insert((k, i.min(j), i.max(j))) {
            self.first_repeat.get_or_insert(line.number);
        }
        let sum = &mut self.sums[k];
        if sum.terms.is_empty() {
            sum.line = line.number;
        }
        let value = if k == 0 { value } else { as_typed(value) };
        let coefficient = if i == j { value } else { value.doubled() };
        let factors =
            [i, j].into_iter().filter(|&index| index < one).map(|index| index as u32 - 1).collect();
        sum.terms.push(Monomial { coefficient, factors });
        Ok(())
    }

    fn finish(mut self, source: &mut Source, sense: Sense) -> Result<Problem, Error> {
        if let Some(line) = self.first_repeat {
            let warning = "added up repeated entries, such as this one; a matrix is given by one \
                triangle, so (i, j) repeats (j, i)";
            source.warn(line, warning);
        }
        for &(k, coefficient) in self.slacks.values() {
            let row = &mut self.sums[k];
            row.lower = row.lower.filter(|_| coefficient.mantissa() <= 0);
            row.upper = row.upper.filter(|_| coefficient.mantissa() >= 0);
        }
        let objective = self.sums.remove(0).terms;
        // The format has no count of entries, so this is the only sign of a lost end.
        if let Some(row) = self.sums.last().filter(|row| row.terms.is_empty()) {
            let cause = format!("the file is truncated: {} has no entries", row.title());
            return Err(source.error(row.line, cause));
        }
        let labels = Labels::Numbered { first: 1, count: self.variables };
        let problem = Problem::from_terms(Kind::Qubo, labels, Vec::new()).with_sense(sense);
        constrain(source, with_objective(source, problem, objective)?, self.sums)
    }
}
