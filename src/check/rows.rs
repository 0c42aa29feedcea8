//! Rows: lower ≤ Σ a·y + Σ q·y·y ≤ upper, where y is 1 at the vertices opposite vertex 0.
//!
//! The problem's rows have coefficients that add up to less than 2¹²², and limits within two of their range.
//! Collapses make at most four terms of a product, and otherwise only add coefficients up, so nothing here overflows.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::require;
use crate::model::{Allowed, Collapse, Literal};
use crate::proof::Fault;

/// The most bits of a coefficient in a dual point.
const COARSE_BITS: u32 = 20;

type Terms = BTreeMap<u32, i128>;
/// Coefficients on pairs of vertices, the smaller first.
pub(super) type Pairs = BTreeMap<(u32, u32), i128>;

/// A row in lowest terms.
#[derive(Clone)]
pub(super) struct ExactRow {
    pub terms: Terms,
    products: Pairs,
    pub lower: i128,
    pub upper: i128,
    least: i128,
    most: i128,
}

/// The sums of the negative and of the positive numbers.
fn range<'a>(numbers: impl Iterator<Item = &'a i128>) -> (i128, i128) {
    numbers.fold((0, 0), |(least, most), &a| (least + a.min(0), most + a.max(0)))
}

/// Twice the sum, in the z of pairs: yᵥ = z₀ᵥ and 2·yᵤyᵥ = z₀ᵤ + z₀ᵥ − zᵤᵥ.
fn doubled_on_pairs(terms: &Terms, products: &Pairs) -> Pairs {
    let mut pairs: Pairs = terms.iter().map(|(&v, &a)| ((0, v), 2 * a)).collect();
    for (&(u, v), &q) in products {
        for (pair, coefficient) in [((0, u), q), ((0, v), q), ((u, v), -q)] {
            *pairs.entry(pair).or_default() += coefficient;
        }
    }
    pairs
}

impl ExactRow {
    /// Moves the limits into the range of the sum.
    fn clamped(terms: Terms, products: Pairs, lower: i128, upper: i128) -> Self {
        let (least, most) = if products.is_empty() {
            range(terms.values())
        } else {
            let (least, most) = range(doubled_on_pairs(&terms, &products).values());
            (least / 2, most / 2)
        };
        Self { terms, products, lower: lower.max(least), upper: upper.min(most), least, most }
    }

    fn coefficients(&self) -> impl Iterator<Item = &i128> {
        self.terms.values().chain(self.products.values())
    }

    pub fn is_linear(&self) -> bool {
        self.products.is_empty()
    }

