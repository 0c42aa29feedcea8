//! Whatever reductions the checker accepts, among random ones, cannot lower the optimum.

use rand::RngExt;

use super::node::Ledger;
use super::rows::System;
use super::tree::start;
use crate::model::testing::{max_cut, structured_graph};
use crate::model::{Allowed, Collapse, seeded};
use crate::proof::{Reduction, Tightening};

#[test]
fn accepted_reductions_keep_the_optimum() {
    let mut accepted = [0; 4];
    for seed in 0..20_000 {
        let (graph, mut rng) = (structured_graph(seed / 8, 7), seeded(seed, 1));
        let mut vertex = || rng.random_range(0..graph.vertices() as u32);
        let (u, v, w) = (vertex(), vertex(), vertex());
        let collapse = Collapse { u, v, opposite: seed % 8 < 4 };
        let reduction = match seed % 4 {
            0 => Reduction::Eliminate { inner: vec![u, v] },
            1 => Reduction::Dominate { collapse, witness: Some(w) },
            2 => Reduction::Dominate { collapse, witness: None },
            _ => Reduction::Twins { collapse },
        };
        let mut reducer = start(&graph, &Allowed::default(), &Tightening::default()).unwrap();
        if reducer.apply(&reduction).is_ok() {
            let members: Vec<u32> = (0..graph.vertices() as u32).collect();
            let block = Ledger::new(
                members.len(),
                reducer.take_block(&members).unwrap(),
                System::default(),
                1,
            )
            .unwrap();
            let optimum = reducer.constant + block.root().enumerate(&block).unwrap();
            assert_eq!(optimum, 2 * i128::from(max_cut(&graph)), "seed {seed}: {reduction:?}");
            accepted[seed as usize % 4] += 1;
        }
    }
    assert!(accepted.iter().all(|count| (100..4900).contains(count)), "{accepted:?}");
}
