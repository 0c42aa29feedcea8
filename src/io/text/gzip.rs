//! Recognises and unpacks gzip data.

use std::io::BufRead;

use flate2::bufread::MultiGzDecoder;

/// Whether data that starts with these bytes is packed.
pub(crate) fn is_packed(start: &[u8]) -> bool {
    start.starts_with(&[0x1f, 0x8b])
}

/// Reads every member, since `cat a.gz b.gz` is a gzip file too.
pub(crate) fn open<R: BufRead>(packed: R) -> MultiGzDecoder<R> {
    MultiGzDecoder::new(packed)
}
