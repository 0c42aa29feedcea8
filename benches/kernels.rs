//! The inner loops on every vector path: `cargo bench --bench kernels`.
//!
//! The sizes are those of a node of a 100-vertex graph. For `multiply` and `clique_gradient` an item is
//! one arithmetic operation on one lane, so the rates compare with the core's peak.

#[path = "../src/kernel/mod.rs"]
#[allow(dead_code, unused_imports)]
mod kernel;

use divan::Bencher;
use divan::counter::ItemsCount;
use kernel::metropolis::{Couplers, Lane, WINDOW};
use kernel::{Isa, Matrix, Shorts, cliques, matrix, swaps};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const VERTICES: usize = 96;
const RANK: usize = 64;
const CLIQUES: usize = 1600;
const SEARCHES: usize = 400;

fn main() {
    divan::main();
}

fn paths() -> Vec<&'static str> {
    Isa::available().into_iter().map(Isa::name).collect()
}

fn setup(path: &str) -> (Isa, Xoshiro256PlusPlus) {
    let isa = Isa::available().into_iter().find(|isa| isa.name() == path);
    (isa.expect("the path came from this list"), Xoshiro256PlusPlus::seed_from_u64(0))
}

fn unit_rows(isa: Isa, columns: usize, used: usize, rng: &mut Xoshiro256PlusPlus) -> Matrix {
    let (mut raw, mut unit) = (Matrix::new(VERTICES, columns), Matrix::new(VERTICES, columns));
    (0..VERTICES).for_each(|i| raw.row_mut(i)[..used].fill_with(|| rng.random_range(-1.0..1.0)));
    matrix::retract(isa, &raw, &raw, 0.0, &mut unit);
    unit
}

fn literal(rng: &mut Xoshiro256PlusPlus) -> u16 {
    rng.random_range(0..2 * VERTICES as u16)
}

#[divan::bench(args = paths())]
fn multiply(bencher: Bencher, path: &str) {
    let (isa, mut rng) = setup(path);
    let (matrix, v) =
        (unit_rows(isa, VERTICES, VERTICES, &mut rng), unit_rows(isa, RANK, RANK, &mut rng));
    let mut out = v.clone();
    bencher
        .counter(ItemsCount::new(2 * VERTICES * VERTICES * RANK))
        .bench_local(|| matrix::multiply(isa, &matrix, &v, &mut out));
}

#[divan::bench(args = paths())]
fn clique_gradient(bencher: Bencher, path: &str) {
    let (isa, mut rng) = setup(path);
    let v = unit_rows(isa, RANK, RANK, &mut rng);
    let (mut table, mut gradient) = (cliques::CliqueTable::default(), v.clone());
    table.reset(&v, cliques::Folded::Yes);
    (0..CLIQUES).for_each(|_| table.push(&[(); 7].map(|()| literal(&mut rng)), 0.01, 0.1));
    // Six additions to gather, two operations for the norm, one to scale and seven to scatter.
    bencher.counter(ItemsCount::new(16 * CLIQUES * RANK)).bench_local(|| {
        cliques::load(isa, &mut table, &v);
        let value = cliques::evaluate(isa, &mut table);
        cliques::add_gradient(isa, &mut table, &mut gradient);
        value
    });
}

#[divan::bench(args = paths())]
fn swap_search(bencher: Bencher, path: &str) {
    let (isa, mut rng) = setup(path);
    let v = unit_rows(isa, RANK, 12, &mut rng);
    let (mut transposed, mut gram, mut table) =
        (Matrix::default(), Matrix::new(VERTICES, VERTICES), swaps::Correlations::default());
    transposed.transpose_from(&v);
    matrix::multiply(isa, &v, &transposed, &mut gram);
    swaps::load(isa, &mut table, &gram);
    bencher.counter(ItemsCount::new(SEARCHES)).bench_local(|| {
        let mut searches = [(); SEARCHES].map(|()| std::array::from_fn(|_| literal(&mut rng)));
        (2..7).for_each(|known| swaps::extend(isa, &mut table, &mut searches, known));
        swaps::descend(isa, &mut table, &mut searches, 7, 0.0)
    });
}

/// An item is one vertex in one replica, on a graph of degree 10. Its time grows linearly with the size.
#[divan::bench(args = paths(), consts = [1_000, 100_000, 1_000_000], sample_count = 10)]
fn metropolis_sweep<const COUNT: u32>(bencher: Bencher, path: &str) {
    let ((isa, mut rng), mut network) = (setup(path), Couplers::default());
    (0..COUNT)
        .for_each(|_| network.push_row::<i16>((0..10).map(|_| (rng.random_range(0..COUNT), 1))));
    let (mut sides, thresholds) = (vec![Shorts::default(); COUNT as usize], vec![-1; 2 * WINDOW]);
    bencher
        .counter(ItemsCount::new(32 * COUNT))
        .bench_local(|| i16::sweep(isa, &network, &mut sides, &thresholds, &mut 1));
}
