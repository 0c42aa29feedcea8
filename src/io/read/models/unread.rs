//! The numbers and sections of dimod's binary files.

use serde::Deserialize;

use crate::io::text::excerpt;
use crate::model::Decimal;

const TRUNCATED: &str = "the file is truncated";

/// The bytes that are still to be read. Numbers are little-endian.
pub(super) struct Unread<'a>(pub &'a [u8]);

impl<'a> Unread<'a> {
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N], String> {
        let (taken, rest) = self.0.split_first_chunk().ok_or(TRUNCATED)?;
        self.0 = rest;
        Ok(*taken)
    }

    pub fn index(&mut self, numpy_type: &str) -> Result<usize, String> {
        match numpy_type {
            "int32" | "uint32" => Ok(u32::from_le_bytes(self.take()?) as usize),
            "int64" | "uint64" => Ok(u64::from_le_bytes(self.take()?) as usize),
            other => Err(format!("indices of the type `{}` cannot be read", excerpt(other))),
        }
    }

    pub fn bias(&mut self, numpy_type: &str) -> Result<Decimal, String> {
        let bias = match numpy_type {
            "float32" => Decimal::from_single(f32::from_le_bytes(self.take()?)),
            "float64" => Decimal::try_from(f64::from_le_bytes(self.take()?)),
            other => return Err(format!("biases of the type `{}` cannot be read", excerpt(other))),
        };
        bias.map_err(|error| format!("the bias {error}"))
    }

    /// A length, and that many bytes.
    pub fn counted(&mut self, numpy_type: &str) -> Result<Self, String> {
        let length = self.index(numpy_type)?;
        let (taken, rest) = self.0.split_at_checked(length).ok_or(TRUNCATED)?;
        self.0 = rest;
        Ok(Self(taken))
    }

    /// A length, and that many bytes of JSON.
    pub fn json<T: Deserialize<'a>>(&mut self) -> Result<T, String> {
        let Unread(json) = self.counted("uint32")?;
        serde_json::from_slice(json).map_err(|error| format!("the file is damaged: {error}"))
    }
}
