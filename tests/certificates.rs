//! False certificates are rejected.

use crate::common::proof::*;
use crate::common::*;

#[test]
fn false_trees_and_claims_are_rejected() {
    let proof = Proof::new("g05_80.3", "");
    let last = proof.records.len() - 1;
    // An inner node's bound can end in the same number as a leaf does, but its branching comes next.
    let is_leaf = |pair: &[Vec<i64>]| {
        pair[0].len() > 100 && pair[0].ends_with(&[CLOSE]) && pair[1].len() > 100
    };
    proof.rejects("left open", |records| {
        drop(records.remove(proof.records.windows(2).position(is_leaf).unwrap()))
    });
    proof.rejects("not open", |records| drop(records.remove(proof.find(BRANCH).0)));
    proof.rejects("not open", |records| records.insert(last, records[last - 1].clone()));
    proof.rejects("does not prove", |records| {
        records.splice(3..last, [vec![NODE, 0, 0, CLOSE]]).for_each(drop)
    });
    proof.rejects("does not prove", |records| *records[last].last_mut().unwrap() -= 1);
    proof.rejects("value claimed", |records| *records[last].iter_mut().nth_back(1).unwrap() += 1);
    proof.rejects("step", |records| {
        records.iter_mut().find(|record| record[0] == BLOCK).unwrap()[1] *= 2
    });
    proof.rejects("in no block", |records| {
        records.retain(|record| ![BLOCK, NODE].contains(&record[0]))
    });
    proof.rejects("does not dominate", |records| {
        records.insert(3, vec![NODE, 0, 0, FOLLOW, 1, 0, 1, 0])
    });
    proof.rejects("truncated", |records| drop(records.pop()));
    proof.rejects("newer", |records| records[0][1] += 9);
    proof.folder.run("verify g05_80.4 proof", 1).says("another instance");
    proof.folder.run("verify graph proof --minimize", 1).says("another instance");
    let file = proof.folder.read("proof");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut packed, &file).unwrap();
    proof.folder.write("proof.gz", packed.finish().unwrap());
    proof.folder.run("verify graph proof.gz", 0);
    for length in [5, 30, file.len() / 2, file.len() - 1] {
        proof.folder.write("false", &file[..length]);
        proof.folder.run("verify graph false", 1);
    }
}

#[test]
fn false_semidefinite_duals_are_rejected() {
    let proof = Proof::new("g05_60.0", "");
    let (node, claim) = proof.find(SDP);
    let (diagonal, cliques) = (claim + 3, packed_cliques(&proof.records[node], claim));
    proof.rejects("does not prove", |records| records[node][claim] -= 2);
    proof.rejects("not semidefinite", |records| records[node][diagonal] /= 2);
    proof.rejects("does not prove", |records| records[node][diagonal] *= 2);
    for (reason, plain) in [("negative", &[1, -1, 3, 0, 2, 4][..]), ("even sum", &[1, 1, 2, 0, 2])]
    {
        proof
            .rejects(reason, |records| drop(records[node].splice(cliques.clone(), plain.to_vec())));
    }
    let group = cliques.start + 2;
    proof.rejects("even sum", |records| records[node][group] -= 1);
    proof.rejects("cut short", |records| records[node][group + 1] = i64::MAX);
    proof.rejects("out of range", |records| records[node][group + 3] = 20);
    proof.rejects("overflows", |records| {
        records[node][claim + 1] = 62;
        records[node][diagonal..cliques.start].fill(i64::MAX);
    });
}

#[test]
fn false_cycles_and_reductions_are_rejected() {
    let proof = Proof::new("torus --size 4x4x5 --weights gaussian", "--bound cycle");
    let (node, claim) = proof.find(CYCLES);
    proof.rejects("negative", |records| records[node][claim + 3] *= -1);
    proof.rejects("even number", |records| records[node][claim + 5] ^= 1);
    proof.rejects("does not prove", |records| records[node][claim + 3] *= 1000);
    let dominance = proof.records.iter().position(|record| record[..2] == [REDUCTION, 2]).unwrap();
    proof.rejects("not justified", |records| records[dominance][4] ^= 1);
    proof.rejects("not justified", |records| records.insert(2, vec![REDUCTION, 3, 0, 2, 0]));
    proof.rejects("three neighbours", |records| records.insert(2, vec![REDUCTION, 1, 1, 0]));
}

#[test]
fn no_change_makes_a_certificate_prove_less_than_the_optimum() {
    for options in ["--bound lowrank", "--bound cycle"] {
        Proof::new("random -n 30 -d 30 -w -9..9 --seed 4", options).resists_changes(1000);
    }
}

/// An LP file with dense costs on `count` variables, and these rows.
fn with_rows(count: usize, rows: &str) -> String {
    let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (i, j)));
    let costs: String = pairs
        .map(|(i, j)| {
            format!(" {:+} x{i} * x{j}", ((i * 31 + j * j * 17 + i * j) % 19) as i64 * 2 - 18)
        })
        .collect();
    let sum = |factor: fn(usize) -> usize| {
        (0..count).map(|i| format!(" + {} x{i}", factor(i))).collect::<String>()
    };
    let rows = rows.replace("ALL", &sum(|_| 1)).replace("SIZES", &sum(|i| 1 + i * i % 11));
    let names: String = (0..count).map(|i| format!(" x{i}")).collect();
    format!(
        "Minimize\n obj: {} + [{costs} ] / 2\nSubject To\n{rows}\nBinaries\n{names}\nEnd\n",
        sum(|_| 0)
    )
}

