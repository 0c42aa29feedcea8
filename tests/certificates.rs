//! False certificates are rejected. The encoding here is written from the manual, not from the library.

mod common;

use common::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const MAGIC: &[u8] = b"mcbb-certificate\n";
const REDUCTION: i64 = 2;
const BLOCK: i64 = 3;
const NODE: i64 = 4;
const FOLLOW: i64 = 1;
const SDP: i64 = 2;
const CYCLES: i64 = 3;
const CLOSE: i64 = 5;
const BRANCH: i64 = 6;

type Records = Vec<Vec<i64>>;

fn decode(file: &[u8]) -> Records {
    let (mut rest, mut records) = (file.strip_prefix(MAGIC).unwrap(), Vec::new());
    while let Some((&length, after)) = rest.split_first_chunk() {
        let (payload, after) = after.split_at(u32::from_le_bytes(length) as usize);
        let zigzags = payload
            .split_inclusive(|&byte| byte < 0x80)
            .map(|bytes| bytes.iter().rev().fold(0, |n, &b| n << 7 | u64::from(b & 0x7f)));
        records.push(zigzags.map(|n| (n >> 1) as i64 ^ -((n & 1) as i64)).collect());
        rest = &after[4..];
    }
    records
}

fn encode(records: &Records) -> Vec<u8> {
    let mut file = MAGIC.to_vec();
    for record in records {
        let mut payload = Vec::new();
        for &value in record {
            let groups = std::iter::successors(Some((value << 1 ^ value >> 63) as u64), |&n| {
                (n >= 0x80).then_some(n >> 7)
            });
            payload.extend(groups.map(|n| (n & 0x7f) as u8 | if n >= 0x80 { 0x80 } else { 0 }));
        }
        file.extend(
            (payload.len() as u32)
                .to_le_bytes()
                .iter()
                .chain(&payload)
                .chain(&crc32fast::hash(&payload).to_le_bytes()),
        );
    }
    file
}

struct Proof {
    folder: Folder,
    records: Records,
}

impl Proof {
    fn new(generate: &str, options: &str) -> Self {
        let folder = Folder::new();
        folder.run(&format!("generate {generate} -o graph"), 0);
        folder.run(&format!("solve --prove graph --threads 1 --certificate proof {options}"), 0);
        let proof = Self { records: decode(&folder.read("proof")), folder };
        proof.folder.write("proof", encode(&proof.records));
        assert_eq!(proof.folder.run("verify graph proof --json", 0).json()["status"], "optimal");
        proof
    }

    #[track_caller]
    fn rejects(&self, reason: &str, corrupt: impl FnOnce(&mut Records)) {
        let mut records = self.records.clone();
        corrupt(&mut records);
        self.folder.write("false", encode(&records));
        self.folder.run("verify graph false", 1).says(reason);
    }

    /// The first node whose first action is `action`, and where that action's numbers begin.
    fn find(&self, action: i64) -> (usize, usize) {
        let start = |record: &Vec<i64>| 3 + record[2] as usize;
        let index = self
            .records
            .iter()
            .position(|record| record[0] == NODE && record[start(record)] == action)
            .unwrap();
        (index, start(&self.records[index]) + 1)
    }
}

#[test]
fn false_trees_and_claims_are_rejected() {
    let proof = Proof::new("g05_80.3", "");
    let last = proof.records.len() - 1;
    let is_leaf =
        |record: &Vec<i64>| record[0] == NODE && record.len() > 100 && record.ends_with(&[CLOSE]);
    proof.rejects("left open", |records| {
        drop(records.remove(proof.records.iter().position(is_leaf).unwrap()))
    });
    proof.rejects("not open", |records| drop(records.remove(proof.find(BRANCH).0)));
    proof.rejects("not open", |records| records.insert(last, records[last - 1].clone()));
    proof.rejects("does not prove", |records| {
        records.splice(2..last, [vec![NODE, 0, 0, CLOSE]]).for_each(drop)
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
        records.insert(2, vec![NODE, 0, 0, FOLLOW, 1, 0, 1, 0])
    });
    proof.rejects("truncated", |records| drop(records.pop()));
    proof.rejects("newer", |records| records[0][1] += 1);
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
    let (diagonal, clique) = (claim + 3, claim + 3 + proof.records[node][claim + 2] as usize + 1);
    proof.rejects("does not prove", |records| records[node][claim] -= 2);
    proof.rejects("not semidefinite", |records| records[node][diagonal] /= 2);
    proof.rejects("does not prove", |records| records[node][diagonal] *= 2);
    proof.rejects("negative", |records| records[node][clique] *= -1);
    proof.rejects("even sum", |records| {
        records[node][clique + 1] -= 1;
        records[node].remove(clique + 2);
    });
    proof.rejects("overflows", |records| {
        records[node][claim + 1] = 62;
        records[node][diagonal..clique - 1].fill(i64::MAX);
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
    proof.rejects("not justified", |records| records.insert(1, vec![REDUCTION, 3, 0, 2, 0]));
    proof.rejects("three neighbours", |records| records.insert(1, vec![REDUCTION, 1, 1, 0]));
}

#[test]
fn no_change_makes_a_certificate_prove_less_than_the_optimum() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for options in ["--bound lowrank", "--bound cycle"] {
        let proof = Proof::new("random -n 24 -d 30 -w -9..9 --seed 4", options);
        let problem = mcbb::load(proof.folder.path("graph")).unwrap();
        for _ in 0..1500 {
            let mut records = proof.records.clone();
            *records.last_mut().unwrap().last_mut().unwrap() -= 1;
            for _ in 0..rng.random_range(1..4) {
                let record = &mut records[rng.random_range(1..proof.records.len() - 1)];
                let at = rng.random_range(0..record.len());
                record[at] = [
                    record[at].wrapping_add(1),
                    record[at].wrapping_sub(1),
                    record[at] / 2,
                    0,
                    i64::MAX,
                    i64::MIN,
                ][rng.random_range(0..6)];
            }
            proof.folder.write("false", encode(&records));
            assert!(matches!(
                mcbb::verify(&problem, proof.folder.path("false")),
                Err(mcbb::Error::Rejected(_))
            ));
        }
    }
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
