//! Which of the named columns or attributes of some edges holds their weights.

use super::plain;
use crate::io::text::excerpt;
use crate::model::{Advice, Error, Setting};

/// The names that make a column the weight, best first.
const WEIGHT_NAMES: [&str; 6] = ["weight", "w", "value", "cost", "wt", "bias"];
/// The names that do so if no other column could be.
const LIKELY_NAMES: &str = "weights edgeweight capacity distance length count strength similarity \
    correlation score val coefficient coeff coupling j jij q qij wij";
/// Numbers under these names tell edges apart, and are no part of a model.
const ID_NAMES: &str = "id index key ekey edgeid edgekey unnamed0 row rowid";
/// Numbers under these names describe an edge, and are rarely its weight.
const INCIDENTAL_NAMES: &str = "timestamp ts unixts unixtime epoch date datetime year created \
    createdat updatedat type class category group layer color colour";

fn is_among(name: &str, names: &str) -> bool {
    let name = plain(name);
    names.split(' ').any(|known| known == name)
}

pub fn is_weight_name(name: &str) -> bool {
    WEIGHT_NAMES.contains(&plain(name).as_str())
}

pub fn is_likely_name(name: &str) -> bool {
    is_weight_name(name) || is_among(name, LIKELY_NAMES)
}

pub fn is_id_name(name: &str) -> bool {
    is_among(name, ID_NAMES)
}

/// What carries the names. Each has its own custom for edges with nothing called `weight`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carrier {
    /// A table: its one column of numbers is the weight.
    Table,
    /// networkx: the edges weigh 1.
    Networkx,
    /// GML and GraphML: `value` is the weight, and anything else is in doubt.
    GraphFile,
}

/// A column or attribute that holds numbers.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// Whether the numbers look like dates.
    pub holds_dates: bool,
}

impl Candidate<'_> {
    fn is_plausible(&self) -> bool {
        let incidental = self.holds_dates || is_among(self.name, INCIDENTAL_NAMES);
        is_likely_name(self.name) || !incidental && !is_id_name(self.name)
    }

    /// The advice that chooses it.
    fn advice(&self) -> Advice {
        Setting::Weight.to(excerpt(self.name).as_str())
    }
}

#[derive(Default)]
pub struct WeightChoice {
    /// The candidate that holds the weights, or `None` if every edge weighs 1.
    pub chosen: Option<usize>,
    pub warnings: Vec<String>,
}

/// The position of `name`: as it is spelt, or else in any case and with any punctuation.
pub fn position<'a>(mut names: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<usize> {
    let wanted = plain(name);
    let exact = names.clone().position(|found| found == name);
    exact.or_else(|| names.position(|found| !wanted.is_empty() && plain(found) == wanted))
}

/// The candidate that the user asked for, or else the one that the names point to.
pub fn choose(
    candidates: &[Candidate],
    wanted: Option<&str>,
    carrier: Carrier,
) -> Result<WeightChoice, String> {
    let find = |name: &str| position(candidates.iter().map(|candidate| candidate.name), name);
    if let Some(wanted) = wanted {
        let chosen = find(wanted);
        if chosen.is_none() && !wanted.eq_ignore_ascii_case("none") {
            let advice = candidates.first().map_or(Setting::Weight.to("none"), Candidate::advice);
            return Err(format!("no edge has a number called `{wanted}`; try {advice}"));
        }
        return Ok(WeightChoice { chosen, warnings: Vec::new() });
    }
    let customary: &[&str] = match carrier {
        Carrier::Table => &WEIGHT_NAMES,
        Carrier::Networkx => &["weight"],
        Carrier::GraphFile => &["weight", "value"],
    };
    let plausible: Vec<usize> =
        (0..candidates.len()).filter(|&k| candidates[k].is_plausible()).collect();
    let chosen = match (customary.iter().find_map(|name| find(name)), carrier, &plausible[..]) {
        (Some(named), ..) => Some(named),
        (None, Carrier::Networkx, _) | (None, _, []) => None,
        (None, Carrier::Table, &[only]) => Some(only),
        (None, _, &[first, ..]) => {
            return Err(format!(
                "nothing is called `weight`, but {} could be the weight; choose as in {}, or give {}",
                listed(plausible.iter().map(|&k| &candidates[k])),
                candidates[first].advice(),
                Setting::Weight.to("none")
            ));
        }
    };
    let mut warnings = Vec::from_iter(chosen.and_then(|k| doubt(&candidates[k], carrier)));
    warnings.extend(ignored(candidates, chosen));
    Ok(WeightChoice { chosen, warnings })
}

fn doubt(chosen: &Candidate, carrier: Carrier) -> Option<String> {
    let name = chosen.name;
    let is_clear = if carrier == Carrier::Table { is_likely_name(name) } else { name == "weight" };
    if is_clear {
        return None;
    }
    let (name, unweighted) = (excerpt(name), Setting::Weight.to("none"));
    Some(format!("took `{name}` for the weight ({unweighted} gives every edge 1)"))
}

fn ignored(candidates: &[Candidate], chosen: Option<usize>) -> Option<String> {
    let others = (0..candidates.len()).filter(|&k| Some(k) != chosen).map(|k| &candidates[k]);
    let others = others.filter(|candidate| !is_id_name(candidate.name));
    let advice = others.clone().next()?.advice();
    let effect = match chosen {
        Some(k) => format!("the weight is `{}`", excerpt(candidates[k].name)),
        None => "every edge weighs 1".into(),
    };
    Some(format!("ignored {}, so {effect} ({advice} changes that)", listed(others)))
}

fn listed<'a>(candidates: impl Iterator<Item = &'a Candidate<'a>>) -> String {
    const SHOWN: usize = 8;
    let names = candidates.map(|candidate| format!("`{}`", excerpt(candidate.name)));
    let mut names: Vec<String> = names.take(SHOWN + 1).collect();
    if let Some(last) = names.get_mut(SHOWN) {
        *last = "…".into();
    }
    names.join(", ")
}

/// Which of a networkx graph's numeric edge attributes is the weight, and warnings about that.
pub fn weight_attribute(names: &[String]) -> Result<(Option<usize>, Vec<String>), Error> {
    let candidates: Vec<_> =
        names.iter().map(|name| Candidate { name, holds_dates: false }).collect();
    let choice = choose(&candidates, None, Carrier::Networkx).map_err(Error::invalid)?;
    Ok((choice.chosen, choice.warnings))
}