#[test]
fn false_steps_with_rows_are_rejected() {
    let rows = " ALL = 14\n SIZES <= 50\n x1 + x2 <= 1\n x2 + x3 <= 1\n x1 + x3 <= 1\n x4 + x5 = 2";
    let proof = Proof::of_text(&with_rows(44, rows), "");
    assert_eq!(proof.records[1][..3], [TIGHTEN, 0, 1]);
    proof.rejects("does not force", |records| records[1][7] ^= 1);
    proof.rejects("do not conflict", |records| *records[1].last_mut().unwrap() += 2);
    proof.rejects("not the tightening", |records| drop(records.remove(1)));
    proof.rejects("in a row", |records| records.insert(2, vec![REDUCTION, 1, 1, 6]));
    proof.rejects("in a row", |records| records.insert(3, vec![NODE, 0, 0, FOLLOW, 1, 6, 7, 0]));
    proof.rejects("not refuted", |records| records.insert(3, vec![NODE, 0, 0, REFUTE, 0]));
    proof.rejects("does not force", |records| {
        records.insert(3, vec![NODE, 0, 0, FORCE, 1, 0, 1, 0, 9, 1])
    });

    let (node, claim) = proof.find(SDP_WITH_ROWS);
    let at = packed_cliques(&proof.records[node], claim).end;
    // The first product is made one of two states that can hold together, with a negative multiplier.
    proof.rejects("negative", |records| {
        (records[node][at + 1], records[node][at + 3], records[node][at + 4]) = (38, 42, -1);
    });
    proof.rejects("not semidefinite", |records| records[node][at + 4] = 1 << 50);
}

#[test]
fn no_change_makes_a_certificate_with_rows_prove_less_than_the_optimum() {
    for options in ["--bound lowrank", "--bound cycle"] {
        Proof::of_text(&with_rows(27, " ALL = 9\n SIZES <= 35\n x1 + x2 <= 1"), options)
            .resists_changes(250);
    }
}

#[test]
fn a_false_enumeration_is_rejected() {
    let proof = Proof::new("random -n 18 -w -9..9", "--no-presolve");
    let (node, claim) = proof.find(EXHAUST);
    proof.rejects("does not prove", |records| {
        records[node][claim] -= 100;
        *records.last_mut().unwrap().last_mut().unwrap() -= 1;
    });
}

#[test]
fn a_false_flow_is_rejected() {
    let chain = (1..40).map(|v| format!("{v} {} -7\n", v + 1));
    let fields = (1..=40).map(|v| format!("{v} 41 {}\n", v * v * 7 % 23 - 11));
    let proof = Proof::of_text(&format!("41 79\n{}", chain.chain(fields).collect::<String>()), "");
    assert_eq!(proof.records[1][..4], [TIGHTEN, 1, 40, 40]);
    proof.rejects("exceeds", |records| records[1][45] = 15);
    proof.rejects("twice", |records| records[1][5] = records[1][4]);
    proof.resists_changes(1500);
}

/// Costs on 30 variables, with `weight` · (Σx − 9)².
fn with_penalty(weight: i64) -> String {
    let pairs = (0..30).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let entry = |(i, j): (i64, i64)| {
        let penalty = if i == j { -17 * weight } else { 2 * weight };
        format!("{i} {j} {}\n", penalty + (i * 31 + j * j * 17 + i * j) % 19 - 9)
    };
    format!("# vartype=BINARY\n{}", pairs.map(entry).collect::<String>())
}

#[test]
fn false_penalties_are_rejected_or_prove_no_optimum() {
    for weight in [200, 1_000_000] {
        let proof = Proof::of_text(&with_penalty(weight), "");
        assert_eq!(proof.records[1][..3], [PENALTIES, 0, 1]);
        proof.rejects("do not fit", |records| records[1][3] = -1);
        // The kept weight follows the square's 30 terms, and the empty lists of slacks and conflicts.
        proof.rejects("out of range", |records| records[1][70] = 1);
        proof.rejects("do not fit", |records| records[1].splice(69..70, [1, 1, 3]).for_each(drop));
        // A variable with costs is no slack, or a certificate could choose its own tolerance.
        proof.rejects("lose too much", |records| records[1].splice(68..69, [1, 3]).for_each(drop));
        proof.resists_changes(150);
    }
    // Without its dual point, the smaller penalty does not show that the row holds.
    let proof = Proof::of_text(&with_penalty(200), "");
    let mut records = proof.records.clone();
    records[1].truncate(72);
    proof.folder.write("false", encode(&records));
    assert_eq!(proof.folder.run("verify graph false --json", 0).json()["status"], "feasible");
}

#[test]
fn a_stopped_run_certifies_the_bound_it_reached() {
    let folder = Folder::new();
    folder.run("generate torus --size 8x8x8 -o glass", 0);
    folder.run("generate random -n 500 -d 5 -o large", 0);
    let runs = [
        ("g05_100.1", "--node-limit 9"),
        ("g05_100.1", "--gap 0.005"),
        ("g05_60.0", "--classic --bound lowrank --node-limit 8"),
        ("glass", "--bound cycle --node-limit 5"),
        ("large", "--time-limit 1"),
    ];
    for (input, limit) in runs {
        let solved =
            folder.run(&format!("solve {input} {limit} --certificate proof --json"), 0).json();
        let verified = folder.run(&format!("verify {input} proof --json"), 0).json();
        assert!(
            ["status", "value", "bound"].iter().all(|key| solved[key] == verified[key]),
            "{input} {limit}"
        );
        assert_eq!(verified["status"], "feasible");
    }
}
