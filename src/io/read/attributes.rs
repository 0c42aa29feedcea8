//! The named attributes of edges, gathered as they come, since only all of them tell which is the weight.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::entries::{Entries, no_weight};
use super::rules::plain;
use super::rules::weights::{self, Candidate, Carrier};
use super::{NO_LINE, Source};
use crate::io::text::{excerpt, is_number};
use crate::model::{Decimal, Error};

struct Attribute<'a> {
    name: Cow<'a, str>,
    /// Whether it could be the weight: it is called so, or some edge has a number in it.
    is_candidate: bool,
    /// The edges that have it, by their position among the entries.
    values: Vec<(usize, Cow<'a, str>)>,
}

#[derive(Default)]
pub(super) struct Attributes<'a> {
    all: Vec<Attribute<'a>>,
    positions: FxHashMap<Cow<'a, str>, usize>,
}

impl<'a> Attributes<'a> {
    pub fn add(&mut self, edge: usize, name: Cow<'a, str>, value: Cow<'a, str>) {
        let position = *self.positions.entry(name.clone()).or_insert(self.all.len());
        if position == self.all.len() {
            let is_candidate = plain(&name) == "weight";
            self.all.push(Attribute { name, is_candidate, values: Vec::new() });
        }
        let attribute = &mut self.all[position];
        attribute.is_candidate = attribute.is_candidate || is_number(&value);
        attribute.values.push((edge, value));
    }

    /// Gives the entries the weights in the attribute that the user or the rules choose.
    /// `default` is what the file itself gives to an edge that lacks the attribute of that name.
    pub fn weigh(
        &self,
        source: &mut Source,
        entries: &mut Entries,
        carrier: Carrier,
        default: impl Fn(&str) -> Option<Decimal>,
    ) -> Result<(), Error> {
        let numeric: Vec<&Attribute> = self.all.iter().filter(|it| it.is_candidate).collect();
        let candidates: Vec<Candidate> =
            numeric.iter().map(|it| Candidate { name: &it.name, holds_dates: false }).collect();
        let line = numeric.first().map_or(NO_LINE, |first| entries.line(first.values[0].0));
        let choice = weights::choose(&candidates, source.options.weight.as_deref(), carrier)
            .map_err(|cause| source.error(line, cause))?;
        for warning in choice.warnings {
            source.warn(line, warning);
        }
        let Some(chosen) = choice.chosen.map(|k| numeric[k]) else { return Ok(()) };

        let mut is_weighed = vec![false; entries.len()];
        for (edge, value) in &chosen.values {
            let fault = |cause: String| {
                let (name, value) = (excerpt(&chosen.name), excerpt(value));
                source.error(entries.line(*edge), format!("the {name} `{value}` {cause}"))
            };
            if std::mem::replace(&mut is_weighed[*edge], true) {
                return Err(fault("is this edge's second one".into()));
            }
            let weight =
                source.text.printed_number(value).map_err(|cause| fault(cause.to_string()))?;
            entries.set_weight(*edge, weight);
        }
        if carrier == Carrier::Networkx {
            // There an edge without the attribute keeps the weight that it came with.
            return Ok(());
        }
        let fallback = default(&chosen.name).or(source.options.missing_weight);
        for edge in (0..entries.len()).filter(|&edge| !is_weighed[edge]) {
            let weight = fallback.ok_or_else(|| source.error(entries.line(edge), no_weight()))?;
            entries.set_weight(edge, weight);
        }
        Ok(())
    }
}
