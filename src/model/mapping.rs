//! Every problem as a maximum cut with integer weights: objective = base + factor · cut.
//!
//! QUBO and Ising problems get an extra vertex 0, the "sun", that stands for x = 0 or s = 1.
//! So does a graph with constraints, which tell side 0 from side 1.
//! With z marking a cut edge, xᵢ = z₀ᵢ, 2xᵢxⱼ = z₀ᵢ + z₀ⱼ − zᵢⱼ, sᵢ = 1 − 2z₀ᵢ and sᵢsⱼ = 1 − 2zᵢⱼ.

use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive};
use sha2::{Digest, Sha256};

use super::{Allowed, Bqp, Cut, Decimal, Edge, Graph, Kind, Polynomial, Problem, Sense, Value};

/// The most that the absolute weights may add up to: a little under 2^58, which leaves room in an
/// `i64` for presolve's doubling and for differences of sums.
const WEIGHT_BUDGET: i64 = 28 * 10i64.pow(16);

/// How one objective stands for another: that one is this one plus `constant`, give or take `error`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Shift {
    pub constant: Value,
    pub error: Value,
}

impl Shift {
    pub fn then(self, other: &Self) -> Self {
        Self {
            constant: Value(self.constant.0 + &other.constant.0),
            error: Value(self.error.0 + &other.error.0),
        }
    }
}

/// The way between a problem and its graph.
#[derive(Clone)]
pub(crate) struct Mapping {
    kind: Kind,
    has_sun: bool,
    base: BigDecimal,
    factor: BigDecimal,
    /// The most by which rounding moves base + factor · cut from the objective.
    rounding: BigDecimal,
}

impl Mapping {
    pub fn new(problem: Bqp) -> (Self, Graph) {
        let kind = problem.kind;
        let (grid, sign) = (grid(problem), problem.sense.sign());
        let has_sun = kind != Kind::MaxCut || !problem.constraints.is_empty();
        let sun = u32::from(has_sun);
        let mut to_sun = vec![0i64; problem.variables * sun as usize];
        let mut edges = Vec::with_capacity(problem.terms.len() + to_sun.len());
        let mut rounded = 0u64;
        for term in problem.terms {
            let (units, exact) = term.coefficient.on_grid(grid);
            rounded += u64::from(!exact);
            let weight = sign * units;
            if kind == Kind::Qubo {
                to_sun[term.i as usize] += weight;
                to_sun[term.j as usize] += weight;
            }
            if term.i != term.j {
                let weight = if kind == Kind::MaxCut { weight } else { -weight };
                edges.push(Edge { u: term.i + sun, v: term.j + sun, weight });
            } else if kind == Kind::Ising {
                to_sun[term.i as usize] -= weight;
            }
        }
        edges.extend((1..).zip(to_sun).map(|(v, weight)| Edge { u: 0, v, weight }));
        let graph = Graph::from_edges(problem.variables + sun as usize, &edges);

        let tenths = |count: i128| BigDecimal::new(count.into(), i64::from(1 - grid));
        let (per_cut, per_rounding) = match kind {
            Kind::MaxCut => (10, 5),
            Kind::Qubo => (5, 5),
            Kind::Ising => (20, 10),
        };
        let uncut = vec![i8::from(kind == Kind::Ising); problem.variables];
        let mapping = Self {
            kind,
            has_sun,
            base: problem.value_at(&uncut).0,
            factor: tenths(i128::from(sign * per_cut)),
            rounding: (tenths(i128::from(rounded) * per_rounding)
                + Value::from(problem.offset.truncation()).0)
                * sign,
        };
        (mapping, graph)
    }

