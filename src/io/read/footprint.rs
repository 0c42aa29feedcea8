//! The memory that a reader will take, estimated before it starts.

use super::Source;
use crate::io::Format;
use crate::model::Error;
use crate::system::memory;

/// Bytes for each byte of a binary file that is not 0. A float has from 2 to 8 of those.
const BINARY_GROWTH: usize = 16;

/// Bytes for each word of the file. Measured peaks are 16 for `rudy`, 19 for GML, 25 for an edge
/// list with labels, 67 for a matrix and 76 for LP. OPB and WCNF hold their rows as LP does.
fn bytes_per_word(format: Format) -> usize {
    match format {
        Format::Lp | Format::Matrix | Format::IsingList | Format::Opb | Format::Wcnf => 80,
        Format::Nl => 150,
        Format::Mps | Format::Metis | Format::Mtx | Format::Bqm | Format::BqpJson => 48,
        _ => 28,
    }
}

pub(super) fn require(source: &Source) -> Result<(), Error> {
    let content = source.text.content.as_bytes();
    // Most files would fit even if each second byte began a word, which saves counting.
    let most = content.len().div_ceil(2) * bytes_per_word(source.format);
    if memory::is_available(most + source.bytes.len() * BINARY_GROWTH) {
        return Ok(());
    }
    let words = content.split(|&byte| byte <= b' ' || byte == b',' || byte == b';');
    // A matrix's zeros are not kept.
    let is_zero = |word: &[u8]| word.iter().all(|byte| b"0.e+-".contains(byte));
    let is_matrix = source.format == Format::Matrix;
    let count =
        words.filter(|word| if is_matrix { !is_zero(word) } else { !word.is_empty() }).count();
    let filled = source.bytes.iter().filter(|&&byte| byte != 0).count();
    let bytes = count * bytes_per_word(source.format) + filled * BINARY_GROWTH;
    memory::require(bytes, || format!("reading {}", source.text.name))
}
