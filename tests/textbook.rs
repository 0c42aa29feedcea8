//! The methods beside the SDP, on models whose optima are known another way, and with their records corrupted.

use crate::common::proof::{CLAUSES, ELIMINATION, LINEAR, PACKING, POLYNOMIAL, Proof, decode};
use crate::common::*;
use mcbb::{BoundKind, Constraint, Options, Problem, Sense, Status, StopReason};
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn generator(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

fn linear(profits: impl IntoIterator<Item = i64>) -> Problem {
    let terms: Vec<_> = profits.into_iter().enumerate().map(|(v, profit)| (v, v, profit)).collect();
    Problem::qubo(terms.len(), terms).unwrap().with_sense(Sense::Maximize)
}

/// The certificate of a problem that is written as an LP file.
fn proof_of(problem: &Problem, options: &str) -> Proof {
    let folder = Folder::new();
    mcbb::write(problem, mcbb::Format::Lp, folder.path("a.lp")).unwrap();
    Proof::of_text(&String::from_utf8(folder.read("a.lp")).unwrap(), options)
}

fn value_of(proof: &Proof) -> serde_json::Value {
    proof.folder.run("verify graph proof --json", 0).json()["value"].clone()
}

fn place_of(proof: &Proof, kind: i64) -> usize {
    proof.records.iter().position(|record| record[0] == kind).unwrap()
}

/// Claims one unit less than the optimum as the bound.
fn overclaim(records: &mut [Vec<i64>]) {
    *records.last_mut().unwrap().last_mut().unwrap() -= 1;
}

#[test]
fn a_knapsack_has_the_optimum_of_dynamic_programming() {
    let rng = &mut generator(1);
    let sizes: Vec<usize> = (0..120).map(|_| rng.random_range(10..200)).collect();
    let profits: Vec<i64> =
        sizes.iter().map(|&size| 10 * size as i64 + rng.random_range(0..99)).collect();
    let mut best = [0; 5001];
    for (&size, &profit) in sizes.iter().zip(&profits) {
        (size..=5000)
            .rev()
            .for_each(|room| best[room] = best[room].max(best[room - size] + profit));
    }
    let row = Constraint::at_most(sizes.iter().map(|&size| size as i64).enumerate(), 5000).unwrap();
    let proof = proof_of(&linear(profits).with_constraints([row]).unwrap(), "--heuristics none");
    assert_eq!(value_of(&proof), best[5000]);

    // After the bound and the exponent come the count of groups, a state, a count, a form and its multiplier.
    let (node, claim) = proof.find(LINEAR);
    proof.rejects("does not prove", |records| records[node][claim] -= 1);
    proof.rejects("is negative", |records| records[node][claim + 6] *= -1);
    proof.rejects("start with a state", |records| records[node][claim + 3] = 1);
    proof.resists_changes(60);
}

#[test]
fn graphical_models_and_variances_have_the_optimum_of_the_sdp() {
    for seed in 0..4 {
        let rng = &mut generator(seed);
        let factor: Vec<i64> = (0..48).map(|_| rng.random_range(5..30)).collect();
        let pairs = (0..48).flat_map(|j| (0..=j).map(move |i| (i, j)));
        let terms: Vec<_> =
            pairs.map(|(i, j)| (i, j, factor[i] * factor[j] + rng.random_range(0..40))).collect();
        let group = |k: usize| Constraint::equal((6 * k..6 * k + 6).map(|v| (v, 1)), 1).unwrap();
        let problem =
            Problem::qubo(48, terms).unwrap().with_constraints((0..8).map(group)).unwrap();
        let optimum = value_of(&proof_of(&problem, "--bound lowrank"));
        for bound in [BoundKind::Messages, BoundKind::Convex, BoundKind::Simplex] {
            let proof = proof_of(&problem, &format!("--bound {bound} --heuristics none"));
            assert_eq!(value_of(&proof), optimum, "{bound}");
            proof.resists_changes(5);
        }
    }
}

#[test]
fn a_maximum_clique_is_proved_by_packing() {
    let rng = &mut generator(1);
    let pairs = (0..90).flat_map(|v| (0..v).map(move |u| (u, v)));
    let conflicts = pairs.filter(|_| rng.random_bool(0.5));
    let rows = conflicts.map(|(u, v)| Constraint::at_most([(u, 1), (v, 1)], 1).unwrap());
    let problem = linear([1; 90]).with_constraints(rows).unwrap();
    let proof = proof_of(&problem, "--cuts none");
    assert_eq!(value_of(&proof), value_of(&proof_of(&problem, "--bound lowrank")));
    let place = place_of(&proof, PACKING);
    proof.rejects("heavier than its bound", |records| records[place][2] -= 4);
    proof.rejects("does not prove", |records| drop(records.remove(place)));
}

/// The last variable has the only cost, and frees the others from too many clauses.
#[test]
fn clauses_are_learnt_where_few_variables_have_a_cost() {
    let rng = &mut generator(1);
    let clause = |_| {
        let terms = [0, 20, 40]
            .map(|first| (first + rng.random_range(0..20), if rng.random() { 1 } else { -1 }));
        let negated = terms.iter().filter(|term| term.1 < 0).count() as i64;
        Constraint::at_least(terms.into_iter().chain([(60, 1)]), 1 - negated).unwrap()
    };
    let problem =
        linear([0; 60].into_iter().chain([-1])).with_constraints((0..360).map(clause)).unwrap();
    let proof = proof_of(&problem, "");
    assert_eq!(value_of(&proof), value_of(&proof_of(&problem, "--bound simplex")));
    let place = place_of(&proof, CLAUSES);
    proof.rejects("does not follow", |records| records[place][2] -= 100);
    proof.rejects("no conflict", |records| drop(records[place].splice(3.., [0])));
    proof.resists_changes(60);
}

#[test]
fn a_narrow_block_is_eliminated() {
    let rng = &mut generator(1);
    let pairs =
        (0..120usize).flat_map(|v| (1..=4).filter_map(move |k| Some((v.checked_sub(3 * k)?, v))));
    let terms: Vec<_> = pairs.map(|(u, v)| (u, v, rng.random_range(8..10))).collect();
    let group = |k: usize| Constraint::equal((3 * k..3 * k + 3).map(|v| (v, 1)), 1).unwrap();
    let problem = Problem::qubo(120, terms).unwrap().with_constraints((0..40).map(group)).unwrap();
    let proof = proof_of(&problem, "--cuts none");
    assert_eq!(value_of(&proof), value_of(&proof_of(&problem, "--bound lowrank")));
    let place = place_of(&proof, ELIMINATION);
    proof.rejects("does not prove", |records| overclaim(records));
    proof.rejects("must be held", |records| records[place][2] = 1);
    proof.rejects("eliminated twice", |records| *records[place].last_mut().unwrap() = 2);
    proof.resists_changes(60);
}

/// The sum of the squared autocorrelations of some spins, less the squares' own terms.
fn autocorrelation(size: usize) -> Problem {
    let pairs = |lag: usize| (0..size - lag).flat_map(|j| (0..j).map(move |i| (i, j)));
    let products =
        (1..size).flat_map(|lag| pairs(lag).map(move |(i, j)| ([i, i + lag, j, j + lag], 2)));
    Problem::ising(size, [(0, 0, 0)]).unwrap().with_products(products).unwrap()
}

/// The least energies of these sequences are 26 and 45 (Mertens, 1996).
#[test]
fn sequences_of_low_autocorrelation_have_their_known_energies() {
    for (size, energy) in [(20, 26), (26, 45)] {
        let outcome = mcbb::solve(&autocorrelation(size), &proving()).unwrap();
        assert_eq!(
            (outcome.status, outcome.value),
            (Status::Optimal, (energy - size as i64 * (size as i64 - 1) / 2).into())
        );
    }
}

#[test]
fn an_enumeration_in_parts_resumes_on_more_threads() {
    let (folder, problem) = (Folder::new(), autocorrelation(28));
    let with_files = |threads, node_limit| {
        let mut options = proving();
        (options.checkpoint, options.certificate) =
            (Some(folder.path("state")), Some(folder.path("proof")));
        (options.threads, options.node_limit, options.all_optima) = (threads, node_limit, true);
        mcbb::solve(&problem, &options).unwrap()
    };
    let stopped = with_files(1, Some(1));
    assert_eq!((stopped.status, stopped.stopped_by), (Status::Feasible, Some(StopReason::Nodes)));
    assert_eq!(mcbb::verify(&problem, folder.path("proof")).unwrap().complete, Some(false));
    let finished = with_files(2, None);
    // The least energy is 50, and one sequence has it up to its eight symmetries.
    assert_eq!((finished.value, finished.solutions.len()), ((50 - 378).into(), 8));
    let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
    assert_eq!((verified.status, verified.complete), (Status::Optimal, Some(true)));
}

/// Products of up to four among each `span` neighbouring spins.
fn banded(spins: usize, span: usize) -> String {
    let rng = &mut generator(1);
    let mut line = |first: usize| {
        let others = (first + 1..first + span).filter(|_| rng.random_bool(3.0 / span as f64));
        let factors: Vec<_> = [first].into_iter().chain(others).map(|v| v.to_string()).collect();
        format!("{} {}\n", factors.join(" "), 1 + 2 * (first as i64 % 3 - 1))
    };
    (0..8 * (spins - span + 1)).map(|k| line(k % (spins - span + 1))).collect()
}

#[test]
fn a_polynomial_is_bounded_only_by_what_its_record_finds() {
    for (spins, span, is_eliminated) in [(50, 6, 1), (12, 12, 0)] {
        let folder = Folder::new();
        folder.write("model", banded(spins, span));
        let mut reading = mcbb::ReadOptions::default();
        reading.format = Some(mcbb::Format::IsingList);
        let problem = mcbb::read(folder.path("model"), &reading).unwrap().problem;
        let solved = |change: &dyn Fn(&mut Options)| {
            let mut options = proving();
            change(&mut options);
            mcbb::solve(&problem, &options).unwrap().value
        };
        solved(&|options| options.certificate = Some(folder.path("proof")));
        assert!(spins > 12 || solved(&|options| options.presolve = false) == solved(&|_| {}));

        let proof = Proof { records: decode(&folder.read("proof")), folder };
        assert_eq!([proof.records[1][0], proof.records[1][2]], [POLYNOMIAL, is_eliminated]);
        let is_rejected = |corrupt: &dyn Fn(&mut Vec<Vec<i64>>)| {
            let mut records = proof.records.clone();
            corrupt(&mut records);
            proof.folder.write("false", proof::encode(&records));
            matches!(
                mcbb::verify(&problem, proof.folder.path("false")),
                Err(mcbb::Error::Rejected(_))
            )
        };
        assert!(!is_rejected(&|records| records[1][1] -= 1));
        assert!(is_rejected(&|records| overclaim(records)));
        assert!(is_rejected(&|records| {
            records[1][1] -= 5;
            overclaim(records);
        }));
    }
}

/// Their tables are too empty for message passing, which must leave the tree to another bound.
#[test]
fn wide_groups_with_few_products_have_a_bound() {
    let rng = &mut generator(1);
    let (groups, states) = (30, 24);
    let size = groups * states;
    let mut terms: Vec<_> = (0..size).map(|v| (v, v, rng.random_range(0..100))).collect();
    terms.extend(
        (0..2 * size).map(|k| (k / 2, rng.random_range(0..size), rng.random_range(-50..50))),
    );
    let group =
        |k: usize| Constraint::equal((k * states..(k + 1) * states).map(|v| (v, 1)), 1).unwrap();
    let problem =
        Problem::qubo(size, terms).unwrap().with_constraints((0..groups).map(group)).unwrap();
    let [auto, messages] = ["", "--bound messages"]
        .map(|bound| value_of(&proof_of(&problem, &format!("{bound} --node-limit 500"))));
    assert_eq!(auto, messages);
}

/// Lays out items in a row. The simplex method would take minutes on the root, and leave a wide gap.
#[test]
fn the_sdp_takes_over_from_a_long_first_run_of_the_simplex_method() {
    // That makes 406 variables, and the simplex method goes first only above 400.
    let (rng, items) = (&mut generator(1), 29);
    // A pair's variable is 1 if its items come in ascending order.
    let pair = |i: usize, j: usize| j * (j - 1) / 2 + i;
    let flows: Vec<i64> = (0..pair(0, items)).map(|_| rng.random_range(0..6)).collect();
    let (mut terms, mut rows) = (Vec::new(), Vec::new());
    for k in 0..items {
        for (i, j) in (0..k).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (ij, jk, ik) = (pair(i, j), pair(j, k), pair(i, k));
            rows.push(Constraint::range([(ij, 1), (jk, 1), (ik, -1)], Some(0), Some(1)).unwrap());
            // The item in the middle costs the flow between the other two. It is i if ij and ik differ,
            // k if jk and ik do, and j unless ij and jk do.
            for (u, v, cost) in [(ij, ik, flows[jk]), (jk, ik, flows[ij]), (ij, jk, -flows[ik])] {
                terms.extend([(u, u, cost), (v, v, cost), (u, v, -2 * cost)]);
            }
        }
    }
    let problem = Problem::qubo(pair(0, items), terms).unwrap().with_constraints(rows).unwrap();
    let [auto, sdp] = [BoundKind::Auto, BoundKind::LowRank].map(|bound| {
        let mut options = Options::default();
        (options.bound, options.node_limit, options.threads) = (Some(bound), Some(1), 1);
        mcbb::solve(&problem, &options).unwrap().bound.to_f64()
    });
    assert!((auto - sdp).abs() < 0.02 * sdp.abs(), "{auto} against {sdp}");
}

