//! A graph laid out for the Metropolis kernel, and one vector's worth of replicas on it.

use std::marker::PhantomData;

use rand::RngExt;

use super::crowd::Crowd;
use super::population::{Population, Regime, Variates};
use crate::kernel::metropolis::{Couplers, Lane, WINDOW};
use crate::kernel::{Isa, Shorts};
use crate::model::{Cut, Graph, Rng};

/// A vertex with this many times the next one's absolute weight, such as a QUBO's sun, stays put.
/// That loses nothing, since cuts can be mirrored, and spares the lanes its range.
const HUB: i64 = 2;
/// Rounded weights must average at least this for a lane width to serve.
const RESOLUTION: f64 = 32.0;

pub(super) struct Layout<L> {
    network: Couplers,
    /// The graph's vertex at each position.
    order: Vec<u32>,
    /// Lane units for one unit of weight.
    pub factor: f64,
    /// Whether the weights lost little or nothing to rounding.
    pub faithful: bool,
    lane: PhantomData<L>,
}

impl<L: Lane> Layout<L> {
    pub fn new(graph: &Graph) -> Self {
        let count = graph.vertices();
        let strengths: Vec<i64> =
            (0..count).map(|v| graph.row(v).1.iter().map(|w| w.abs()).sum()).collect();
        let heaviest = (0..count).max_by_key(|&v| strengths[v]).unwrap_or(0);
        let second = (0..count).filter(|&v| v != heaviest).map(|v| strengths[v]).max().unwrap_or(0);
        let hub = (count > 0 && strengths[heaviest] > HUB * second).then_some(heaviest);
        let largest = if hub.is_some() || count == 0 { second } else { strengths[heaviest] };
        // Runs of equal degree make the kernel's inner loop predictable; short ones keep it local.
        let mut order: Vec<u32> = (0..count as u32).filter(|&v| Some(v as usize) != hub).collect();
        // Within a run, a greedy colouring keeps a move from waiting on its neighbour's.
        let mut colours = vec![0; count];
        for v in 0..count {
            let taken = graph
                .neighbours(v)
                .filter(|&(u, _)| u < v)
                .fold(0u32, |bits, (u, _)| bits | 1 << colours[u]);
            colours[v] = taken.trailing_ones().min(31);
        }
        order.chunks_mut(4096).for_each(|chunk| {
            chunk.sort_by_key(|&v| (graph.degree(v as usize), colours[v as usize]))
        });
        let moving = order.len();
        order.extend(hub.map(|hub| hub as u32));
        let mut position = vec![0; count];
        order.iter().zip(0..).for_each(|(&v, index)| position[v as usize] = index);

        let unit = graph.weight_gcd();
        let exact = largest / unit <= L::MAX;
        // Rounding can add half a unit for each edge; where that leaves no room, truncate.
        let margin =
            order[..moving].iter().map(|&v| graph.degree(v as usize) as i64).max().unwrap_or(0) / 2
                + 1;
        let (room, nudge) =
            if margin < L::MAX / 2 { (L::MAX - margin, 0.5) } else { (L::MAX - 1, 0.0) };
        let factor = if exact { 1.0 / unit as f64 } else { room as f64 / largest as f64 };
        let scaled = |w: i64| {
            if exact { w / unit } else { w.signum() * (w.abs() as f64 * factor + nudge) as i64 }
        };
        let (mut network, mut row, mut coarse) = (Couplers::default(), Vec::new(), 0);
        for &u in &order[..moving] {
            row.extend(
                graph.neighbours(u as usize).map(|(v, weight)| (position[v], scaled(weight))),
            );
            row.sort_unstable();
            coarse += row.iter().filter(|arc| (arc.1.abs() as f64) < RESOLUTION).count();
            network.push_row::<L>(row.drain(..));
        }
        Self {
            network,
            order,
            factor,
            faithful: exact || coarse < graph.edge_count() / 2,
            lane: PhantomData,
        }
    }

    /// Replicas of one bit each, if the weights are all of one size.
    pub fn crowd(&self, rng: &mut Rng) -> Option<Crowd<'_>> {
        Some(Crowd::new(self.network.signs::<L>()?, &self.order, 1.0 / self.factor, rng))
    }
}

pub(super) struct Replicas<'a, L> {
    layout: &'a Layout<L>,
    sides: Vec<Shorts>,
    variates: Variates,
    thresholds: Vec<L>,
    random: u64,
}

impl<'a, L: Lane> Replicas<'a, L> {
    pub fn new(layout: &'a Layout<L>, rng: &mut Rng) -> Self {
        let mut replicas = Self {
            layout,
            sides: vec![Shorts::default(); layout.order.len()],
            variates: Variates::new(WINDOW + L::LANES, rng),
            thresholds: Vec::new(),
            random: rng.random(),
        };
        replicas.randomise(rng);
        replicas
    }

    fn rows(&mut self) -> std::slice::ChunksExactMut<'_, L> {
        bytemuck::cast_slice_mut(&mut self.sides).chunks_exact_mut(L::LANES)
    }
}

impl<L: Lane> Population for Replicas<'_, L> {
    fn count(&self) -> usize {
        L::LANES
    }

    fn regime(&self) -> Regime {
        Regime { cost: 1, length: 10, start: 0.3, head: 0.0, selection: 3.0 }
    }

    fn randomise(&mut self, rng: &mut Rng) {
        for row in self.rows() {
            let bits: u32 = rng.random();
            row.iter_mut()
                .enumerate()
                .for_each(|(k, side)| *side = L::from_i64(-i64::from(bits >> k & 1)));
        }
    }

    fn sweep(&mut self, temperature: f64, count: u64, rng: &mut Rng) {
        let (scaled, limit) = ((temperature * self.layout.factor) as f32, L::MAX as f32 * 0.99);
        let window = self.variates.draw(rng);
        self.thresholds.clear();
        self.thresholds.extend(
            window.iter().map(|noise| L::from_i64(-((noise * scaled).min(limit) as i32) as i64)),
        );
        for _ in 0..count {
            L::sweep(
                Isa::current(),
                &self.layout.network,
                &mut self.sides,
                &self.thresholds,
                &mut self.random,
            );
        }
    }

    fn weights(&self) -> Vec<f64> {
        let mut totals = vec![0; L::LANES];
        L::weigh(Isa::current(), &self.layout.network, &self.sides, &mut totals);
        totals.into_iter().map(|total| total as f64 / self.layout.factor).collect()
    }

    fn copy(&mut self, copies: &[(usize, usize)]) {
        self.rows().for_each(|row| copies.iter().for_each(|&(from, to)| row[to] = row[from]));
    }

    fn cut(&self, replica: usize) -> Cut {
        let mut cut = vec![false; self.sides.len()];
        let rows = bytemuck::cast_slice::<_, L>(&self.sides).chunks_exact(L::LANES);
        rows.zip(&self.layout.order)
            .for_each(|(row, &v)| cut[v as usize] = row[replica].into() != 0);
        cut
    }

    fn fill(&mut self, cut: &[bool]) {
        let order = &self.layout.order;
        self.rows()
            .zip(order)
            .for_each(|(row, &v)| row.fill(L::from_i64(-i64::from(cut[v as usize]))));
    }
}
