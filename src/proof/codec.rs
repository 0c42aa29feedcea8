//! The encoding under certificates and checkpoints: checksummed records of integers.
//!
//! A record is its length (4 bytes, little-endian), that many bytes, and their CRC-32 (4 bytes). The
//! bytes are integers in zigzag LEB128. A list is its length followed by its items.

use std::io::{self, Read};

use crate::model::{Collapse, CutQuestion, Literal};

/// Flags in one integer of a packed list.
const WORD: usize = 62;

/// Why some bytes are not what they should be.
pub(crate) type Fault = String;

#[derive(Default)]
pub(crate) struct Encoder(Vec<u8>);

impl Encoder {
    #[inline]
    pub fn int(&mut self, value: impl Into<i64>) -> &mut Self {
        let value = value.into();
        let mut rest = (value << 1 ^ value >> 63) as u64;
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
        self
    }

    /// A 128-bit integer, as its high and its low half.
    pub fn wide(&mut self, value: i128) -> &mut Self {
        self.int((value >> 64) as i64).int(value as i64)
    }

    pub fn size(&mut self, value: usize) -> &mut Self {
        self.int(value as i64)
    }

    pub fn list<T: Into<i64> + Copy>(&mut self, items: &[T]) -> &mut Self {
        items.iter().fold(self.size(items.len()), |encoder, &item| encoder.int(item))
    }

    /// Flags whose number the reader knows, 62 to an integer from the low end, in at least one integer.
    pub fn bits(&mut self, flags: &[bool]) -> &mut Self {
        let pack =
            |chunk: &[bool]| chunk.iter().rev().fold(0, |word, &flag| 2 * word + i64::from(flag));
        let words = flags.chunks(WORD).map(pack).chain(flags.is_empty().then_some(0));
        words.fold(self, |encoder, word| encoder.int(word))
    }

    pub fn literals(&mut self, literals: &[Literal]) -> &mut Self {
        literals.iter().fold(self.size(literals.len()), |encoder, literal| encoder.int(literal.0))
    }

    pub fn collapse(&mut self, collapse: Collapse) -> &mut Self {
        self.int(collapse.u).int(collapse.v).int(collapse.opposite)
    }

    pub fn collapses(&mut self, collapses: &[Collapse]) -> &mut Self {
        collapses.iter().fold(self.size(collapses.len()), |encoder, &item| encoder.collapse(item))
    }

    pub fn sought(&mut self, sought: CutQuestion) -> &mut Self {
        self.list(&match sought {
            CutQuestion::One => vec![],
            CutQuestion::Count => vec![0],
            CutQuestion::List { limit, distance } => {
                [limit as i64].into_iter().chain(distance).collect()
            }
        })
    }

    /// Appends what has been encoded to `out` as one record, and starts afresh.
    pub fn frame(&mut self, out: &mut Vec<u8>) {
        let length = u32::try_from(self.0.len()).expect("no record comes near 4 GiB");
        out.extend(length.to_le_bytes());
        out.extend(&self.0);
        out.extend(crc32fast::hash(&self.0).to_le_bytes());
        self.0.clear();
    }
}

/// Reads the next record into `payload`; false at a clean end of the input.
/// Memory grows only with the bytes that really arrive, whatever the length claims.
pub(crate) fn read_record(input: &mut impl Read, payload: &mut Vec<u8>) -> Result<bool, Fault> {
    let mut fill = |count: u64, payload: &mut Vec<u8>| {
        payload.clear();
        input
            .by_ref()
            .take(count)
            .read_to_end(payload)
            .map_err(|error: io::Error| error.to_string())
    };
    if fill(4, payload)? == 0 {
        return Ok(false);
    }
    let length = payload.first_chunk().map(|&bytes| u32::from_le_bytes(bytes) as usize);
    let length = length.ok_or("the file is truncated")?;
    if fill(length as u64 + 4, payload)? < length + 4 {
        return Err("the file is truncated".into());
    } else if payload[length..] != crc32fast::hash(&payload[..length]).to_le_bytes() {
        return Err("the checksum is wrong, so the file is damaged".into());
    }
    payload.truncate(length);
    Ok(true)
}

pub(crate) struct Decoder<'a>(pub &'a [u8]);

impl Decoder<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn int(&mut self) -> Result<i64, Fault> {
        let mut value = 0u64;
        for (k, &byte) in self.0.iter().take(10).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * k);
            if byte < if k == 9 { 2 } else { 0x80 } {
                self.0 = &self.0[k + 1..];
                return Ok((value >> 1) as i64 ^ -((value & 1) as i64));
            }
        }
        Err("a number is cut short or too large".into())
    }

    pub fn wide(&mut self) -> Result<i128, Fault> {
        Ok(i128::from(self.int()?) << 64 | i128::from(self.int()? as u64))
    }

    /// An integer from 0 to `limit` − 1.
    #[inline]
    pub fn below(&mut self, limit: usize) -> Result<usize, Fault> {
        let value = self.int()?;
        let index = usize::try_from(value).ok().filter(|&index| index < limit);
        index.ok_or_else(|| {
            format!("{value} is out of range: it must be below {limit}, and not negative")
        })
    }

    pub fn flag(&mut self) -> Result<bool, Fault> {
        Ok(self.below(2)? == 1)
    }

    pub fn vertex(&mut self, vertices: usize) -> Result<u32, Fault> {
        Ok(self.below(vertices.min(u32::MAX as usize))? as u32)
    }

    /// The length of a list, which cannot exceed the bytes that are left.
    pub fn length(&mut self) -> Result<usize, Fault> {
        self.below(self.0.len())
    }

    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        (0..self.length()?).map(|_| item(self)).collect()
    }

    pub fn bits(&mut self, count: usize) -> Result<Vec<bool>, Fault> {
        let mut flags = Vec::new();
        for _ in 0..count.div_ceil(WORD).max(1) {
            let word = self.int()?;
            flags.extend((0..WORD.min(count - flags.len())).map(|bit| word >> bit & 1 == 1));
        }
        Ok(flags)
    }

    pub fn literals(&mut self, vertices: usize) -> Result<Vec<Literal>, Fault> {
        self.list(|decoder| decoder.literal(vertices))
    }

    pub fn literal(&mut self, vertices: usize) -> Result<Literal, Fault> {
        self.vertex(vertices.saturating_mul(2)).map(Literal)
    }

    pub fn sought(&mut self) -> Result<CutQuestion, Fault> {
        Ok(match self.list(|decoder| decoder.below(1 << 62))?[..] {
            [] => CutQuestion::One,
            [0] => CutQuestion::Count,
            [limit, ref rest @ ..] => {
                CutQuestion::List { limit, distance: rest.first().map(|&distance| distance as i64) }
            }
        })
    }

    pub fn collapse(&mut self, vertices: usize) -> Result<Collapse, Fault> {
        Ok(Collapse {
            u: self.vertex(vertices)?,
            v: self.vertex(vertices)?,
            opposite: self.flag()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_integers_survive_and_damage_is_noticed() {
        let values = [0, -1, 63, 64, -65, i64::MAX, i64::MIN];
        let (mut bytes, mut payload) = (Vec::new(), Vec::new());
        Encoder::default().list(&values).frame(&mut bytes);
        assert_eq!(read_record(&mut &bytes[..], &mut payload), Ok(true));
        assert_eq!(Decoder(&payload).list(Decoder::int).unwrap(), values);
        for at in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[at] ^= 4;
            assert!(read_record(&mut &damaged[..], &mut payload).is_err());
            assert!(at == 0 || read_record(&mut &bytes[..at], &mut payload).is_err());
        }
    }
}
