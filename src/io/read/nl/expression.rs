//! An expression in prefix notation, multiplied out exactly.

use std::collections::BTreeMap;

use bigdecimal::{BigDecimal, ToPrimitive, Zero};

use super::tokens::Tokens;
use crate::model::{Decimal, Error, Monomial, Value, Variables};
use crate::system::memory;

/// Beyond these, a product is taken for a mistake: its degree, the bits of a coefficient, and the pairs of terms to multiply.
const MAX_DEGREE: usize = 256;
const MAX_BITS: u64 = 10_000;
const MAX_PAIRS: usize = 20_000_000;
const BYTES_PER_TERM: usize = 200;

/// From ascending factors to their coefficient.
#[derive(Clone, Default)]
pub(super) struct Polynomial(BTreeMap<Variables, BigDecimal>);

impl Polynomial {
    fn constant(number: Decimal) -> Self {
        Self([(Variables::new(), Value::from(number).0)].into())
    }

    fn variable(index: usize) -> Self {
        Self([(Variables::from_slice(&[index as u32]), 1.into())].into())
    }

    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) =
            if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        for (factors, coefficient) in short.0 {
            *long.0.entry(factors).or_default() += coefficient;
        }
        long
    }

    fn negated(self) -> Self {
        Self(self.0.into_iter().map(|(factors, coefficient)| (factors, -coefficient)).collect())
    }

    fn times(&self, other: &Self) -> Result<Self, String> {
        const TOO_LARGE: &str = "this product is too large to multiply out";
        let pairs = self.0.len().saturating_mul(other.0.len());
        if pairs > MAX_PAIRS || !memory::is_available(pairs * BYTES_PER_TERM) {
            return Err(TOO_LARGE.into());
        }
        let mut product = Self::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let (mut factors, coefficient) = (left.clone(), a * b);
                factors.extend_from_slice(right);
                factors.sort_unstable();
                let (digits, scale) = coefficient.as_bigint_and_scale();
                if factors.len() > MAX_DEGREE || digits.bits().max(scale.unsigned_abs()) > MAX_BITS
                {
                    return Err(TOO_LARGE.into());
                }
                *product.0.entry(factors).or_default() += coefficient;
            }
        }
        Ok(product)
    }

    fn as_constant(&self) -> Option<BigDecimal> {
        let mut terms = self.0.iter().filter(|term| !term.1.is_zero());
        terms
            .try_fold(BigDecimal::zero(), |_, (factors, it)| factors.is_empty().then(|| it.clone()))
    }

    fn power(&self, exponent: &Self) -> Result<Self, String> {
        let whole = exponent.as_constant().filter(BigDecimal::is_integer).and_then(|it| it.to_u8());
        let exponent = whole.ok_or("an exponent must be a whole number from 0 to 255")?;
        (0..exponent).try_fold(Self::constant(1.into()), |power, _| power.times(self))
    }

    /// A quotient that no decimal holds becomes the nearest float, as it would in the writer's own arithmetic.
    fn over(mut self, divisor: &Self) -> Result<Self, String> {
        let divisor = divisor.as_constant().ok_or("a variable in a divisor cannot be solved")?;
        if divisor.is_zero() {
            return Err("this divides by zero".into());
        }
        for coefficient in self.0.values_mut() {
            let quotient = &*coefficient / &divisor;
            *coefficient = if &quotient * &divisor == *coefficient {
                quotient
            } else {
                let float = Decimal::try_from(Value(quotient).to_f64());
                Value::from(float.map_err(|error| error.to_string())?).0
            };
        }
        Ok(self)
    }

    pub fn into_monomials(self) -> Result<Vec<Monomial>, Error> {
        let mut monomials = Vec::new();
        for (factors, coefficient) in self.0 {
            let pieces = Decimal::pieces(coefficient)?;
            monomials.extend(pieces.into_iter().map(|piece| Monomial::new(piece, &factors)));
        }
        Ok(monomials)
    }
}

#[derive(Clone, Copy)]
enum Operator {
    Sum,
    Difference,
    Product,
    Quotient,
    Power,
    Negation,
    Square,
}

/// An operator that waits for some of its operands.
struct Pending {
    operator: Operator,
    missing: usize,
    /// What the operands so far come to.
    left: Option<Polynomial>,
}

