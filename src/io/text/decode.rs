//! From bytes, as they were saved, to a string: byte-order marks and code pages.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most bytes that a file may have, after unpacking.
pub(super) const MAX_BYTES: u64 = 8 << 30;

pub(super) fn read_limited(source: impl Read, expected: u64) -> std::io::Result<Vec<u8>> {
    let too_large =
        || std::io::Error::other(format!("larger than the limit of {} GiB", MAX_BYTES >> 30));
    if expected > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The text, and whether its code page had to be guessed.
pub(super) fn decode(bytes: Vec<u8>, label: Option<&str>) -> Result<(String, bool), String> {
    let named = |label: &str| {
        Encoding::for_label(label.as_bytes()).ok_or(format!("unknown encoding `{label}`"))
    };
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let encoding = marked.or(label.map(named).transpose()?).or_else(|| unmarked_utf16(&bytes));
    let (text, guessed) = match (utf32(&bytes), encoding) {
        (Some(text), _) => (text, false),
        (None, Some(encoding)) => match encoding.decode(&bytes) {
            (text, _, false) => (text.into_owned(), false),
            _ => return Err(format!("the file is not valid {}", encoding.name())),
        },
        (None, None) => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(invalid) => (WINDOWS_1252.decode(invalid.as_bytes()).0.into_owned(), true),
        },
    };
    if text.contains('\0') {
        return Err("this is not a text file; unpack it, or save it as text or CSV".into());
    }
    Ok((text, guessed))
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let (units, []) = bytes.as_chunks::<4>() else { return None };
    let read = match units.first()? {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    units[1..].iter().map(|&unit| char::from_u32(read(unit))).collect()
}

/// Mostly-ASCII UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(512)];
    let zeros = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly =
        |parity: usize| zeros(parity) > sample.len() / 4 && zeros(1 - parity) <= sample.len() / 32;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|order| mostly(order.0)).map(|order| order.1)
}
