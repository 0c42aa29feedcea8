//! A dual point's clique inequalities, packed as `docs/certificate-format.md` specifies it.
//!
//! They are nearly all of a long proof. Once sorted, they are a stream of small differences, which a Rice code
//! writes in less than half of the bytes that a list of integers takes.

use super::{Decoder, Encoder, Fault};
use crate::model::Clique;

/// It stands in the place of a plain list's length.
const PACKED: i64 = -1;
/// Bits in one integer of the stream.
const WORD: u32 = 62;
/// The most literals in an inequality.
const MAX_LITERALS: usize = 63;

pub(super) fn encode(cliques: &[(Clique, i64)], encoder: &mut Encoder) {
    let mut by_size = vec![Vec::new(); Clique::MAX_SIZE + 1];
    for (clique, multiplier) in cliques {
        let (size, mut codes) = (clique.codes().len(), [0; Clique::MAX_SIZE]);
        codes[..size].copy_from_slice(clique.codes());
        codes[..size].sort_unstable();
        by_size[size].push((codes, *multiplier as u64));
    }
    encoder.int(PACKED).size(by_size.iter().filter(|group| !group.is_empty()).count());
    for (size, group) in by_size.iter_mut().enumerate().filter(|(_, group)| !group.is_empty()) {
        group.sort_unstable_by_key(|(codes, _)| codes[0]);
        encode_group(group, size, encoder);
    }
}

/// Inequalities of one size with their multipliers, in the order of their first literals.
fn encode_group(group: &[([u16; Clique::MAX_SIZE], u64)], size: usize, encoder: &mut Encoder) {
    let spans = group.iter().map(|(codes, _)| u128::from(codes[size - 1] - codes[0]));
    let multipliers = group.iter().map(|&(_, multiplier)| u128::from(multiplier));
    let first_bits = low_bits(group[group.len() - 1].0[0].into(), group.len());
    let step_bits = low_bits(spans.sum(), group.len() * (size - 1));
    let multiplier_bits = low_bits(multipliers.sum(), group.len());

    let (mut stream, mut previous) = (Writer::default(), 0);
    for (codes, multiplier) in group {
        stream.number((codes[0] - previous).into(), first_bits);
        for pair in codes[..size].windows(2) {
            stream.number((pair[1] - pair[0]).into(), step_bits);
        }
        stream.number(*multiplier, multiplier_bits);
        previous = codes[0];
    }
    encoder.size(size).size(group.len()).int(first_bits).int(step_bits).int(multiplier_bits);
    encoder.list(&stream.words);
}

/// The Rice parameter for `count` numbers with this sum. Their high parts then average less than 2.
fn low_bits(sum: u128, count: usize) -> u32 {
    (sum / count.max(1) as u128).max(1).ilog2().min(WORD - 1)
}