impl Pending {
    fn read(tokens: &mut Tokens) -> Result<Self, Error> {
        let (operator, missing) = match tokens.integer()? {
            0 => (Operator::Sum, 2),
            1 => (Operator::Difference, 2),
            2 => (Operator::Product, 2),
            3 => (Operator::Quotient, 2),
            5 | 76 | 78 => (Operator::Power, 2),
            16 => (Operator::Negation, 1),
            77 => (Operator::Square, 1),
            54 => {
                tokens.end_line()?;
                (Operator::Sum, tokens.index("length of a sum", tokens.room())?)
            }
            code => {
                let cause =
                    format!("{} cannot be solved; the model must be polynomial", describe(code));
                return Err(tokens.error(cause));
            }
        };
        Ok(Self { operator, missing, left: None })
    }

    fn take(&mut self, operand: Polynomial) -> Result<(), String> {
        self.missing -= 1;
        self.left = Some(match (self.operator, self.left.take()) {
            (Operator::Negation, _) => operand.negated(),
            (Operator::Square, _) => operand.times(&operand)?,
            (_, None) => operand,
            (Operator::Sum, Some(left)) => left.plus(operand),
            (Operator::Difference, Some(left)) => left.plus(operand.negated()),
            (Operator::Product, Some(left)) => left.times(&operand)?,
            (Operator::Quotient, Some(left)) => left.over(&operand)?,
            (Operator::Power, Some(left)) => left.power(&operand)?,
        });
        Ok(())
    }
}

fn describe(code: i64) -> String {
    let name = match code {
        11 => "min",
        12 => "max",
        15 => "abs",
        35 => "if",
        39 => "sqrt",
        41 => "sin",
        43 => "log",
        44 => "exp",
        46 => "cos",
        _ => return format!("the operator {code}"),
    };
    format!("`{name}`")
}

/// The variables of a file, and after them its common expressions, as far as they have been read.
pub(super) struct Symbols {
    pub variables: usize,
    pub defined: Vec<Option<Polynomial>>,
}

impl Symbols {
    /// Reads the number of a variable or of a common expression.
    pub fn read(&self, tokens: &mut Tokens) -> Result<Polynomial, Error> {
        let index = tokens.index("variable", self.variables + self.defined.len())?;
        let Some(defined) = index.checked_sub(self.variables) else {
            return Ok(Polynomial::variable(index));
        };
        self.defined[defined]
            .clone()
            .ok_or_else(|| tokens.error("this expression is not yet defined"))
    }

    /// Reads `count` lines of such a number and a coefficient.
    pub fn read_sum(&self, tokens: &mut Tokens, count: usize) -> Result<Polynomial, Error> {
        let mut sum = Polynomial::default();
        for _ in 0..count {
            tokens.has_more()?;
            let term = self.read(tokens)?.times(&Polynomial::constant(tokens.number()?));
            sum = sum.plus(term.map_err(|cause| tokens.error(cause))?);
            tokens.end_line()?;
        }
        Ok(sum)
    }

    /// Reads an expression. It keeps its own stack, as sums can be nested to any depth.
    pub fn read_expression(&self, tokens: &mut Tokens) -> Result<Polynomial, Error> {
        let mut pending: Vec<Pending> = Vec::new();
        loop {
            let mut done = match tokens.key()? {
                b'n' => Some(Polynomial::constant(tokens.number()?)),
                b's' => Some(Polynomial::constant(tokens.short()?.into())),
                b'l' => Some(Polynomial::constant(tokens.integer()?.into())),
                b'v' => Some(self.read(tokens)?),
                b'o' => {
                    let operator = Pending::read(tokens)?;
                    let is_empty_sum = operator.missing == 0;
                    pending.extend((!is_empty_sum).then_some(operator));
                    is_empty_sum.then(Polynomial::default)
                }
                b'f' | b'h' => return Err(tokens.error("an imported function cannot be solved")),
                _ => return Err(tokens.error("expected a number, a variable or an operator")),
            };
            while let Some(operand) = done.take() {
                let Some(last) = pending.last_mut() else {
                    return tokens.end_line().map(|()| operand);
                };
                last.take(operand).map_err(|cause| tokens.error(cause))?;
                done = pending.pop_if(|last| last.missing == 0).and_then(|last| last.left);
            }
            tokens.end_line()?;
        }
    }
}
