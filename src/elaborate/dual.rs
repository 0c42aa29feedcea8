//! A certificate's dual point as the checker's: cliques, a factor, and the collapses that they force.

use std::collections::BTreeMap;

use super::certificate::DualPoint;
use super::factor::Factor;
use super::form::{Replaced, Replacement};
use super::writer::Writer;
use crate::model::{Collapse, Error, Graph, Literal, Partition};

/// A node's graph, with the goal `room` − 2·cut, and the checker's literal for each of its vertices.
pub(super) struct Site<'a> {
    pub graph: &'a Graph,
    pub room: i128,
    pub literals: Vec<Literal>,
}

impl Site<'_> {
    fn literal(&self, own: Literal) -> Literal {
        self.literals[own.vertex()].flip_if(own.flipped())
    }

    /// The collapses that change the checker's goal, from both of their ends, by the checker's vertex for `u`.
    /// One that closes a cycle is skipped, as in the certificate.
    fn forest(&self, collapses: &[Collapse]) -> BTreeMap<usize, Vec<Collapse>> {
        let (mut in_node, mut in_goal) =
            (Partition::new(self.graph.vertices()), Replaced::default());
        let mut forest = BTreeMap::<usize, Vec<Collapse>>::new();
        for &collapse in collapses.iter().filter(|&&collapse| in_node.join(collapse)) {
            let [u, v] = [collapse.u, collapse.v].map(|end| self.literals[end as usize]);
            let step = Replacement::equating(in_goal.resolve(v), in_goal.resolve(u));
            if step.truth().is_none() {
                in_goal.push(step);
                let swapped = Collapse { u: collapse.v, v: collapse.u, ..collapse };
                forest.entry(u.vertex()).or_default().push(collapse);
                forest.entry(v.vertex()).or_default().push(swapped);
            }
        }
        forest
    }

    /// The collapses that change the checker's goal, from the roots of their forest outwards, as it needs them.
    /// In each, `v` is the vertex that moves.
    pub fn outwards(&self, collapses: &[Collapse]) -> Vec<Collapse> {
        let mut forest = self.forest(collapses);
        let mut ordered = Vec::new();
        while let Some((_, mut pending)) = forest.pop_first() {
            while let Some(collapse) = pending.pop() {
                if let Some(further) = forest.remove(&self.literals[collapse.v as usize].vertex()) {
                    ordered.push(collapse);
                    pending.extend(further);
                }
            }
        }
        ordered
    }

    /// Writes a point that forces `fixings`, or closes the goal if there are none. It writes nothing and returns false
    /// if no factor is fine enough.
    pub fn write(
        &self,
        writer: &mut Writer,
        point: &DualPoint,
        fixings: &[Collapse],
    ) -> Result<bool, Error> {
        let Some(diagonal) = &point.diagonal else {
            return self.write_cycles(writer, point, fixings).map(|()| true);
        };
        let Some(factor) = Factor::find(self.graph, self.room, point, diagonal, fixings)? else {
            return Ok(false);
        };
        for (multiplier, literals) in &point.inequalities {
            writer.clique((*multiplier).into(), literals.iter().map(|&it| self.literal(it)))?;
        }
        let signed = |vector: Vec<i64>, own: Literal| {
            vector.into_iter().map(move |entry| if own.flipped() { -entry } else { entry })
        };
        for (row, &own) in factor.rows.into_iter().zip(&self.literals) {
            writer.line("row", [own.vertex() as i64].into_iter().chain(signed(row, own)))?;
        }
        for (tangent, &fixing) in factor.tangents.into_iter().zip(fixings) {
            writer.fix(
                Replacement::of(fixing, &self.literals),
                signed(tangent, self.literals[fixing.v as usize]),
            )?;
        }
        writer.dual(factor.scales, !fixings.is_empty())?;
        Ok(true)
    }

    /// The inequality of a closed walk is the sum of those of a fan of triangles, in which the chords cancel.
    fn write_cycles(
        &self,
        writer: &mut Writer,
        point: &DualPoint,
        fixings: &[Collapse],
    ) -> Result<(), Error> {
        for (multiplier, walk) in &point.inequalities {
            let (mut corners, mut is_flipped) = (Vec::new(), false);
            for step in walk {
                corners.push(self.literals[step.vertex()].flip_if(is_flipped));
                is_flipped ^= step.flipped();
            }
            for pair in corners[1..].windows(2) {
                writer
                    .clique((*multiplier).into(), [corners[0], pair[0].flip_if(true), pair[1]])?;
            }
        }
        fixings
            .iter()
            .try_for_each(|&fixing| writer.fix(Replacement::of(fixing, &self.literals), []))?;
        writer.dual([2i128 << -point.exponent, 1, 1], !fixings.is_empty())
    }
}