/// Going through all assignments of 40 variables would take an hour, in the solver or in the checker.
#[test]
fn easy_dense_polynomials_are_not_enumerated() {
    let cubic = |signs: &[i64]| {
        let rng = &mut generator(1);
        let product = |k: usize| (sample(rng, 40, 3).into_vec(), signs[k % signs.len()]);
        Problem::qubo(40, [(0, 0, 0)]).unwrap().with_products((0..1000).map(product)).unwrap()
    };
    let verified = |problem: Problem| {
        let (folder, mut options) = (Folder::new(), proving());
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        assert_eq!(mcbb::verify(&problem, folder.path("proof")).unwrap().status, outcome.status);
        (outcome.status, outcome.value)
    };
    let with_rows = |rows: Vec<Constraint>| cubic(&[1, -1]).with_constraints(rows).unwrap();
    assert_eq!(verified(cubic(&[1])), (Status::Optimal, 0.into()));
    let pair = [(0, 1), (1, 1)];
    let rows = vec![Constraint::at_least(pair, 2).unwrap(), Constraint::at_most(pair, 1).unwrap()];
    assert_eq!(verified(with_rows(rows)).0, Status::Infeasible);
    let two = Constraint::equal((0..40).map(|v| (v, 1)), 2).unwrap();
    assert_eq!(verified(with_rows(vec![two])), (Status::Optimal, 0.into()));
}