/// Reads a list of inequalities, packed or plain, and gives each to `take` as its multiplier and the codes of
/// its literals.
pub(crate) fn decode(
    decoder: &mut Decoder,
    vertices: usize,
    mut take: impl FnMut(i64, &[usize]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut codes = [0; MAX_LITERALS];
    if Decoder(decoder.0).int()? != PACKED {
        for _ in 0..decoder.length()? {
            let (multiplier, size) = (decoder.int()?, decoder.below(MAX_LITERALS + 1)?);
            for code in &mut codes[..size] {
                *code = decoder.below(2 * vertices)?;
            }
            take(multiplier, &codes[..size])?;
        }
        return Ok(());
    }
    decoder.int()?;
    for _ in 0..decoder.length()? {
        let (size, count) = (decoder.below(MAX_LITERALS + 1)?, decoder.below(usize::MAX)?);
        let mut parameter = || decoder.below(WORD as usize).map(|bits| bits as u32);
        let (first_bits, step_bits, multiplier_bits) = (parameter()?, parameter()?, parameter()?);
        let mut stream = Reader { words: decoder.list(Decoder::int)?, position: 0 };
        codes[0] = 0;
        for _ in 0..count {
            let mut previous = codes[0];
            for (k, code) in codes[..size].iter_mut().enumerate() {
                let step = stream.number(if k == 0 { first_bits } else { step_bits })?;
                if step >= (2 * vertices - previous) as i64 {
                    return Err("a packed literal is out of range".into());
                }
                *code = previous + step as usize;
                previous = *code;
            }
            take(stream.number(multiplier_bits)?, &codes[..size])?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Writer {
    words: Vec<i64>,
    /// The bits written.
    position: usize,
}

impl Writer {
    /// The high part as that many zeros and a one, and then the low bits.
    fn number(&mut self, value: u64, low_bits: u32) {
        self.position += (value >> low_bits) as usize;
        let code = u128::from(value & ((1 << low_bits) - 1)) << 1 | 1;
        let (word, placed) =
            (self.position / WORD as usize, code << (self.position % WORD as usize));
        self.position += 1 + low_bits as usize;
        self.words.resize(self.position.div_ceil(WORD as usize), 0);
        self.words[word] |= (placed & ((1 << WORD) - 1)) as i64;
        if let Some(next) = self.words.get_mut(word + 1) {
            *next |= (placed >> WORD) as i64;
        }
    }
}

struct Reader {
    words: Vec<i64>,
    /// The bits read.
    position: usize,
}

impl Reader {
    fn number(&mut self, low_bits: u32) -> Result<i64, Fault> {
        let mut high = 0u128;
        loop {
            let zeros = self.peek()?.trailing_zeros().min(WORD);
            high += u128::from(zeros);
            self.position += zeros as usize;
            if zeros < WORD {
                break;
            }
        }
        let low = self.peek()? >> 1 & ((1 << low_bits) - 1);
        self.position += 1 + low_bits as usize;
        let is_whole = self.position <= self.words.len() * WORD as usize;
        let value = i64::try_from(high << low_bits | low).ok().filter(|_| is_whole);
        value.ok_or_else(|| "a packed number is cut short or too large".into())
    }

    /// At least a word's worth of the bits to come, with zeros after the end.
    fn peek(&self) -> Result<u128, Fault> {
        let (at, offset) = (self.position / WORD as usize, self.position % WORD as usize);
        let bits = |word: &i64| *word as u128 & ((1 << WORD) - 1);
        let word = self.words.get(at).map(bits).ok_or("a packed list is cut short")?;
        Ok((self.words.get(at + 1).map_or(0, bits) << WORD | word) >> offset)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;
    use crate::proof::read_record;

    #[test]
    fn packed_inequalities_come_back_whatever_their_numbers() {
        for seed in 0..300 {
            let mut rng = seeded(seed, 0);
            let (vertices, bits) = (1 << rng.random_range(0..16), rng.random_range(0..64));
            let (mut cliques, mut expected) = (Vec::new(), Vec::new());
            for _ in 0..seed % 100 {
                let size = [3, 5, 7][rng.random_range(0..3)];
                let mut codes: Vec<u16> =
                    (0..size).map(|_| rng.random_range(0..2 * vertices) as u16).collect();
                let multiplier = rng.random_range(0..=i64::MAX) >> rng.random_range(bits..64);
                cliques.push((Clique::new(&codes), multiplier));
                codes.sort_unstable();
                expected.push((multiplier, codes.into_iter().map(usize::from).collect::<Vec<_>>()));
            }
            let (mut encoder, mut record, mut payload) = (Encoder::default(), vec![], vec![]);
            encode(&cliques, &mut encoder);
            encoder.frame(&mut record);
            read_record(&mut &record[..], &mut payload).unwrap();

            let (mut decoder, mut found) = (Decoder(&payload), Vec::new());
            let take = |multiplier, codes: &[usize]| {
                found.push((multiplier, codes.to_vec()));
                Ok(())
            };
            decode(&mut decoder, vertices, take).unwrap();
            found.sort();
            expected.sort();
            assert!(found == expected && decoder.is_empty(), "seed {seed}");
        }
    }
}
