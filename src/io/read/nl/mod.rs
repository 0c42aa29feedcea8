//! AMPL's `.nl` files, as David Gay's "Writing .nl Files" describes them, for polynomial models.
//!
//! After the header come segments, each named by a letter. A row or an objective is the sum of an expression and a
//! linear part, which are segments of their own.

mod expression;
mod header;
mod tokens;

use std::collections::{BTreeMap, HashSet};

use super::stated::{FlatModel, FlatVariable, SETS_OF_TYPE_2, as_lower, as_upper, read_limit};
use super::{NO_LINE, Source};
use crate::model::{Decimal, Error, Monomial, Sense, StatedConstraint, Value};
use expression::{Polynomial, Symbols};
use header::Header;
pub(super) use header::has_signature;
use tokens::Tokens;

type Limits = (Option<Decimal>, Option<Decimal>);

/// A file's model, and the words of its first line, which a solution file repeats.
pub(crate) struct NlFile {
    pub model: FlatModel,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub options: Vec<String>,
}

/// What the segments have said so far.
struct Segments {
    header: Header,
    symbols: Symbols,
    /// Each segment's letter and number.
    seen: HashSet<(u8, usize)>,
    /// The rows and then the objective, each with the line of its expression.
    bodies: Vec<(Polynomial, usize)>,
    linear_terms: [usize; 2],
    sense: Sense,
    ranges: Vec<Limits>,
    bounds: Vec<Limits>,
    sets: BTreeMap<i64, Vec<u32>>,
}

pub(super) fn read(source: &Source) -> Result<NlFile, Error> {
    let mut tokens = Tokens::new(source);
    let mut segments = Segments::new(Header::read(&mut tokens)?);
    while tokens.has_more()? {
        segments.read_next(&mut tokens)?;
    }
    if !segments.are_complete() {
        return Err(tokens.error("the file is truncated: it has less than its header announces"));
    }
    segments.finish(source)
}

impl Segments {
    fn new(header: Header) -> Self {
        Self {
            symbols: Symbols { variables: header.variables, defined: vec![None; header.defined] },
            seen: HashSet::new(),
            bodies: vec![(Polynomial::default(), NO_LINE); header.rows + 1],
            linear_terms: [0; 2],
            sense: Sense::Minimize,
            ranges: Vec::new(),
            bounds: Vec::new(),
            sets: BTreeMap::new(),
            header,
        }
    }

    fn read_next(&mut self, tokens: &mut Tokens) -> Result<(), Error> {
        let Header { variables, rows, objectives, defined, .. } = self.header;
        let (key, line) = (tokens.key()?, tokens.line());
        let number = match key {
            b'C' | b'J' => tokens.index("constraint", rows)?,
            b'O' | b'G' => rows + tokens.index("objective", objectives)?,
            b'V' => tokens.index("common expression", variables + defined)?,
            _ => 0,
        };
        if key != b'S' && !self.seen.insert((key, number)) {
            return Err(tokens.error("this segment comes for the second time"));
        }
        match key {
            b'C' | b'O' => {
                if key == b'O' {
                    self.sense = [Sense::Minimize, Sense::Maximize][tokens.index("sense", 2)?];
                }
                tokens.end_line()?;
                self.bodies[number].1 = line;
                let expression = self.symbols.read_expression(tokens)?;
                self.add(number, expression);
            }
            b'J' | b'G' => {
                let count = read_count(tokens)?;
                self.linear_terms[usize::from(key == b'G')] += count;
                let sum = self.symbols.read_sum(tokens, count)?;
                self.add(number, sum);
            }
            b'V' if number >= variables => {
                let count = tokens.index("count", tokens.room())?;
                tokens.integer()?;
                tokens.end_line()?;
                let sum = self.symbols.read_sum(tokens, count)?;
                let expression = self.symbols.read_expression(tokens)?;
                self.symbols.defined[number - variables] = Some(sum.plus(expression));
            }
            b'r' => self.ranges = read_limits(tokens, rows)?,
            b'b' => self.bounds = read_limits(tokens, variables)?,
            b'S' => self.read_suffix(tokens)?,
            b'x' | b'd' | b'k' => skip(tokens, key != b'k')?,
            b'F' => return Err(tokens.error("an imported function cannot be solved")),
            b'L' => return Err(tokens.error("a logical constraint cannot be solved")),
            _ => return Err(tokens.error("expected a segment, such as `C0` or `b`")),
        }
        Ok(())
    }

    fn add(&mut self, body: usize, part: Polynomial) {
        self.bodies[body].0 = std::mem::take(&mut self.bodies[body].0).plus(part);
    }

