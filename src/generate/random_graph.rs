//! Random graphs, draw for draw as Rinaldi's `rudy` makes them.

use std::{fmt, str::FromStr};

use rustc_hash::FxHashSet;

use super::knuth::Subtractive;
use crate::model::{Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Term};

/// How the edges of a random graph are weighted. Parses from `1`, `pm1` or `LOW..HIGH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// Every weight is 1.
    Unit,
    /// −1 or 1.
    PlusMinusOne,
    /// Uniform integers from the first to the second, both included.
    Range(i32, i32),
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let range =
            |(low, high): (&str, &str)| Some(Self::Range(low.parse().ok()?, high.parse().ok()?));
        match text {
            "1" => Ok(Self::Unit),
            "pm1" => Ok(Self::PlusMinusOne),
            _ => text.split_once("..").and_then(range).ok_or_else(|| {
                Error::invalid(format!(
                    "weights are `1`, `pm1` or a range like `-10..10`, not `{text}`"
                ))
            }),
        }
    }
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.pad("1"),
            Self::PlusMinusOne => f.pad("pm1"),
            Self::Range(low, high) => f.pad(&format!("{low}..{high}")),
        }
    }
}

/// A maximum cut problem on a random graph that has `density` percent of the possible edges.
/// Its vertices are labelled from 1.
pub fn random_graph(
    vertices: usize,
    density: f64,
    weights: Weights,
    seed: i64,
) -> Result<Problem, Error> {
    let pairs = vertices as f64 * (vertices as f64 - 1.0) / 2.0;
    let edges = (pairs * density / 100.0 + 0.5) as usize;
    if !(0.0..=100.0).contains(&density) {
        return Err(Error::invalid("the density is a percentage, from 0 to 100"));
    } else if vertices > MAX_VARIABLES || edges > MAX_TERMS {
        return Err(Error::invalid(format!(
            "the limits are {MAX_VARIABLES} vertices and {MAX_TERMS} edges"
        )));
    }
    let (low, stride, choices) = match weights {
        Weights::Unit => (1, 0, 1),
        Weights::PlusMinusOne => (-1, 2, 2),
        Weights::Range(low, high) => (i64::from(low), 1, i64::from(high) - i64::from(low) + 1),
    };
    if !(1..=1 << 31).contains(&choices) {
        return Err(Error::invalid("a range of weights must ascend, and hold at most 2^31 values"));
    }

    let mut generator = Subtractive::new(seed);
    let mut seen = FxHashSet::default();
    let mut ends = Vec::with_capacity(edges);
    while ends.len() < edges {
        let (u, v) = (generator.below(vertices as u32), generator.below(vertices as u32));
        if u != v && seen.insert((u.min(v), u.max(v))) {
            ends.push((u.min(v), u.max(v)));
        }
    }
    // By smaller end, and within one vertex newest first.
    ends.reverse();
    ends.sort_by_key(|edge| edge.0);

    let mut generator = Subtractive::new(seed);
    let mut weight = || (low + stride * i64::from(generator.below(choices as u32))).into();
    let terms = ends.into_iter().map(|(u, v)| Term::new(u, v, weight())).collect();
    Ok(Problem::from_terms(Kind::MaxCut, Labels::Numbered { first: 1, count: vertices }, terms))
}
