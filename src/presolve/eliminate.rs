//! Finds small parts behind at most three vertices; a vertex of degree three or less is the simplest.

use super::gadget::MAX_INNER;
use super::working::Working;

/// Parts do not grow through vertices of higher degree than this.
const MAX_DEGREE: usize = MAX_INNER + 2;

/// Grows a part from `seed`, always by the neighbour that widens its boundary least, until at most three are left.
pub(super) fn small_side(working: &Working, seed: u32) -> Option<Vec<u32>> {
    let (mut inner, mut boundary) = (Vec::new(), vec![seed]);
    loop {
        let outside = |v: &u32| !inner.contains(v) && !boundary.contains(v);
        let low = (0..boundary.len()).filter(|&k| {
            working.row(boundary[k]).len() <= MAX_DEGREE
                && !working.is_tied(boundary[k])
                && !working.is_pinned(boundary[k])
        });
        let next =
            low.min_by_key(|&k| working.row(boundary[k]).keys().filter(|v| outside(v)).count())?;
        let added: Vec<u32> = working.row(boundary[next]).keys().copied().filter(outside).collect();
        inner.push(boundary.swap_remove(next));
        boundary.extend(added);
        if boundary.len() <= 3 {
            return Some(inner);
        } else if inner.len() + boundary.len() > MAX_INNER + 3 {
            return None;
        }
    }
}