    /// Of all suffixes, only those for ordered sets change the model.
    fn read_suffix(&mut self, tokens: &mut Tokens) -> Result<(), Error> {
        let kind = tokens.integer()?;
        let (count, name) = (tokens.index("count", tokens.room())?, tokens.name()?);
        let (is_of_variables, has_floats) = (kind & 3 == 0, kind & 4 != 0);
        if name == "sos" && is_of_variables {
            return Err(tokens.error("a piecewise-linear term cannot be solved"));
        }
        tokens.end_line()?;
        for _ in 0..count {
            tokens.has_more()?;
            let limit = if is_of_variables { self.header.variables } else { usize::MAX };
            let index = tokens.index("index", limit)?;
            let value = if has_floats { tokens.float()? as i64 } else { tokens.integer()? };
            if name == "sosno" && is_of_variables && value < 0 {
                return Err(tokens.error(SETS_OF_TYPE_2));
            } else if name == "sosno" && is_of_variables && value > 0 {
                self.sets.entry(value).or_default().push(index as u32);
            }
            tokens.end_line()?;
        }
        Ok(())
    }

    fn are_complete(&self) -> bool {
        let Header { variables, rows, objectives, linear_terms, .. } = self.header;
        let expressions = self.seen.iter().filter(|segment| b"CO".contains(&segment.0)).count();
        (expressions, self.ranges.len(), self.bounds.len(), self.linear_terms)
            == (rows + objectives, rows, variables, linear_terms)
    }

    fn finish(mut self, source: &Source) -> Result<NlFile, Error> {
        let monomials = |(body, line): (Polynomial, usize)| {
            body.into_monomials().map_err(|error| source.error(line, error.to_string()))
        };
        let objective = monomials(self.bodies.pop().unwrap_or_default())?;
        let mut rows = Vec::new();
        for (number, (body, (lower, upper))) in self.bodies.into_iter().zip(self.ranges).enumerate()
        {
            let (name, line) = (Some(format!("c{number}")), body.1);
            let terms = monomials(body)?;
            rows.push(StatedConstraint { name, line, terms, lower, upper, ..Default::default() });
        }
        let header = self.header;
        let fits = |terms: &[Monomial], is_objective| {
            let mut factors =
                terms.iter().filter(|it| it.factors.len() > 1).flat_map(|it| &it.factors);
            factors.all(|&variable| header.allows_factor(variable as usize, is_objective))
        };
        if !fits(&objective, true) || !rows.iter().all(|row| fits(&row.terms, false)) {
            let cause = "its variables are not in the order that its header says, so their types are in doubt; \
                         if JuMP wrote it, update MathOptInterface";
            return Err(source.error(NO_LINE, cause));
        }
        let variable = |(number, (mut lower, mut upper)): (usize, Limits)| {
            if header.binaries.contains(&number) {
                lower = lower.into_iter().chain([0.into()]).max_by_key(|&it| Value::from(it));
                upper = upper.into_iter().chain([1.into()]).min_by_key(|&it| Value::from(it));
            }
            let is_integer = header.integers.iter().any(|group| group.contains(&number));
            FlatVariable { name: format!("v{number}"), is_integer, lower, upper }
        };
        let variables = self.bounds.into_iter().enumerate().map(variable).collect();
        let (name, sets) = (source.text.name.clone(), self.sets.into_values().collect());
        let model = FlatModel { name, variables, sense: self.sense, objective, rows, sets };
        Ok(NlFile { model, options: header.options })
    }
}

/// The number that ends a segment's first line, and says how many lines follow.
fn read_count(tokens: &mut Tokens) -> Result<usize, Error> {
    let count = tokens.index("count", tokens.room())?;
    tokens.end_line().map(|()| count)
}

/// Passes over starting values, or over the sizes of the columns.
fn skip(tokens: &mut Tokens, has_values: bool) -> Result<(), Error> {
    for _ in 0..read_count(tokens)? {
        tokens.has_more()?;
        tokens.integer()?;
        if has_values {
            tokens.float()?;
        }
        tokens.end_line()?;
    }
    Ok(())
}

fn read_limits(tokens: &mut Tokens, count: usize) -> Result<Vec<Limits>, Error> {
    tokens.end_line()?;
    let mut all = Vec::new();
    for _ in 0..count {
        let kind = tokens.key()?;
        let mut limit = || tokens.number_by(read_limit);
        all.push(match kind {
            b'0' => (as_lower(limit()?), as_upper(limit()?)),
            b'1' => (None, as_upper(limit()?)),
            b'2' => (as_lower(limit()?), None),
            b'3' => (None, None),
            b'4' => limit().map(|side| (Some(side), Some(side)))?,
            b'5' => return Err(tokens.error("a complementarity constraint cannot be solved")),
            _ => return Err(tokens.error("expected a kind of limit from 0 to 4")),
        });
        tokens.end_line()?;
    }
    Ok(all)
}
