//! Certificates as lists of integers. The encoding is written from the manual, not from the library.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Folder;

pub const MAGIC: &[u8] = b"mcbb-certificate\n";
pub const REDUCTION: i64 = 2;
pub const BLOCK: i64 = 3;
pub const NODE: i64 = 4;
pub const TIGHTEN: i64 = 6;
pub const PENALTIES: i64 = 7;
pub const LIST: i64 = 8;
pub const ELIMINATION: i64 = 9;
pub const CLAUSES: i64 = 10;
pub const PACKING: i64 = 11;
pub const POLYNOMIAL: i64 = 12;
pub const FOLLOW: i64 = 1;
pub const SDP: i64 = 2;
pub const CYCLES: i64 = 3;
pub const CLOSE: i64 = 5;
pub const BRANCH: i64 = 6;
pub const SDP_WITH_ROWS: i64 = 7;
pub const FORCE: i64 = 9;
pub const REFUTE: i64 = 10;
pub const EXHAUST: i64 = 11;
pub const ORBITAL: i64 = 12;
pub const IMAGE: i64 = 13;
pub const LINEAR: i64 = 15;

pub type Records = Vec<Vec<i64>>;

pub fn decode(file: &[u8]) -> Records {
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

pub fn encode(records: &Records) -> Vec<u8> {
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

/// The place in `record` of the packed inequalities of the SDP action whose numbers begin at `claim`.
pub fn packed_cliques(record: &[i64], claim: usize) -> std::ops::Range<usize> {
    let start = claim + 3 + record[claim + 2] as usize;
    assert_eq!(record[start], -1);
    let after_group = |at: usize, _| at + 6 + record[at + 5] as usize;
    start..(0..record[start + 1]).fold(start + 2, after_group)
}

pub struct Proof {
    pub folder: Folder,
    pub records: Records,
}

impl Proof {
    pub fn new(generate: &str, options: &str) -> Self {
        let folder = Folder::new();
        folder.run(&format!("generate {generate} -o graph"), 0);
        Self::of(folder, options)
    }

    /// For the problem in a file with this content.
    pub fn of_text(content: &str, options: &str) -> Self {
        let folder = Folder::new();
        folder.write("graph", content);
        Self::of(folder, options)
    }

    fn of(folder: Folder, options: &str) -> Self {
        folder.run(&format!("solve --prove graph --threads 1 --certificate proof {options}"), 0);
        let proof = Self { records: decode(&folder.read("proof")), folder };
        proof.folder.write("proof", encode(&proof.records));
        assert_eq!(proof.folder.run("verify graph proof --json", 0).json()["status"], "optimal");
        proof
    }

    #[track_caller]
    pub fn rejects(&self, reason: &str, corrupt: impl FnOnce(&mut Records)) {
        let mut records = self.records.clone();
        corrupt(&mut records);
        self.folder.write("false", encode(&records));
        self.folder.run("verify graph false", 1).says(reason);
    }

    /// Claims one step more than is true, changes numbers at random, and expects no version to pass as optimal.
    pub fn resists_changes(&self, trials: usize) {
        let (mut rng, count) = (Xoshiro256PlusPlus::seed_from_u64(1), self.records.len());
        let problem = mcbb::load(self.folder.path("graph")).unwrap();
        for _ in 0..trials {
            let mut records = self.records.clone();
            *records[count - 1].last_mut().unwrap() -= 1;
            for _ in 0..rng.random_range(1..4) {
                let record = &mut records[rng.random_range(1..count - 1)];
                let at = rng.random_range(0..record.len());
                let old = record[at];
                let changes =
                    [old.wrapping_add(1), old.wrapping_sub(1), old / 2, 0, i64::MAX, i64::MIN];
                record[at] = changes[rng.random_range(0..6)];
            }
            self.folder.write("false", encode(&records));
            match mcbb::verify(&problem, self.folder.path("false")) {
                Err(error) => assert!(matches!(error, mcbb::Error::Rejected(_))),
                // Changed penalties are other penalties, with a bound of their own that must hold.
                Ok(verified) => {
                    assert_eq!(records[1][0], PENALTIES);
                    assert!(verified.bound <= Some(verified.value));
                }
            }
        }
    }

    /// The first node whose first action is `action`, and where that action's numbers begin.
    pub fn find(&self, action: i64) -> (usize, usize) {
        let start = |record: &Vec<i64>| 3 + record[2] as usize;
        let index = self
            .records
            .iter()
            .position(|record| record[0] == NODE && record[start(record)] == action)
            .unwrap();
        (index, start(&self.records[index]) + 1)
    }
}
