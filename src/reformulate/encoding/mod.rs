//! Puts every variable in bits, and makes every constraint one that always holds.
//!
//! What is left is a QUBO with products, under polynomial rows. Nothing is rounded on the way. Stored files rely
//! on every step, and docs/certificate-format.md specifies them.

mod code;
mod expand;
mod polynomial;
mod rows;

use std::collections::HashSet;

use bigdecimal::{BigDecimal, Signed};

use super::{Context, Halt, Lookup, Reformulation};
use crate::model::{
    Constraint, Error, Keeps, Kind, Labels, MAX_VARIABLES, Problem, Ranges, Shift, States, Value,
};
use crate::system::memory;
use code::Code;
use expand::Expander;
use polynomial::Polynomial;

/// A bit's label, and its share of a code and of a row.
const BYTES_PER_BIT: usize = 200;

pub(super) struct Encoding {
    codes: Vec<Code>,
    /// The bits after those of the codes, each as the polynomial that is positive where it is 1.
    switches: Vec<Polynomial>,
    is_narrow_above: bool,
    keeps: Keeps,
    /// The most that the objective may be off by, as some of its numbers have lost digits.
    error: Value,
}

/// The problem below while it is made.
struct Builder<'a> {
    expander: Expander<'a>,
    objective: Problem,
    constant: BigDecimal,
    rows: Vec<Constraint>,
    /// The number of bits in all codes.
    bits: u32,
    switches: Vec<Polynomial>,
}

impl Reformulation for Encoding {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        if !above.needs_encoding() {
            return Ok(None);
        }
        let ranges = above.ranges().map_err(Error::from)?;
        let (codes, bits) = codes(above, &ranges)?;
        let mut builder = Builder {
            expander: Expander::new(&codes, &context.stop),
            objective: Problem::from_terms(Kind::Qubo, Labels::Named(Vec::new()), Vec::new())
                .with_sense(above.sense),
            constant: Value::from(above.offset).0,
            rows: Vec::new(),
            bits,
            switches: Vec::new(),
        };
        builder.add_objective_of(above)?;
        above.constraints.iter().try_for_each(|row| builder.add_constraint(row))?;
        builder.rows.extend(codes.iter().filter_map(Code::one_hot_row));
        let uniqueness: Vec<_> = codes.iter().filter_map(Code::uniqueness_row).collect();
        let mut keeps = Keeps::Order;
        if context.needs > Keeps::Optimum {
            builder.rows.extend(uniqueness);
        } else if !uniqueness.is_empty() {
            keeps = Keeps::Optimum;
        }

        let Builder { objective: mut below, constant, rows, switches, .. } = builder;
        Polynomial::constant(constant).for_each_product(|product| below.push_product(product))?;
        if let Some(last) = below.products.pop_if(|product| product.degree() == 0) {
            below.offset = last.coefficient;
        }
        below.labels = labels(above, &codes);
        below.labels.pad_to(bits as usize + switches.len());
        let (is_narrow_above, error) = (above.is_narrow(), lost_digits(above, &ranges));
        let step = Self { codes, switches, is_narrow_above, keeps, error };
        Ok(Some((step, below.with_constraints(rows)?)))
    }

    fn lower(&self, assignment: &States) -> States {
        let mut bits = Vec::new();
        for (code, state) in self.codes.iter().zip(assignment.view().states()) {
            code.encode(state, &mut bits);
        }
        for switch in &self.switches {
            bits.push(switch.at(&bits).is_positive().into());
        }
        bits.into()
    }

    fn lift(&self, assignment: States) -> States {
        let bit = |bit| Some(assignment.view().state(bit));
        let states = self.codes.iter().filter_map(|code| code.decode(&bit));
        States::new(self.is_narrow_above, states)
    }

    fn lift_state(&self, variable: usize, below: Lookup) -> Option<i64> {
        self.codes[variable].decode(below)
    }

    fn keeps(&self) -> Keeps {
        self.keeps
    }

    fn shift(&self) -> Shift {
        Shift { constant: Value::default(), error: self.error.clone() }
    }
}

impl Builder<'_> {
    /// The terms of one product stay apart from those of another, as stored files count each when it is rounded.
    fn add_objective_of(&mut self, above: &Problem) -> Result<(), Halt> {
        if above.kind == Kind::MaxCut {
            for edge in &above.terms {
                let polynomial = self.expander.edge(edge)?;
                self.add_to_objective(polynomial)?;
            }
            return Ok(());
        }
        for product in above.all_products() {
            let polynomial = self.expander.product(&product)?;
            self.add_to_objective(polynomial)?;
        }
        Ok(())
    }

    fn add_to_objective(&mut self, mut polynomial: Polynomial) -> Result<(), Error> {
        self.constant += polynomial.take_constant();
        polynomial.for_each_product(|product| self.objective.push_product(product))
    }
}

/// The code of each variable, and the number of bits in all.
fn codes(problem: &Problem, ranges: &Ranges) -> Result<(Vec<Code>, u32), Error> {
    let code = |first, variable| Code::new(first, problem.domain(variable), ranges.of(variable));
    let bits: usize = (0..problem.variables()).map(|variable| code(0, variable).bits().len()).sum();
    if bits > MAX_VARIABLES {
        return Err(Error::invalid(format!(
            "in bits the problem has over {MAX_VARIABLES} variables"
        )));
    }
    memory::require(BYTES_PER_BIT * bits.max(problem.variables()), || {
        format!("putting the problem in {bits} bits")
    })?;
    let mut codes: Vec<Code> = Vec::with_capacity(problem.variables());
    for variable in 0..problem.variables() {
        codes.push(code(codes.last().map_or(0, |last| last.bits().end), variable));
    }
    Ok((codes, bits as u32))
}

/// Names after the variables' own, or numbers if two of those would be the same.
fn labels(problem: &Problem, codes: &[Code]) -> Labels {
    let mut names = Vec::new();
    for (code, label) in codes.iter().zip(problem.labels()) {
        names.extend(code.labels(&label));
    }
    if names.iter().collect::<HashSet<_>>().len() == names.len() {
        Labels::Named(names)
    } else {
        Labels::Numbered { first: 0, count: names.len() }
    }
}

fn lost_digits(problem: &Problem, ranges: &Ranges) -> Value {
    let cut_short = problem.all_products().filter(|it| !it.coefficient.truncation().is_zero());
    let errors = cut_short.map(|it| Value::from(it.coefficient.truncation()).0 * ranges.reach(&it));
    Value(errors.sum::<BigDecimal>() + Value::from(problem.offset.truncation()).0)
}
