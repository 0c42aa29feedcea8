//! The SDP on large sparse graphs: on patches alone, and on to the converging rounds of the dense bound.

use crate::common::{Folder, proving};
use mcbb::{BoundKind, Cuts, Options, Problem, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const WIDTH: usize = 4;

/// The edges of a strip in which each vertex meets its three neighbours in the next column, and has a field.
fn strip(length: usize, seed: u64, unit: i64) -> Vec<(usize, usize, i64)> {
    let (mut rng, count) = (Xoshiro256PlusPlus::seed_from_u64(seed), WIDTH * length);
    let mut pairs: Vec<_> = (0..count).map(|v| (v, count)).collect();
    for v in 0..count {
        let (column, row) = (v / WIDTH, v % WIDTH);
        pairs.push((v, column * WIDTH + (row + 1) % WIDTH));
        if column + 1 < length {
            pairs.extend((1..WIDTH).map(|by| (v, (column + 1) * WIDTH + (row + by) % WIDTH)));
        }
    }
    pairs.into_iter().map(|(u, v)| (u, v, unit * rng.random_range(-9..=9) + 1)).collect()
}

/// The heaviest cut by dynamic programming over the columns, with the last vertex on side 0.
fn transfer(length: usize, edges: &[(usize, usize, i64)]) -> i64 {
    let mut best = [0; 1 << WIDTH];
    for column in (0..length).rev() {
        let own: Vec<_> = edges.iter().filter(|edge| edge.0 / WIDTH == column).collect();
        let weight = |here: usize, next: usize| -> i64 {
            let side = |v: usize| match v / WIDTH {
                at if at == length => 0,
                at if at == column => here >> (v % WIDTH) & 1,
                _ => next >> (v % WIDTH) & 1,
            };
            own.iter().filter(|edge| side(edge.0) != side(edge.1)).map(|edge| edge.2).sum()
        };
        best = std::array::from_fn(|here| {
            (0..1 << WIDTH).map(|next| weight(here, next) + best[next]).max().unwrap()
        });
    }
    best.into_iter().max().unwrap()
}

#[test]
fn cuts_close_most_of_the_gap_and_the_certificate_verifies() {
    for (seed, unit) in [(1, 10), (2, 100_000_000_000)] {
        let length = 510;
        let edges = strip(length, seed, unit);
        let optimum = transfer(length, &edges) as f64;
        let problem = Problem::max_cut(WIDTH * length + 1, edges).unwrap();
        let excess = |cuts: Cuts| {
            let (folder, mut options): (_, Options) = (Folder::new(), proving());
            (options.bound, options.cuts) = (Some(BoundKind::LowRank), Some(cuts));
            (options.presolve, options.node_limit) = (false, Some(1));
            options.certificate = Some(folder.path("proof"));
            let outcome = mcbb::solve(&problem, &options).unwrap();
            let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
            assert_eq!(verified.bound.as_ref(), Some(&outcome.bound));
            assert!(outcome.status == Status::Feasible || outcome.value.to_f64() == optimum);
            outcome.bound.to_f64() - optimum
        };
        let (basic, tightened) = (excess(Cuts::None), excess(Cuts::Clique));
        assert!(tightened >= 0.0 && tightened < 0.1 * basic, "{tightened} and {basic}");
    }
}

#[test]
fn converging_rounds_prove_the_optimum_with_a_certificate() {
    // The first starts dense, and the second on patches.
    for (length, seed) in [(120, 3), (140, 4)] {
        let edges = strip(length, seed, 1);
        let optimum = transfer(length, &edges) as f64;
        let problem = Problem::max_cut(WIDTH * length + 1, edges).unwrap();
        let (folder, mut options) = (Folder::new(), proving());
        (options.bound, options.presolve) = (Some(BoundKind::LowRank), false);
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        assert_eq!((outcome.status, outcome.value.to_f64()), (Status::Optimal, optimum));
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!(verified.bound.map(|bound| bound.to_f64()), Some(optimum));
    }
}
