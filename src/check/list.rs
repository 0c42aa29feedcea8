//! Checks that a list holds every cut that the tree does not bound.

use std::collections::HashSet;

use super::node::Ledger;
use super::require;
use super::rows::System;
use crate::model::{Allowed, Cut, Graph};
use crate::proof::{Decoder, Fault};

pub(super) struct List {
    pub cuts: Vec<Cut>,
    weights: Vec<i128>,
    limit: Option<usize>,
    distance: Option<i64>,
}

impl List {
    /// Reads distinct allowed cuts, and turns each so that vertex 0 is on side 0.
    pub fn read(decoder: &mut Decoder, graph: &Graph, allowed: &Allowed) -> Result<Self, Fault> {
        let limit = decoder.flag()?.then(|| decoder.below(usize::MAX)).transpose()?;
        let distance = decoder
            .flag()?
            .then(|| decoder.below(1 << 62))
            .transpose()?
            .map(|distance| distance as i64);
        let turned = |cut: Cut| cut.iter().map(|side| side ^ cut[0]).collect::<Cut>();
        let cuts = decoder.list(|decoder| decoder.bits(graph.vertices()).map(turned))?;
        require(
            cuts.iter().collect::<HashSet<_>>().len() == cuts.len(),
            "the list has a cut twice",
        )?;
        let (rows, mut weights) = (System::new(allowed), Vec::new());
        for cut in &cuts {
            require(
                rows.iter().all(|row| row.allows(|vertex| cut[vertex as usize])),
                "a listed cut breaks a row",
            )?;
            let crossing =
                graph.edges().filter(|edge| cut[edge.u as usize] != cut[edge.v as usize]);
            weights.push(crossing.map(|edge| i128::from(edge.weight)).sum());
        }
        Ok(Self { cuts, weights, limit, distance })
    }

    /// A bound on the cuts that are not listed. `block` is the whole graph, with its weights doubled.
    pub fn rest(&self, block: &Ledger) -> i128 {
        let listed: HashSet<&Cut> = self.cuts.iter().collect();
        let unlisted = block.above.iter().rev().find(|found| !listed.contains(&found.1));
        unlisted.map_or(block.ceiling, |found| found.0).div_euclid(2)
    }

    /// Whether every cut that is missing is beyond the distance, given a bound on those and the least
    /// weight of any cut.
    pub fn is_whole(&self, rest: i128, lightest: i128) -> bool {
        let is_far = self
            .distance
            .zip(self.weights.iter().max())
            .is_some_and(|(distance, best)| rest < best - i128::from(distance));
        is_far || rest < lightest
    }

    /// If the list is full of the heaviest cuts, by how much the lightest of them is within the distance.
    pub fn room_if_full(&self, rest: i128) -> Option<i128> {
        let (best, worst) = (self.weights.iter().max()?, self.weights.iter().min()?);
        let is_full = self.cuts.len() >= self.limit? && rest <= *worst;
        is_full.then(|| self.distance.map_or(i128::MAX, |d| i128::from(d) - (best - worst)))
    }
}
