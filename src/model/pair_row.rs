//! A row as limits on the weight of a cut, in a graph of its own. That is the form which relaxations can price.
//!
//! With z = 1 for a pair that is cut, yᵥ = z₀ᵥ and 2·yᵤyᵥ = z₀ᵤ + z₀ᵥ − zᵤᵥ.

use super::Row;

/// Two vertices and a coefficient.
pub(crate) type PairTerm = (u32, u32, i128);

/// lower ≤ Σ e·z ≤ upper. A row with products is doubled, which keeps it in integers.
#[derive(Clone, Debug)]
pub(crate) struct PairRow {
    pub id: u32,
    /// Ascending pairs, each with its smaller vertex first.
    pub terms: Vec<PairTerm>,
    pub lower: i128,
    pub upper: i128,
}

impl PairRow {
    /// The form of the [coarse](Row::coarse) row.
    pub fn of(row: &Row) -> Self {
        let Row { id, terms, products, lower, upper, .. } = row.coarse().into_owned();
        if products.is_empty() {
            return Self {
                id,
                terms: terms.iter().map(|&(v, a)| (0, v, a)).collect(),
                lower,
                upper,
            };
        }
        Self { id, terms: doubled_on_pairs(&terms, &products), lower: 2 * lower, upper: 2 * upper }
    }

    /// The limit that a multiplier presses on: a positive one on the lower, and a negative one on the upper.
    pub fn active_limit(&self, multiplier: f64) -> i128 {
        if multiplier > 0.0 { self.lower } else { self.upper }
    }

    /// The same limit on −Σ e·xᵤxᵥ, for x ∈ {±1}ⁿ.
    pub fn centred(&self, limit: i128) -> i128 {
        2 * limit - self.terms.iter().map(|term| term.2).sum::<i128>()
    }

    /// The length of its coefficients, or 1 if that is less.
    pub fn norm(&self) -> f64 {
        self.terms.iter().map(|term| (term.2 as f64).powi(2)).sum::<f64>().sqrt().max(1.0)
    }
}

/// Twice Σ a·y + Σ q·y·y, as a sum over pairs.
pub(super) fn doubled_on_pairs(terms: &[(u32, i128)], products: &[PairTerm]) -> Vec<PairTerm> {
    let of_terms = terms.iter().map(|&(v, a)| (0, v, 2 * a));
    let of_factors = products.iter().flat_map(|&(u, v, q)| [(0, u, q), (0, v, q)]);
    let mut pairs = merged_pairs(of_terms.chain(of_factors).collect());
    pairs.extend(products.iter().map(|&(u, v, q)| (u, v, -q)));
    pairs
}

/// One term for each pair, in order, and none that is zero.
pub(super) fn merged_pairs(mut pairs: Vec<PairTerm>) -> Vec<PairTerm> {
    pairs.iter_mut().for_each(|pair| *pair = (pair.0.min(pair.1), pair.0.max(pair.1), pair.2));
    pairs.sort_unstable_by_key(|pair| (pair.0, pair.1));
    pairs.dedup_by(|next, kept| {
        let repeats = (next.0, next.1) == (kept.0, kept.1);
        kept.2 += if repeats { next.2 } else { 0 };
        repeats
    });
    pairs.retain(|pair| pair.2 != 0);
    pairs
}
