//! A search's state as bytes, as `docs/certificate-format.md` specifies it.
//!
//! It holds the reductions and the blocks too, so it resumes under any later presolve.

use bigdecimal::num_bigint::BigUint;

use super::{Harvest, Open, Role};
use crate::model::{CutQuestion, Penalties};
use crate::proof::{
    Choices, Decoder, Encoder, Fault, Reduction, Tightening, penalties, read_record,
};

pub(crate) const MAGIC: &[u8] = b"mcbb-checkpoint\n";
const VERSION: i64 = 3;
/// Vertex numbers are checked against their graph later, once it has been rebuilt.
const ANY: usize = usize::MAX;

/// What stays the same throughout a run.
#[derive(Debug, PartialEq)]
pub(crate) struct Setup {
    pub fingerprint: Vec<u8>,
    pub choices: Choices,
    /// In version 1, a bisection was searched with this weight added to every pair of vertices.
    pub balance: Option<i64>,
    /// In version 1 it is one cut, and the next two are empty.
    pub sought: CutQuestion,
    pub penalties: Option<Penalties>,
    pub tightening: Tightening,
    pub reductions: Vec<Reduction>,
    pub members: Vec<Vec<u32>>,
}

/// How far a run has come.
#[derive(Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub nodes: u64,
    /// The length and CRC-32 of the part of the certificate that leads to exactly these open nodes.
    pub certificate: Option<(u64, u32)>,
    pub pools: Vec<Harvest>,
    pub open: Vec<Open>,
}

impl Setup {
    /// The start of the file, which a snapshot's record completes.
    pub fn encode(&self) -> Vec<u8> {
        let (mut bytes, mut encoder) = (MAGIC.to_vec(), Encoder::default());
        encoder
            .int(VERSION)
            .list(&self.fingerprint)
            .list(self.balance.as_slice())
            .size(self.reductions.len());
        self.reductions.iter().for_each(|reduction| _ = reduction.encode(&mut encoder));
        self.members
            .iter()
            .fold(encoder.size(self.members.len()), |encoder, members| encoder.list(members));
        self.tightening.encode(&mut encoder).int(self.penalties.is_some());
        self.penalties.iter().for_each(|found| penalties::encode(found, &mut encoder));
        encoder.sought(self.sought);
        self.choices.encode(&mut encoder).frame(&mut bytes);
        bytes
    }
}

impl Snapshot {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        let mut encoder = Encoder::default();
        let certificate =
            self.certificate.map_or(vec![], |(length, crc)| vec![length as i64, crc.into()]);
        encoder.int(self.nodes as i64).list(&certificate).size(self.pools.len());
        self.pools.iter().for_each(|pool| _ = encoder.list(&pool.incumbent));
        encoder.size(self.open.len());
        for open in &self.open {
            encoder.size(open.block).list(&open.turns).collapses(&open.path).int(open.ceiling);
        }
        for pool in &self.pools {
            encoder.list(&pool.count.to_u32_digits()).size(pool.list.len());
            pool.list.iter().for_each(|cut| _ = encoder.bits(cut));
        }
        for &role in self.open.iter().flat_map(|open| &open.roles) {
            encoder.size(role as usize);
        }
        encoder.frame(bytes);
    }

    /// Reads one record off `bytes`, for blocks of these sizes.
    pub fn decode(bytes: &mut &[u8], sizes: &[usize]) -> Result<Self, Fault> {
        let payload = next_record(bytes)?;
        let mut decoder = Decoder(&payload);
        let nodes = decoder.below(1 << 62)? as u64;
        let certificate = match decoder.list(|decoder| decoder.below(ANY))?[..] {
            [] => None,
            [length, crc] => Some((length as u64, crc as u32)),
            _ => return Err("the certificate's mark is malformed".into()),
        };
        let incumbents = decoder.list(|decoder| decoder.list(Decoder::flag))?;
        if !incumbents.iter().map(Vec::len).eq(sizes.iter().copied()) {
            return Err("the incumbents do not fit the blocks".into());
        }
        let mut open = decoder.list(|decoder| {
            let (block, turns) = (decoder.below(sizes.len())?, decoder.list(Decoder::flag)?);
            let path = decoder.list(|decoder| decoder.collapse(sizes[block]))?;
            let roles = vec![Role::Unknown; path.len()];
            Ok(Open { block, turns, path, roles, ceiling: decoder.int()? })
        })?;
        let mut pools = Vec::new();
        for incumbent in incumbents {
            let mut pool = Harvest { incumbent, ..Harvest::default() };
            // Version 1 ends before these.
            if !decoder.is_empty() {
                pool.count = BigUint::new(decoder.list(|decoder| Ok(decoder.int()? as u32))?);
                pool.list = decoder.list(|decoder| decoder.bits(pool.incumbent.len()))?;
            }
            pools.push(pool);
        }
        // Earlier checkpoints end before these.
        if !decoder.is_empty() {
            for role in open.iter_mut().flat_map(|open| &mut open.roles) {
                *role = Role::ALL[decoder.below(Role::ALL.len())?];
            }
        }
        Ok(Self { nodes, certificate, pools, open })
    }
}

fn next_record(bytes: &mut &[u8]) -> Result<Vec<u8>, Fault> {
    let mut payload = Vec::new();
    if read_record(bytes, &mut payload)? {
        Ok(payload)
    } else {
        Err("the file is truncated".into())
    }
}

pub(crate) fn decode(bytes: &[u8]) -> Result<(Setup, Snapshot), Fault> {
    let mut bytes = bytes.strip_prefix(MAGIC).ok_or("this is not a checkpoint")?;
    let payload = next_record(&mut bytes)?;
    let mut decoder = Decoder(&payload);
    let version = decoder.int()?;
    if !(1..=VERSION).contains(&version) {
        return Err("this version of the format needs a newer mcbb".into());
    }
    let mut setup = Setup {
        fingerprint: decoder.list(|decoder| Ok(decoder.below(256)? as u8))?,
        choices: Choices::default(),
        balance: decoder.list(Decoder::int)?.first().copied(),
        reductions: decoder.list(|decoder| Reduction::decode(decoder, ANY))?,
        members: decoder.list(|decoder| decoder.list(|decoder| decoder.vertex(ANY)))?,
        tightening: Tightening::default(),
        penalties: None,
        sought: CutQuestion::One,
    };
    if version > 1 {
        setup.tightening = Tightening::decode(&mut decoder, ANY)?;
        setup.penalties =
            decoder.flag()?.then(|| penalties::decode(&mut decoder, ANY)).transpose()?;
        setup.sought = decoder.sought()?;
    }
    if version > 2 {
        setup.choices = Choices::decode(&mut decoder)?;
    }
    let snapshot =
        Snapshot::decode(&mut bytes, &setup.members.iter().map(Vec::len).collect::<Vec<_>>())?;
    if bytes.is_empty() { Ok((setup, snapshot)) } else { Err("there is data after the end".into()) }
}