    /// For a problem in bits or spins whose objective keeps its products. Variable i is vertex i + 1, and vertex 0
    /// stays on side `false`.
    pub fn of_polynomial(problem: &Problem) -> (Self, Polynomial) {
        let products = || problem.all_products().filter(|product| product.degree() > 0);
        let coefficients: Vec<_> = products().map(|product| product.coefficient).collect();
        let (grid, sign) = (grid_of(coefficients.iter().copied(), 1), problem.sense.sign());
        let (mut terms, mut rounded) = (Vec::new(), 0);
        for product in products() {
            let (units, exact) = product.coefficient.on_grid(grid);
            rounded += i128::from(!exact);
            terms.push((product.variables.iter().map(|i| i + 1).collect(), sign * units));
        }
        let empty = problem.products.iter().filter(|product| product.degree() == 0);
        let constants = || empty.clone().map(|product| product.coefficient).chain([problem.offset]);
        let tenths = |count: i128| BigDecimal::new(count.into(), i64::from(1 - grid));
        let mapping = Self {
            kind: problem.kind,
            has_sun: true,
            base: Value::sum(constants()).0,
            factor: tenths(i128::from(10 * sign)),
            rounding: (tenths(5 * rounded) + Value::sum(constants().map(Decimal::truncation)).0)
                * sign,
        };
        (mapping, Polynomial::new(problem.variables() + 1, problem.kind == Kind::Ising, terms))
    }

    /// The mapping to the objective that this one stands for.
    pub fn shifted(self, shift: &Shift) -> Self {
        Self {
            base: self.base + &shift.constant.0,
            rounding: self.rounding + &shift.error.0 * self.factor.signum(),
            ..self
        }
    }

    pub fn assignment(&self, cut: &[bool]) -> Vec<i8> {
        let apart = |side: &bool| i8::from(*side != cut[0]);
        match self.kind {
            Kind::Ising => cut[1..].iter().map(|side| 1 - 2 * apart(side)).collect(),
            _ => cut[usize::from(self.has_sun)..].iter().map(apart).collect(),
        }
    }

    /// The vertex for a variable, and its states on the side of vertex 0 and on the other.
    pub fn vertex_of(&self, variable: usize) -> (usize, [i64; 2]) {
        let states = if self.kind == Kind::Ising { [1, -1] } else { [0, 1] };
        (variable + usize::from(self.has_sun), states)
    }

    pub fn cut(&self, assignment: &[i8]) -> Cut {
        let sun = self.has_sun.then_some(false);
        let away = if self.kind == Kind::Ising { -1 } else { 1 };
        sun.into_iter().chain(assignment.iter().map(|&state| state == away)).collect()
    }

    /// The objective of a cut of this weight, exact unless coefficients were rounded.
    pub fn objective(&self, weight: i64) -> Value {
        Value(&self.base + &self.factor * weight)
    }

    /// A valid bound on the objective, from an upper bound on the cut.
    pub fn bound(&self, weight: impl Into<BigDecimal>) -> Value {
        Value(&self.base + &self.factor * weight.into() + &self.rounding)
    }

    /// The most whole units of cut weight that change the objective by no more than `distance`.
    pub fn units_within(&self, distance: &Value) -> i64 {
        let units = (&distance.0 / self.factor.abs()).min(BigDecimal::from(1i64 << 59));
        units.with_scale_round(0, RoundingMode::Floor).to_i64().expect("it was clamped")
    }

    pub fn sense(&self) -> Sense {
        if self.factor.is_positive() { Sense::Maximize } else { Sense::Minimize }
    }

    /// The change in the objective for one unit of cut weight.
    pub fn unit(&self) -> f64 {
        Value(self.factor.clone()).to_f64()
    }

    /// SHA-256 of the mapping, its graph as `new` made it, and the rows. Stored files rely on it.
    pub fn fingerprint(&self, graph: &Graph, allowed: &Allowed) -> Vec<u8> {
        let [base, factor] =
            [&self.base, &self.factor].map(|number| number.normalized().to_plain_string());
        let mut hash = Sha256::new_with_prefix(format!(
            "{} {base} {factor} {}\n",
            self.kind,
            graph.vertices()
        ));
        for edge in graph.edges() {
            hash.update(edge.u.to_le_bytes());
            hash.update(edge.v.to_le_bytes());
            hash.update(edge.weight.to_le_bytes());
        }
        for row in allowed.all() {
            hash.update(format!("{} {}", row.lower, row.upper));
            row.terms.iter().for_each(|(vertex, a)| hash.update(format!(" {vertex} {a}")));
            row.products.iter().for_each(|(u, v, q)| hash.update(format!(" {u}*{v} {q}")));
            hash.update("\n");
        }
        hash.finalize().to_vec()
    }