    /// The row on classes of vertices. `place` gives a vertex's class, and whether it lies opposite it.
    pub fn placed(&self, mut place: impl FnMut(u32) -> (u32, bool)) -> Self {
        // A vertex's y, as a constant plus a slope times the y of its class.
        let mut affine = |vertex| match place(vertex) {
            (class, true) => (class, 1, -1),
            (class, false) => (class, 0, 1),
        };
        let (mut terms, mut products, mut constant) = (Terms::new(), Pairs::new(), 0);
        for (&vertex, &a) in &self.terms {
            let (class, base, slope) = affine(vertex);
            constant += a * base;
            *terms.entry(class).or_default() += a * slope;
        }
        for (&(u, v), &q) in &self.products {
            let ((u, u_base, u_slope), (v, v_base, v_slope)) = (affine(u), affine(v));
            constant += q * u_base * v_base;
            *terms.entry(u).or_default() += q * u_slope * v_base;
            *terms.entry(v).or_default() += q * u_base * v_slope;
            let product = match u == v {
                true => terms.entry(u).or_default(),
                false => products.entry((u.min(v), u.max(v))).or_default(),
            };
            *product += q * u_slope * v_slope;
        }
        terms.retain(|&class, a| class != 0 && *a != 0);
        products.retain(|&(class, _), q| class != 0 && *q != 0);
        let mut divisor = 0;
        for &a in terms.values().chain(products.values()) {
            let mut rest = a.abs();
            while rest != 0 && divisor != 1 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let divisor = divisor.max(1);
        terms.values_mut().chain(products.values_mut()).for_each(|a| *a /= divisor);
        let lower = -(constant - self.lower).div_euclid(divisor);
        Self::clamped(terms, products, lower, (self.upper - constant).div_euclid(divisor))
    }

    /// The row with its coefficients' low bits dropped, and its limits widened to make up for that.
    pub fn coarse(mut self) -> Self {
        let largest = self.coefficients().map(|a| a.abs()).max().unwrap_or(0);
        let shift = (128 - largest.leading_zeros()).saturating_sub(COARSE_BITS);
        let divisor = 1i128 << shift;
        let remainders: i128 = self.coefficients().map(|a| a.rem_euclid(divisor)).sum();
        let coefficients = self.terms.values_mut().chain(self.products.values_mut());
        coefficients.for_each(|a| *a = a.div_euclid(divisor));
        let lower = -(remainders - self.lower).div_euclid(divisor);
        Self::clamped(self.terms, self.products, lower, self.upper.div_euclid(divisor))
    }

    /// The coefficients on the z of pairs, and the limit that a multiplier of this sign presses on. A row with
    /// products is doubled.
    pub fn on_pairs(&self, multiplier: i128) -> (Pairs, i128) {
        let limit = if multiplier > 0 { self.lower } else { self.upper };
        if self.is_linear() {
            return (self.terms.iter().map(|(&v, &a)| ((0, v), a)).collect(), limit);
        }
        (doubled_on_pairs(&self.terms, &self.products), 2 * limit)
    }

    pub fn is_redundant(&self) -> bool {
        self.lower == self.least && self.upper == self.most
    }

    /// Whether no sum lies within the limits, with each term and each product taken alone.
    pub fn is_contradiction(&self) -> bool {
        let (least, most) = range(self.coefficients());
        self.lower.max(least) > self.upper.min(most)
    }

    /// The limits that some cut may break, each as terms, products and the most that they may add up to.
    pub fn upper_limits(&self) -> impl Iterator<Item = (Terms, Pairs, i128)> + use<> {
        let signed = |sign: i128, limit: i128| {
            let terms = self.terms.iter().map(|(&v, &a)| (v, sign * a)).collect();
            (
                terms,
                self.products.iter().map(|(&pair, &q)| (pair, sign * q)).collect(),
                sign * limit,
            )
        };
        let upper = (self.upper < self.most).then(|| signed(1, self.upper));
        let lower = (self.lower > self.least).then(|| signed(-1, self.lower));
        upper.into_iter().chain(lower)
    }

    pub fn allows(&self, is_one: impl Fn(u32) -> bool) -> bool {
        let terms = self.terms.iter().filter(|term| is_one(*term.0)).map(|term| term.1);
        let products = self.products.iter().filter(|&(&(u, v), _)| is_one(u) && is_one(v));
        (self.lower..=self.upper).contains(&terms.chain(products.map(|product| product.1)).sum())
    }

    /// Its vertices. One may come more than once.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        self.terms.keys().copied().chain(self.products.keys().flat_map(|&(u, v)| [u, v]))
    }

    /// If the row says that exactly one of its vertices has a certain y: each of them with that y, in order.
    pub fn one_hot(&self) -> Option<Vec<(u32, bool)>> {
        let is_unit =
            self.is_linear() && !self.terms.is_empty() && self.terms.values().all(|a| a.abs() == 1);
        let is_at = |sum: i128| (self.lower, self.upper) == (sum, sum);
        let rises = is_at(self.least + 1);
        (is_unit && (rises || is_at(self.most - 1)))
            .then(|| self.terms.iter().map(|(&vertex, &a)| (vertex, (a > 0) == rises)).collect())
    }

    /// Whether no cut obeys a linear row with y at two distinct vertices as given.
    fn excludes(&self, states: [(u32, bool); 2]) -> bool {
        let (mut least, mut most) = (self.least, self.most);
        for (vertex, is_one) in states {
            let a = self.terms.get(&vertex).copied().unwrap_or(0);
            let taken = if is_one { a } else { 0 };
            least += taken - a.min(0);
            most += taken - a.max(0);
        }
        states.contains(&(0, true)) || least > self.upper || most < self.lower
    }

    /// Whether every cut that obeys the row obeys `collapse`.
    pub fn forces(&self, Collapse { u, v, opposite }: Collapse) -> bool {
        if !self.is_linear() {
            let (kept, moved) = (u.min(v), u.max(v));
            let broken =
                self.placed(|at| if at == moved { (kept, !opposite) } else { (at, false) });
            return u != v && broken.is_contradiction();
        }
        let broken = [false, true].map(|y| [(u, y), (v, y == opposite)]);
        u != v && broken.into_iter().all(|states| self.excludes(states))
    }

