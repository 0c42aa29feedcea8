//! Entries that stand for undirected pairs: mirror images, repeats and loops.
//!
//! If every pair is listed in both directions with one weight, the listing is a symmetric matrix
//! and each pair counts once. Otherwise all entries add up. A zero needs no mirror image, and two
//! weights are one if only rounding parts them.

use crate::model::{Decimal, Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Term};

/// The error that a chain of 64-bit operations leaves, as a share of the largest entry.
const DOUBLE_NOISE: f64 = 1e-14;
/// The error of a few 32-bit operations, as a share of the entry itself.
const SINGLE_NOISE: f64 = 1e-6;
/// A last printed digit passes for rounding from this decimal place on, in a number that has at
/// least three digits. Coarser steps, as from 0.3 to 0.4, are what people type on purpose.
const FINE_PLACE: i32 = -4;
/// Whole numbers below this are exact in a float, so rounding cannot have changed them.
const EXACT_INTEGERS: u64 = 1 << 53;

/// Where entries come from, which decides what two of them on one pair mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// A list of edges, which may give each of them in both directions.
    List,
    /// An adjacency matrix, which should be symmetric or triangular.
    Matrix,
    /// A graph's own edges: parallel ones add up.
    Parallel,
}

/// What a rule did, and the position of the first entry that it concerns.
pub(in crate::io::read) struct Remark {
    pub entry: usize,
    pub message: String,
}

/// How the entries pair up with their mirror images. Entries are given by their position.
#[derive(Default)]
pub(in crate::io::read) struct Pairing {
    /// The first nonzero entry that has no mirror image of its own.
    pub unmatched: Option<usize>,
    /// The entries below the diagonal that mirror one above it.
    images: Vec<usize>,
    /// The nonzero entries on a pair that already has one.
    repeats: Vec<usize>,
    /// The entries that differ from their mirror image by rounding, and by how much.
    rounded: Vec<(usize, f64)>,
    /// Whether there are nonzero entries on both sides of the diagonal.
    two_sided: bool,
}

impl Pairing {
    /// A graph's loops are dropped, so only in the other kinds does the diagonal take part.
    pub fn of(terms: &[Term], kind: Kind) -> Self {
        let proper = |term: &Term| term.i != term.j && !term.coefficient.is_zero();
        let two_sided = terms.iter().any(|term| proper(term) && term.i < term.j)
            && terms.iter().any(|term| proper(term) && term.i > term.j);
        let mut pairing = Self { two_sided, ..Self::default() };
        let mut pairs: Vec<u64> = terms.iter().map(pair).collect();
        pairs.sort_unstable();
        if pairs.windows(2).all(|pairs| pairs[0] != pairs[1]) {
            pairing.unmatched = terms.iter().position(proper);
            return pairing;
        }
        drop(pairs);

        let sizes = terms.iter().map(|term| term.coefficient.approximate().abs());
        let noise = DOUBLE_NOISE * sizes.fold(0.0, f64::max);
        let mut order: Vec<(u64, usize)> = terms.iter().map(pair).zip(0..).collect();
        order.sort_unstable();
        for run in order.chunk_by(|a, b| a.0 == b.0) {
            let first = terms[run[0].1];
            if first.i == first.j && (kind == Kind::MaxCut || run.len() == 1) {
                continue;
            }
            let entries = run.iter().map(|&(_, entry)| entry);
            let nonzero = entries.filter(|&entry| !terms[entry].coefficient.is_zero());
            pairing.repeats.extend(nonzero.clone().skip(1));
            if !pairing.match_up(terms, run, noise) {
                pairing.unmatched = nonzero.chain(pairing.unmatched).min();
            }
        }
        pairing
    }

    /// Whether the entries on one pair are each other's mirror images, or one that is next to zero.
    fn match_up(&mut self, terms: &[Term], run: &[(u64, usize)], noise: f64) -> bool {
        let (entry, mirror) = match *run {
            [(_, only)] => (only, None),
            [(_, a), (_, b)] if terms[a].i < terms[a].j && terms[b].i > terms[b].j => (a, Some(b)),
            [(_, a), (_, b)] if terms[a].i > terms[a].j && terms[b].i < terms[b].j => (b, Some(a)),
            _ => return false,
        };
        let weight = terms[entry].coefficient;
        let mirrored = mirror.map_or(Decimal::default(), |mirror| terms[mirror].coefficient);
        if weight != mirrored {
            let Some(difference) = rounding_between(weight, mirrored, noise) else { return false };
            self.rounded.push((entry, difference));
        }
        self.images.extend(mirror);
        true
    }

    /// Whether every pair is listed in both directions with one weight.
    pub fn is_mirrored(&self) -> bool {
        self.unmatched.is_none() && !self.images.is_empty()
    }

    pub fn is_symmetric_or_triangular(&self) -> bool {
        self.is_mirrored() || !self.two_sided
    }

    /// Whether some pair has more than one nonzero entry.
    pub fn has_repeats(&self) -> bool {
        !self.repeats.is_empty()
    }

    fn drop_images(&self, terms: &mut Vec<Term>) {
        let mut is_image = vec![false; terms.len()];
        for &entry in &self.images {
            is_image[entry] = true;
        }
        let mut flags = is_image.into_iter();
        terms.retain(|_| flags.next() == Some(false));
    }