    /// The same for a polynomial: SHA-256 of the fingerprint of a graph without edges, and then of the terms.
    pub fn polynomial_fingerprint(&self, polynomial: &Polynomial, allowed: &Allowed) -> Vec<u8> {
        let empty = Graph::from_edges(polynomial.vertices, &[]);
        let mut hash = Sha256::new_with_prefix(self.fingerprint(&empty, allowed));
        for (vertices, coefficient) in &polynomial.terms {
            hash.update(coefficient.to_string());
            vertices.iter().for_each(|vertex| hash.update(format!(" {vertex}")));
            hash.update("\n");
        }
        hash.finalize().to_vec()
    }

    /// How far the objective at a maximum cut can be from the true optimum.
    pub fn tolerance(&self) -> Value {
        Value(self.rounding.abs() * 2)
    }
}

/// The finest power of ten that the coefficients use, or failing that the finest that fits.
pub(crate) fn grid(problem: Bqp) -> i32 {
    let copies = if problem.kind == Kind::Qubo { 3 } else { 1 };
    grid_of(problem.terms.iter().map(|term| term.coefficient), copies)
}

/// Each coefficient is to count this many times towards the budget.
fn grid_of(coefficients: impl Iterator<Item = Decimal> + Clone, copies: i32) -> i32 {
    let nonzero = coefficients.clone().filter(|c| !c.is_zero());
    let (finest, total) = nonzero.fold((i32::MAX, 0.0), |(finest, total), coefficient| {
        (finest.min(coefficient.exponent()), total + coefficient.approximate().abs())
    });
    if finest == i32::MAX {
        return 0;
    }
    let digits = (total * f64::from(copies)).log10() - (WEIGHT_BUDGET as f64).log10();
    let nearest = digits.round() as i32;
    if (digits - digits.round()).abs() > 1e-5 {
        return finest.max(digits.ceil() as i32);
    }
    // Stored files rely on the grid, so a close call must not depend on the platform's floats.
    let sizes = coefficients.map(|coefficient| Value::from(coefficient).0.abs());
    let budget = BigDecimal::new(WEIGHT_BUDGET.into(), (-nearest).into());
    finest.max(nearest + i32::from(sizes.sum::<BigDecimal>() * copies > budget))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Problem, seeded, testing::all_cuts};
    use rand::RngExt;

    #[test]
    fn the_grid_is_exact_at_the_budget() {
        for (weight, expected) in [(WEIGHT_BUDGET - 1, 0), (WEIGHT_BUDGET, 1)] {
            let problem = Problem::max_cut(3, [(0, 1, weight), (1, 2, 1)]).unwrap();
            assert_eq!(grid(problem.quadratic_part()), expected);
        }
    }

    #[test]
    fn an_offset_that_lost_digits_widens_the_bound() {
        let offset: crate::Decimal = "1000000000000000000000000000.5".parse().unwrap();
        let problem = Problem::qubo(1, [(0, 0, 1)]).unwrap().with_offset(offset);
        let (mapping, _) = Mapping::new(problem.quadratic_part());
        assert_eq!(
            (mapping.bound(0).0, mapping.tolerance().0),
            (10i128.pow(27).into(), 200.into())
        );
    }

    #[test]
    fn every_cut_maps_to_its_objective_within_the_rounding() {
        for seed in 0..120 {
            let mut rng = seeded(seed, 0);
            let floats = seed % 4 == 0;
            let terms: Vec<_> = (0..12)
                .map(|_| {
                    let weight = match floats {
                        true => rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-9..9)),
                        false => f64::from(rng.random_range(-99..99)) / 10.0,
                    };
                    (rng.random_range(0..5), rng.random_range(0..5), weight)
                })
                .collect();
            let build = [Problem::max_cut, Problem::qubo, Problem::ising][seed as usize % 3];
            let sense = Sense::ALL[rng.random_range(0..2)];
            let problem = build(5, terms).unwrap().with_sense(sense).with_offset(7);
            let (mapping, graph) = Mapping::new(problem.quadratic_part());
            assert!(floats || mapping.tolerance() == 0);
            assert_eq!(mapping.unit() > 0.0, sense == Sense::Maximize);
            for cut in all_cuts(graph.vertices()) {
                let assignment = mapping.assignment(&cut);
                let weight = graph.cut_weight(&cut);
                assert_eq!(graph.cut_weight(&mapping.cut(&assignment)), weight);
                let error = problem.evaluate(&assignment).unwrap().0 - mapping.objective(weight).0;
                assert!(error.abs() * 2 <= mapping.tolerance().0);
            }
        }
    }
}
