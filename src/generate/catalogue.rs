//! The 130 `rudy` graphs of the Biq Mac library, as recipes.

use std::sync::LazyLock;

use super::{Weights, random_graph};
use crate::model::Problem;

/// A named graph and the recipe that makes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The name in the Biq Mac library, such as `g05_60.0`.
    pub name: &'static str,
    /// The number of vertices.
    pub vertices: usize,
    /// The percentage of the possible edges that are present.
    pub density: u32,
    /// The distribution of the weights.
    pub weights: Weights,
    /// The generator's seed.
    pub seed: i64,
    /// The published maximum cut. It is for people and tests: a [`Problem`] does not carry it.
    pub optimum: i64,
}

impl Instance {
    /// The name without its last number, such as `g05_60`.
    pub fn family(&self) -> &'static str {
        self.name.rsplit_once('.').map_or(self.name, |(family, _)| family)
    }

    /// Makes the graph.
    pub fn problem(&self) -> Problem {
        random_graph(self.vertices, self.density.into(), self.weights, self.seed)
            .expect("the catalogue's recipes are valid")
    }
}

fn parse(row: &'static str) -> Option<Instance> {
    let mut fields = row.split('\t');
    Some(Instance {
        name: fields.next()?,
        vertices: fields.next()?.parse().ok()?,
        density: fields.next()?.parse().ok()?,
        weights: fields.next()?.parse().ok()?,
        seed: fields.next()?.parse().ok()?,
        optimum: fields.next()?.parse().ok()?,
    })
}

/// Every instance that can be asked for by name.
pub fn catalogue() -> &'static [Instance] {
    static CATALOGUE: LazyLock<Vec<Instance>> = LazyLock::new(|| {
        let rows = include_str!("../../instances/rudy.tsv").lines().skip(1);
        rows.map(|row| parse(row).expect("the catalogue is well formed")).collect()
    });
    &CATALOGUE
}

pub(crate) fn find_instance(name: &str) -> Option<&'static Instance> {
    catalogue().iter().find(|instance| instance.name == name)
}

/// The catalogue name that `typed` most likely meant.
pub(crate) fn suggest_instance(typed: &str) -> Option<&'static str> {
    let typed = typed.to_lowercase();
    let distances = catalogue().iter().map(|it| (strsim::osa_distance(&typed, it.name), it.name));
    distances
        .min_by_key(|candidate| candidate.0)
        .filter(|nearest| nearest.0 <= 3)
        .map(|nearest| nearest.1)
}
