//! Graphs in parts, against the enumeration of partitions.

use mcbb::{Constraint, Factor, Method, Problem, Sense, Status, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::options;
use crate::common::{Folder, check_marginals_and_samples};

/// Each partition once, with its parts in the order of their first vertices.
fn partitions(vertices: usize, parts: i64) -> Vec<Vec<i64>> {
    (0..vertices).fold(vec![Vec::new()], |heads, _| {
        let extended = |head: &Vec<i64>| {
            let used = head.iter().max().map_or(0, |last| last + 1);
            (0..parts.min(used + 1)).map(|part| [&head[..], &[part]].concat()).collect::<Vec<_>>()
        };
        heads.iter().flat_map(extended).collect()
    })
}

fn is_balanced(partition: &[i64], parts: i64) -> bool {
    let sizes = || (0..parts).map(|part| partition.iter().filter(|&&own| own == part).count());
    sizes().max().unwrap() - sizes().min().unwrap() <= 1
}

#[test]
fn a_constraint_may_need_more_parts_than_vertices() {
    let nobody = Constraint::equal([(0, 0); 0], 0)
        .unwrap()
        .with_monomials([0, 1].map(|v| ([Factor::is(v, 0)], 1)));
    let problem = Problem::max_cut(2, [(0, 1, 1)]).unwrap().with_parts(3).unwrap();
    let counted =
        mcbb::count(&problem.with_constraints([nobody.unwrap()]).unwrap(), &options(0)).unwrap();
    assert_eq!((counted.value, counted.count), (1.into(), Some(2.into())));
}

#[test]
fn parts_match_enumeration() {
    let folder = Folder::new();
    for seed in 0..80 {
        let mut rng = Generator::seed_from_u64(seed);
        let (vertices, parts) = (rng.random_range(1..=7), rng.random_range(1..=4));
        let (are_balanced, sign) = (seed % 3 == 0, if seed % 4 == 0 { -1 } else { 1 });
        let pairs = (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
        let edges: Vec<_> = pairs.map(|(u, v)| (u, v, rng.random_range(-1..=2i64))).collect();
        let graph = Problem::max_cut(vertices, edges.clone()).unwrap();
        let mut problem = graph
            .with_sense(if sign > 0 { Sense::Maximize } else { Sense::Minimize })
            .with_parts(parts as usize)
            .unwrap();
        let mut allowed = partitions(vertices, parts);
        if are_balanced {
            problem = problem.with_balanced_parts().unwrap();
            allowed.retain(|partition| is_balanced(partition, parts));
        }
        let weight = |parts: &[i64]| {
            edges
                .iter()
                .filter(|edge| parts[edge.0] != parts[edge.1])
                .map(|edge| edge.2)
                .sum::<i64>()
        };
        let optimum =
            sign * allowed.iter().map(|partition| sign * weight(partition)).max().unwrap();
        let optima: Vec<_> =
            allowed.iter().filter(|partition| weight(partition) == optimum).cloned().collect();

        let mut options = options(seed);
        assert_eq!(
            mcbb::count(&problem, &options).unwrap().count,
            Some((optima.len() as i64).into()),
            "seed {seed}"
        );
        check_marginals_and_samples(&problem, &options, &optima.iter().cloned().collect());
        let found = mcbb::heuristic(&problem, Method::Anneal, &options).unwrap();
        assert!(optima.contains(&found.states()), "seed {seed}");
        options.certificate = Some(folder.path("proof"));
        assert!(optima.contains(&mcbb::solve(&problem, &options).unwrap().states()), "seed {seed}");
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!(
            (verified.status, verified.value),
            (Status::Optimal, Value::from(optimum)),
            "seed {seed}"
        );
        options.all_optima = true;
        let listed = mcbb::solve(&problem, &options).unwrap().solutions;
        assert_eq!(
            listed.iter().map(|entry| entry.states()).collect::<Vec<_>>(),
            optima,
            "seed {seed}"
        );
        assert_eq!(
            mcbb::verify(&problem, folder.path("proof")).unwrap().complete,
            Some(true),
            "seed {seed}"
        );
    }
}
