//! Quadratic rows at a size where the relaxations must price them.

use mcbb::{BoundKind, Constraint, Factor, Format, Problem, Status, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::options;
use crate::common::Folder;
use crate::common::proof::Proof;

const ITEMS: usize = 36;
const CHOSEN: usize = 5;

type Matrix = Vec<Vec<i64>>;

fn triangle(rng: &mut Generator, least: i64) -> Matrix {
    (0..ITEMS).map(|j| (0..=j).map(|_| rng.random_range(least..=9)).collect()).collect()
}

fn entries(matrix: &Matrix) -> impl Iterator<Item = (usize, usize, i64)> {
    (0..ITEMS).flat_map(move |j| (0..=j).map(move |i| (i, j, matrix[j][i])))
}

/// Choose some items at the least cost, with a risk that lies within a range.
struct Portfolio {
    costs: Matrix,
    risks: Matrix,
    allowed: (i64, i64),
}

impl Portfolio {
    fn new(seed: u64) -> Self {
        let rng = &mut Generator::seed_from_u64(seed);
        let allowed = [(0, 42), (92, 200), (50, 50)][seed as usize % 3];
        Self { costs: triangle(rng, -9), risks: triangle(rng, 0), allowed }
    }

    fn problem(&self) -> Problem {
        let products = entries(&self.risks).map(|(i, j, risk)| ([i, j].map(Factor::from), risk));
        let range =
            Constraint::range([(0, 0); 0], Some(self.allowed.0), Some(self.allowed.1)).unwrap();
        let free = Problem::qubo(ITEMS, entries(&self.costs)).unwrap().with_cardinality(CHOSEN);
        free.with_constraints([range.with_monomials(products).unwrap()]).unwrap()
    }

    /// The least cost of the choices that add later items to `chosen`, which has this cost and risk.
    fn least(&self, chosen: &mut Vec<usize>, cost: i64, risk: i64) -> Option<i64> {
        if chosen.len() == CHOSEN {
            return (self.allowed.0..=self.allowed.1).contains(&risk).then_some(cost);
        }
        let next = chosen.last().map_or(0, |last| last + 1);
        let with = |item: usize| {
            chosen.push(item);
            let [more_cost, more_risk] = [&self.costs, &self.risks]
                .map(|it| chosen.iter().map(|&i| it[item][i]).sum::<i64>());
            let least = self.least(chosen, cost + more_cost, risk + more_risk);
            chosen.pop();
            least
        };
        (next..ITEMS).filter_map(with).min()
    }
}

#[test]
fn each_bound_matches_enumeration() {
    let folder = Folder::new();
    for seed in 0..6 {
        let portfolio = Portfolio::new(seed);
        let (problem, optimum) =
            (portfolio.problem(), portfolio.least(&mut Vec::new(), 0, 0).unwrap());
        let mut options = options(seed);
        options.bound = [None, Some(BoundKind::LowRank)][seed as usize / 3];
        options.certificate = Some(folder.path("proof"));
        assert_eq!(mcbb::solve(&problem, &options).unwrap().value, optimum, "seed {seed}");
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!(
            (verified.status, verified.value),
            (Status::Optimal, Value::from(optimum)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_changed_proof_with_quadratic_rows_does_not_pass() {
    let folder = Folder::new();
    mcbb::write(&Portfolio::new(0).problem(), Format::Lp, folder.path("a.lp")).unwrap();
    let text = String::from_utf8(folder.read("a.lp")).unwrap();
    let proof = Proof::of_text(&text, "--bound lowrank");
    proof.resists_changes(20);
    proof.folder.write("graph", text.replace("<= 42", "<= 43"));
    proof.folder.run("verify graph proof", 1).says("another instance");
}