    fn remark_on_rounding(&self) -> Option<Remark> {
        let entry = self.rounded.iter().map(|rounded| rounded.0).min()?;
        let total: f64 = self.rounded.iter().map(|rounded| rounded.1).sum();
        let message = format!(
            "{} pair(s) differ between their two directions only by rounding, {total:.0e} in all; \
             each counts once, with its entry above the diagonal",
            self.rounded.len()
        );
        Some(Remark { entry, message })
    }

    fn remark_on_repeats(&self) -> Option<Remark> {
        let entry = self.repeats.iter().copied().min()?;
        let count = self.repeats.len();
        let message = format!("added up {count} repeated entries, so a pair weighs their sum");
        Some(Remark { entry, message })
    }
}

fn pair(term: &Term) -> u64 {
    u64::from(term.i.min(term.j)) << 32 | u64::from(term.i.max(term.j))
}

/// The difference of two unequal numbers, if rounding explains it.
fn rounding_between(a: Decimal, b: Decimal, noise: f64) -> Option<f64> {
    let is_exact = |n: Decimal| n.to_integer().is_some_and(|n| n.unsigned_abs() < EXACT_INTEGERS);
    if is_exact(a) && is_exact(b) {
        return None;
    }
    let size = a.approximate().abs().max(b.approximate().abs());
    let difference = Decimal::sum([a, b.negated()].into_iter()).ok()?.approximate().abs();
    let place = a.exponent().min(b.exponent());
    let unit = 10f64.powi(place);
    let in_last_digit = place <= FINE_PLACE && difference < 1.5 * unit && size > 99.5 * unit;
    (difference <= noise || difference <= SINGLE_NOISE * size || in_last_digit)
        .then_some(difference)
}

/// Keeps one entry of each pair if the listing is mirrored, and says what else it finds.
pub(in crate::io::read) fn settle(
    terms: &mut Vec<Term>,
    pairing: &Pairing,
    listing: Listing,
) -> Option<Remark> {
    if listing != Listing::Parallel && pairing.is_mirrored() {
        pairing.drop_images(terms);
        pairing.remark_on_rounding()
    } else if listing == Listing::Matrix && !pairing.is_symmetric_or_triangular() {
        let message = "the matrix is neither symmetric nor triangular, so an edge weighs the sum \
            of its two entries";
        Some(Remark { entry: pairing.unmatched?, message: message.into() })
    } else {
        pairing.remark_on_repeats()
    }
}

/// What there is to say about a graph's loops. [`Problem`] drops them.
pub(in crate::io::read) fn loops(terms: &[Term]) -> Option<Remark> {
    let is_loop = |term: &Term| term.i == term.j && !term.coefficient.is_zero();
    let entry = terms.iter().position(is_loop)?;
    let count = terms.iter().filter(|term| is_loop(term)).count();
    Some(Remark { entry, message: format!("dropped {count} self-loop(s); a loop crosses no cut") })
}

/// The maximum cut problem on entries (vertex, vertex, weight), and warnings about them.
/// A matrix that is neither symmetric nor triangular is refused, since its maker can mend it.
pub fn graph(
    vertices: usize,
    entries: &[(usize, usize, Decimal)],
    listing: Listing,
) -> Result<(Problem, Vec<String>), Error> {
    let in_range = entries.iter().all(|&(i, j, _)| i.max(j) < vertices);
    if !in_range || vertices > MAX_VARIABLES || entries.len() > MAX_TERMS {
        return Err(Error::invalid("the vertices or the edges are out of range"));
    }
    let directed = |&(i, j, coefficient)| Term { i: i as u32, j: j as u32, coefficient };
    let mut terms: Vec<Term> = entries.iter().map(directed).collect();
    let mut remarks = Vec::from_iter(loops(&terms));
    if listing != Listing::Parallel {
        let pairing = Pairing::of(&terms, Kind::MaxCut);
        if listing == Listing::Matrix && !pairing.is_symmetric_or_triangular() {
            return Err(Error::invalid("an adjacency matrix must be symmetric or triangular"));
        }
        remarks.extend(settle(&mut terms, &pairing, listing));
    }
    let terms = terms.iter().map(|term| Term::new(term.i, term.j, term.coefficient)).collect();
    let labels = Labels::Numbered { first: 0, count: vertices };
    let warnings = remarks.into_iter().map(|remark| remark.message).collect();
    Ok((Problem::from_terms(Kind::MaxCut, labels, terms), warnings))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_rounding(a: &str, b: &str) -> bool {
        rounding_between(a.parse().unwrap(), b.parse().unwrap(), DOUBLE_NOISE).is_some()
    }

    #[test]
    fn rounding_is_told_from_a_real_difference() {
        let rounded = [
            ("0.3", "0.30000000000000004"),
            ("1", "0.9999999999999999"),
            ("0", "-2.7e-17"),
            ("12.345678", "12.345679"),
            ("0.1235", "0.1234"),
        ];
        for (a, b) in rounded {
            assert!(is_rounding(a, b), "{a} {b}");
        }
        let real = [("0.3", "0.4"), ("10000000", "10000001"), ("0.0001", "0.0002"), ("0", "1e-9")];
        for (a, b) in real {
            assert!(!is_rounding(a, b), "{a} {b}");
        }
    }
}
