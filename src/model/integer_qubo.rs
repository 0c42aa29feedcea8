//! An objective as a QUBO to minimise, in exact integers, for taking penalties off it.

use bigdecimal::BigDecimal;
use sha2::{Digest, Sha256};

use super::{Bqp, Decimal, Kind, Labels, Problem, Sense, Term, Value};

/// The most that the coefficients' sizes may add up to, which leaves room for sums in an `i128`.
const BUDGET: i128 = 10i128.pow(36);

/// constant + Σ linear·xᵢ + Σ pairs·xᵢxⱼ, in units of 10^`grid`, plus `offset`. xᵢ is 1 where the state is 1.
#[derive(Clone, Debug)]
pub(crate) struct IntegerQubo {
    pub grid: i32,
    offset: Decimal,
    pub constant: i128,
    pub linear: Vec<i128>,
    /// Ascending, with i < j and no zeros.
    pub pairs: Vec<(u32, u32, i128)>,
}

impl IntegerQubo {
    /// The objective, negated if it is maximised, with `anchor` held at 0. `None` if it spans too many digits.
    pub fn new(problem: Bqp, anchor: Option<u32>) -> Option<Self> {
        let terms = || problem.terms.iter().filter(|term| !term.coefficient.is_zero());
        // One more digit, as a penalty's weight can be half a coefficient.
        let grid = terms().map(|term| term.coefficient.exponent()).min()? - 1;
        if problem.may_have_lost_digits() {
            return None;
        }
        let is_negated = problem.sense == Sense::Maximize;
        let offset = if is_negated { problem.offset.negated() } else { problem.offset };
        let linear = vec![0; problem.variables];
        let mut quadratic = Self { grid, offset, constant: 0, linear, pairs: Vec::new() };
        let mut size = 0i128;
        for &Term { i, j, coefficient } in terms() {
            let power = 10i128.checked_pow((coefficient.exponent() - grid) as u32)?;
            let q = coefficient.mantissa().checked_mul(if is_negated { -power } else { power })?;
            size = size.checked_add(q.checked_abs()?).filter(|&size| size <= BUDGET / 10)?;
            // The constant, each variable's coefficient, and that of their product.
            let (constant, each, product) = match (problem.kind, i == j) {
                (Kind::MaxCut, _) => (0, q, -2 * q),
                (Kind::Qubo, _) => (0, 0, q),
                (Kind::Ising, true) => (-q, q, 0),
                (Kind::Ising, false) => (q, -2 * q, 4 * q),
            };
            quadratic.constant += constant;
            quadratic.add(i, i, each);
            quadratic.add(j, j, each);
            quadratic.add(i, j, product);
        }
        quadratic.merge();
        if let Some(anchor) = anchor {
            quadratic.drop_variables(|variable| variable == anchor);
        }
        Some(quadratic)
    }

    /// Adds q·xᵢxⱼ. The pairs must then be merged.
    fn add(&mut self, i: u32, j: u32, q: i128) {
        if i == j {
            self.linear[i as usize] += q;
        } else {
            self.pairs.push((i.min(j), i.max(j), q));
        }
    }

    fn merge(&mut self) {
        self.pairs.sort_by_key(|pair| (pair.0, pair.1));
        self.pairs.dedup_by(|next, kept| {
            let repeats = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if repeats { next.2 } else { 0 };
            repeats
        });
        self.pairs.retain(|pair| pair.2 != 0);
    }

    /// Removes every term with one of these variables, and returns the sum of their sizes.
    pub fn drop_variables(&mut self, is_dropped: impl Fn(u32) -> bool) -> i128 {
        let mut size = 0;
        self.pairs.retain(|&(i, j, q)| {
            let stays = !is_dropped(i) && !is_dropped(j);
            size += if stays { 0 } else { q.abs() };
            stays
        });
        for (coefficient, _) in self.linear.iter_mut().zip(0..).filter(|entry| is_dropped(entry.1))
        {
            size += std::mem::take(coefficient).abs();
        }
        size
    }

    /// Takes off each weight · (Σa·x − lower)(Σa·x − upper). `None` if they are too large.
    pub fn less_squares<'a>(
        mut self,
        squares: impl Iterator<Item = (i128, &'a [(u32, i64)], [i64; 2])>,
    ) -> Option<Self> {
        let mut room = BUDGET;
        for (weight, terms, limits) in squares {
            let [lower, upper] = limits.map(i128::from);
            let length: i128 = terms.iter().map(|term| i128::from(term.1).abs()).sum();
            let reach = length + lower.abs().max(upper.abs());
            let size = reach.checked_mul(reach)?.checked_mul(weight.checked_abs()?)?;
            room = room.checked_sub(size).filter(|&room| room >= 0)?;
            self.constant -= weight * lower * upper;
            for (k, &(i, a)) in terms.iter().enumerate() {
                let a = i128::from(a);
                self.add(i, i, -weight * a * (a - lower - upper));
                terms[..k]
                    .iter()
                    .for_each(|&(j, b)| self.add(i, j, -2 * weight * a * i128::from(b)));
            }
        }
        self.merge();
        Some(self)
    }

    /// Rewrites the term on each pair without the product, for assignments that avoid the pair's two states.
    pub fn less_conflicts(mut self, conflicts: impl Iterator<Item = [(u32, bool); 2]>) -> Self {
        for [(i, x), (j, y)] in conflicts {
            let Ok(at) = self.pairs.binary_search_by_key(&(i, j), |pair| (pair.0, pair.1)) else {
                continue;
            };
            // With u = 1 − x and v = 1 − y, avoiding them means (xᵢ − u)(xⱼ − v) = 0.
            let (q, u, v) = (std::mem::take(&mut self.pairs[at].2), i128::from(!x), i128::from(!y));
            self.linear[i as usize] += q * v;
            self.linear[j as usize] += q * u;
            self.constant -= q * u * v;
        }
        self.pairs.retain(|pair| pair.2 != 0);
        self
    }

    /// SHA-256 of the exact coefficients.
    pub fn digest(&self) -> Vec<u8> {
        let mut hash = Sha256::new_with_prefix(format!("{} {}", self.grid, self.at_zero()));
        self.linear.iter().for_each(|q| hash.update(q.to_le_bytes()));
        self.pairs.iter().for_each(|(i, j, q)| hash.update(format!(" {i} {j} {q}")));
        hash.finalize().to_vec()
    }

    /// A number of units, exactly.
    pub fn amount(&self, units: i128) -> Value {
        Value(BigDecimal::new(units.into(), -i64::from(self.grid)))
    }

    /// The objective where every variable is 0.
    pub fn at_zero(&self) -> Value {
        Value(self.amount(self.constant).0 + Value::from(self.offset).0)
    }

    /// The terms alone, as a problem. `None` if one has too many digits.
    pub fn to_problem(&self) -> Option<Problem> {
        let linear =
            self.linear.iter().zip(0..).filter(|entry| *entry.0 != 0).map(|(&q, i)| (i, i, q));
        let term = |(i, j, q)| Some(Term::new(i, j, Decimal::exactly(q, self.grid)?));
        let terms = linear.chain(self.pairs.iter().copied()).map(term).collect::<Option<_>>()?;
        let labels = Labels::Numbered { first: 0, count: self.linear.len() };
        Some(Problem::from_terms(Kind::Qubo, labels, terms))
    }
}
