//! Edwards-Anderson spin glasses: lattices with periodic boundaries and random couplings.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::model::{Error, Kind, Labels, MAX_VARIABLES, Problem, Term, named_enum, seeded};

/// Gaussian couplings are multiplied by this and rounded, as in the published instances.
const GAUSSIAN_SCALE: f64 = 1e5;

named_enum! {
    /// The distribution of a spin glass's couplings.
    Couplings, "couplings" {
        /// −1 or 1, with equal probability.
        PlusMinusOne = "pm1",
        /// Normal, with a standard deviation of 100000, rounded to integers.
        Gaussian = "gaussian",
    }
}

/// A maximum cut problem on a toroidal lattice with these side lengths, each at least 3.
/// Its vertices are labelled from 1.
pub fn torus(sides: &[usize], couplings: Couplings, seed: u64) -> Result<Problem, Error> {
    if sides.is_empty() || sides.iter().any(|&side| side < 3) {
        return Err(Error::invalid("every side of a torus must be at least 3"));
    }
    let count = sides.iter().try_fold(1usize, |count, &side| count.checked_mul(side));
    let count = count.filter(|&count| count <= MAX_VARIABLES);
    let count =
        count.ok_or_else(|| Error::invalid(format!("the limit is {MAX_VARIABLES} vertices")))?;
    let mut rng = seeded(seed, 0);
    let mut terms = Vec::with_capacity(count * sides.len());
    for v in 0..count {
        let mut stride = 1;
        for &side in sides {
            let next =
                if v / stride % side == side - 1 { v - (side - 1) * stride } else { v + stride };
            let weight = match couplings {
                Couplings::PlusMinusOne => 2 * i64::from(rng.random::<bool>()) - 1,
                Couplings::Gaussian => {
                    (GAUSSIAN_SCALE * rng.sample::<f64, _>(StandardNormal)).round() as i64
                }
            };
            terms.push(Term::new(v as u32, next as u32, weight.into()));
            stride *= side;
        }
    }
    Ok(Problem::from_terms(Kind::MaxCut, Labels::Numbered { first: 1, count }, terms))
}
