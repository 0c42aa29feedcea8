//! 512 replicas of a graph whose weights are all of one size, with a bit for each.

use rand::RngExt;

use super::population::{Population, Regime, Variates};
use crate::kernel::multispin::{self, Noise, REPLICAS, Signs, VARIATES};
use crate::kernel::{Isa, Shorts};
use crate::model::{Cut, Rng};

pub(super) struct Crowd<'a> {
    network: Signs,
    /// The graph's vertex at each position.
    order: &'a [u32],
    /// The size of every weight.
    unit: f64,
    sides: Vec<Shorts>,
    variates: Variates,
    random: u64,
}

fn side(row: &Shorts, replica: usize) -> u8 {
    bytemuck::bytes_of(row)[replica / 8] >> (replica % 8) & 1
}

impl<'a> Crowd<'a> {
    pub fn new(network: Signs, order: &'a [u32], unit: f64, rng: &mut Rng) -> Self {
        let (sides, variates) =
            (vec![Shorts::default(); order.len()], Variates::new(VARIATES, rng));
        Self { network, order, unit, sides, variates, random: rng.random() }
    }
}

impl Population for Crowd<'_> {
    fn count(&self) -> usize {
        REPLICAS
    }

    fn regime(&self) -> Regime {
        Regime { cost: 3, length: 5, start: 0.23, head: 1.0, selection: 1.5 }
    }

    fn randomise(&mut self, rng: &mut Rng) {
        self.sides.iter_mut().for_each(|row| row.0 = rng.random());
    }

    fn sweep(&mut self, temperature: f64, count: u64, rng: &mut Rng) {
        let (scaled, variates) = ((temperature / self.unit) as f32, self.variates.draw(rng));
        let noise = Noise::new(&std::array::from_fn(|k| (variates[k] * scaled) as u8));
        for _ in 0..count {
            multispin::sweep(
                Isa::current(),
                &self.network,
                &mut self.sides,
                &noise,
                &mut self.random,
            );
        }
    }

    fn weights(&self) -> Vec<f64> {
        let mut broken = [0; REPLICAS];
        multispin::count_broken(Isa::current(), &self.network, &self.sides, &mut broken);
        broken.iter().map(|&count| -(count as f64) * self.unit).collect()
    }

    fn copy(&mut self, copies: &[(usize, usize)]) {
        for row in &mut self.sides {
            let before = *row;
            for &(from, to) in copies {
                let change = side(&before, from) ^ side(&before, to);
                bytemuck::bytes_of_mut(row)[to / 8] ^= change << (to % 8);
            }
        }
    }

    fn cut(&self, replica: usize) -> Cut {
        let mut cut = vec![false; self.sides.len()];
        for (row, &v) in self.sides.iter().zip(self.order) {
            cut[v as usize] = side(row, replica) == 1;
        }
        cut
    }

    fn fill(&mut self, cut: &[bool]) {
        for (row, &v) in self.sides.iter_mut().zip(self.order) {
            row.0.fill(-i16::from(cut[v as usize]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::replicas::Layout;
    use super::*;
    use crate::model::testing::max_cut;
    use crate::model::{Edge, Graph, seeded};

    /// Weights of ±3. With `has_hub`, vertex 0 is joined to all the others, and so stays put.
    fn signed_graph(has_hub: bool, rng: &mut Rng) -> Graph {
        let mut edges = Vec::new();
        for (u, v) in (0..16).flat_map(|v| (0..v).map(move |u| (u, v))) {
            if (has_hub && u == 0) || rng.random_bool(0.2) {
                edges.push(Edge { u, v, weight: if rng.random() { 3 } else { -3 } });
            }
        }
        Graph::from_edges(16, &edges)
    }

    #[test]
    fn a_crowd_weighs_copies_and_cools_to_the_optimum() {
        for seed in 0..20 {
            let mut rng = seeded(seed, 0);
            let graph = signed_graph(seed % 2 == 0, &mut rng);
            let layout = Layout::<i16>::new(&graph);
            let mut crowd = layout.crowd(&mut rng).unwrap();
            crowd.randomise(&mut rng);
            let cuts = |crowd: &Crowd| (0..REPLICAS).map(|k| crowd.cut(k)).collect::<Vec<_>>();
            let (mut expected, weights) = (cuts(&crowd), crowd.weights());
            for (cut, weight) in expected.iter().zip(&weights) {
                let gain = graph.cut_weight(cut) - graph.cut_weight(&expected[0]);
                assert!((weight - weights[0] - gain as f64).abs() < 1e-9);
            }

            crowd.copy(&[(3, 500), (3, 4), (77, 0)]);
            for (from, to) in [(3, 500), (3, 4), (77, 0)] {
                expected[to] = expected[from].clone();
            }
            assert_eq!(cuts(&crowd), expected);

            crowd.fill(&expected[9]);
            assert!(cuts(&crowd).iter().all(|cut| *cut == expected[9]));

            crowd.randomise(&mut rng);
            (0..20).rev().for_each(|step| crowd.sweep(f64::from(step) / 4.0, 2, &mut rng));
            let optima = cuts(&crowd).iter().map(|cut| graph.cut_weight(cut)).collect::<Vec<_>>();
            let optimum = max_cut(&graph);
            assert!(optima.iter().filter(|&&weight| weight == optimum).count() > 50, "{seed}");
        }
    }

    #[test]
    fn weights_of_two_sizes_have_no_crowd() {
        let edges = [Edge { u: 0, v: 1, weight: 1 }, Edge { u: 1, v: 2, weight: 2 }];
        let layout = Layout::<i16>::new(&Graph::from_edges(3, &edges));
        assert!(layout.crowd(&mut seeded(0, 0)).is_none());
    }
}