    /// The pairs of literals, smaller first, that a linear row excludes. A flipped literal is y = 1.
    pub fn conflicts(&self, found: &mut FxHashSet<(Literal, Literal)>) {
        let mut sorted: Vec<(u32, i128)> = self.terms.iter().map(|(&v, &a)| (v, a)).collect();
        sorted.sort_by_key(|term| -term.1.abs());
        for raising in [false, true] {
            let state = |&(vertex, a): &(u32, i128)| (vertex, (a > 0) == raising);
            let literal = |(vertex, is_one): (u32, bool)| Literal::new(vertex as usize, is_one);
            for (k, first) in sorted.iter().map(state).enumerate() {
                for second in sorted[k + 1..].iter().map(state) {
                    if !self.excludes([first, second]) {
                        break;
                    }
                    let (a, b) = (literal(first), literal(second));
                    found.insert((a.min(b), a.max(b)));
                }
            }
        }
    }

    /// The pair of literals that a linear row on two vertices forbids, if it forbids no other.
    fn sole_conflict(&self) -> Option<(Literal, Literal)> {
        if !self.is_linear() {
            return None;
        }
        let [u, v] = self.terms.keys().copied().collect::<Vec<_>>().try_into().ok()?;
        let mut forbidden = Vec::new();
        for (x, y) in [(false, false), (false, true), (true, false), (true, true)] {
            if !self.allows(|vertex| if vertex == u { x } else { y }) {
                forbidden.push((Literal::new(u as usize, x), Literal::new(v as usize, y)));
            }
        }
        if forbidden.len() == 1 { forbidden.pop() } else { None }
    }
}

/// The rows by number. One that has been dropped keeps its number.
#[derive(Default)]
pub(super) struct System(Vec<Option<ExactRow>>);

impl System {
    pub fn new(allowed: &Allowed) -> Self {
        let mut rows = vec![None; allowed.all().map(|row| row.id as usize + 1).max().unwrap_or(0)];
        for row in allowed.all() {
            let terms = row.terms.iter().copied().collect();
            let products = row.products.iter().map(|&(u, v, q)| ((u, v), q)).collect();
            rows[row.id as usize] = Some(ExactRow::clamped(terms, products, row.lower, row.upper));
        }
        Self(rows)
    }

    pub fn get(&self, number: usize) -> Result<&ExactRow, Fault> {
        self.0
            .get(number)
            .and_then(Option::as_ref)
            .ok_or_else(|| format!("there is no row {number}"))
    }

    pub fn iter(&self) -> impl Iterator<Item = &ExactRow> {
        self.0.iter().flatten()
    }

    pub fn numbered(&self) -> impl Iterator<Item = (usize, &ExactRow)> {
        self.0.iter().enumerate().filter_map(|(number, row)| Some((number, row.as_ref()?)))
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// The rows on classes of vertices, without those that every cut obeys.
    pub fn placed(&self, place: impl Fn(u32) -> (u32, bool)) -> Self {
        let placed = |row: &Option<ExactRow>| Some(row.as_ref()?.placed(&place));
        Self(self.0.iter().map(|row| placed(row).filter(|row| !row.is_redundant())).collect())
    }

    /// Whether each vertex is in a row, or is vertex 0 while there is a row.
    pub fn tied(&self, vertices: usize) -> Vec<bool> {
        let mut tied = vec![false; vertices];
        for row in self.iter() {
            row.vertices().chain([0]).for_each(|vertex| tied[vertex as usize] = true);
        }
        tied
    }

    /// Adds "at most one" for each clique, and drops the rows on pairs that this implies.
    pub fn gather(&mut self, cliques: &[Vec<Literal>]) -> Result<(), Fault> {
        let conflicts: FxHashSet<_> = self.iter().filter_map(ExactRow::sole_conflict).collect();
        let (mut covered, mut added) = (FxHashSet::default(), Vec::new());
        for clique in cliques {
            let (mut terms, mut zeros) = (BTreeMap::new(), 0);
            for (k, &state) in clique.iter().enumerate() {
                for &earlier in &clique[..k] {
                    require(
                        conflicts.contains(&(earlier, state)),
                        "two states of a clique do not conflict",
                    )?;
                    covered.insert((earlier, state));
                }
                terms.insert(state.vertex() as u32, if state.flipped() { 1 } else { -1 });
                zeros += i128::from(!state.flipped());
            }
            require(clique.len() >= 2, "a clique has fewer than two states")?;
            added.push(Some(ExactRow::clamped(terms, Pairs::new(), -zeros, 1 - zeros)));
        }
        for row in &mut self.0 {
            row.take_if(|row| row.sole_conflict().is_some_and(|pair| covered.contains(&pair)));
        }
        self.0.extend(added);
        Ok(())
    }
}
