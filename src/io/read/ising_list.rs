//! Ising lists: each line has one or more spins and then their product's coefficient, with dimod's signs.

use std::collections::HashSet;

use super::Source;
use crate::io::Text;
use crate::io::text::Syntax;
use crate::model::{Decimal, Error, Kind, Labels, MAX_VARIABLES, Problem};

/// The spins as the file numbers them, and the coefficient.
type ListedProduct = (Vec<usize>, Decimal);

fn products(text: &Text) -> Result<Vec<ListedProduct>, Error> {
    let (mut rows, mut products) = (text.rows(Syntax::NUMERIC), Vec::new());
    while rows.advance()? {
        if rows.fields.len() < 2 {
            return Err(rows.mismatch("one or more spins and a coefficient"));
        }
        let last = rows.fields.len() - 1;
        let spins = (0..last).map(|k| rows.integer(k, "spin", 0..MAX_VARIABLES));
        let spins = spins.collect::<Result<Vec<_>, _>>()?;
        if spins.iter().collect::<HashSet<_>>().len() < last {
            return Err(rows.error("a spin is repeated; write a field as `spin coefficient`"));
        }
        products.push((spins, rows.number(last, "coefficient")?));
    }
    Ok(products)
}

/// Whether a file that no other format reads is such a list, and not a faulty list of pairs: its
/// lines differ in length, no spin has two fields, and its only short line is not a header `n m`.
pub(super) fn is_likely(text: &Text) -> bool {
    let Ok(products) = products(text) else { return false };
    let of_length = |length| products.iter().filter(move |product| product.0.len() == length);
    let fields: Vec<usize> = of_length(1).map(|product| product.0[0]).collect();
    let longer = products.len() - fields.len() - of_length(2).count();
    let is_ragged = products.windows(2).any(|pair| pair[0].0.len() != pair[1].0.len());
    // One odd line is more likely a header or a slip.
    let is_deliberate = fields.len() > 1 || fields.is_empty() && longer > 1;
    is_ragged && is_deliberate && fields.iter().collect::<HashSet<_>>().len() == fields.len()
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let products = products(source.text)?;
    if products.is_empty() {
        return Err(source.error(1, "the file is empty"));
    }
    let mut spins: Vec<usize> = products.iter().flat_map(|product| product.0.clone()).collect();
    spins.sort_unstable();
    spins.dedup();
    let index = |spin: usize| spins.partition_point(|&other| other < spin);
    let labels = Labels::Named(spins.iter().map(usize::to_string).collect());
    let indexed = products.into_iter().map(|(spins, value)| (spins.into_iter().map(index), value));
    Problem::from_terms(Kind::Ising, labels, Vec::new()).with_products(indexed)
}
