//! Which columns of a data frame hold the ends of its edges, and which their weights.

use super::headers::{are_default_names, named_ends};
use super::weights::{Candidate, Carrier, choose, is_id_name, is_likely_name, is_weight_name};
use crate::model::{Error, Setting};

/// The two columns whose names say that they are the ends of edges, such as `source` and `target`.
pub fn ends_by_name(names: &[String]) -> Option<[usize; 2]> {
    named_ends(names)
}

/// The columns of the ends, and a warning if their names leave doubt.
pub fn frame_ends(names: &[String]) -> Result<([usize; 2], Option<String>), Error> {
    if let Some(ends) = ends_by_name(names) {
        return Ok((ends, None));
    }
    let could_be_end = |&k: &usize| !is_likely_name(&names[k]) && !is_id_name(&names[k]);
    match (0..names.len()).filter(could_be_end).collect::<Vec<_>>()[..] {
        [u, v] => Ok(([u, v], None)),
        [0, 1, 2] if names.len() == 3 => {
            let warning =
                format!("took `{}` and `{}` for the ends of the edges", names[0], names[1]);
            Ok(([0, 1], (!are_default_names(names)).then_some(warning)))
        }
        _ => Err(Error::invalid(format!(
            "no two columns are named as the ends of edges; call them `source` and `target`, \
             or give their names as {}",
            Setting::Columns.advice()
        ))),
    }
}

/// Which of the other columns is the weight, and warnings. Each is its name and whether it has numbers.
pub fn frame_weight(
    columns: &[(String, bool)],
    wanted: Option<&str>,
) -> Result<(Option<usize>, Vec<String>), Error> {
    let places = (0..columns.len()).filter(|&k| columns[k].1 || is_weight_name(&columns[k].0));
    let places: Vec<usize> = places.collect();
    let candidates: Vec<_> =
        places.iter().map(|&k| Candidate { name: &columns[k].0, holds_dates: false }).collect();
    let choice = choose(&candidates, wanted, Carrier::Table).map_err(Error::invalid)?;
    Ok((choice.chosen.map(|k| places[k]), choice.warnings))
}
