//! The records of a certificate, one after another.

use std::io::Read;

use super::require;
use crate::proof::certificate::{MAGIC, VERSIONS, record};
use crate::proof::{Choices, Decoder, Fault, read_record};

pub(super) struct Header {
    pub version: i64,
    pub fingerprint: Vec<u8>,
    pub choices: Choices,
}

pub(super) struct Records<R> {
    input: R,
    payload: Vec<u8>,
    /// The number of the record in `payload`, for messages, and whether it is still to be used.
    number: usize,
    is_waiting: bool,
}

impl<R: Read> Records<R> {
    pub fn open(mut input: R) -> Result<(Header, Self), Fault> {
        let mut magic = [0; MAGIC.len()];
        let is_certificate = input.read_exact(&mut magic).is_ok() && magic == MAGIC;
        require(is_certificate, "this is not a certificate")?;
        let mut records = Self { input, payload: Vec::new(), number: 0, is_waiting: false };
        let header = records.next(|decoder| {
            require(decoder.int()? == record::HEADER, "the header is missing")?;
            let version = decoder.int()?;
            require(VERSIONS.contains(&version), "this version of the format needs a newer mcbb")?;
            let fingerprint = decoder.list(|decoder| Ok(decoder.below(256)? as u8))?;
            let choices = if version > 2 { Choices::decode(decoder)? } else { Choices::default() };
            Ok(Header { version, fingerprint, choices })
        })?;
        Ok((header, records))
    }

    fn located(&self, cause: Fault) -> Fault {
        format!("record {}: {cause}", self.number)
    }

    fn load(&mut self) -> Result<(), Fault> {
        if !self.is_waiting {
            self.number += 1;
            let exists = read_record(&mut self.input, &mut self.payload);
            let exists = exists.map_err(|cause| self.located(cause))?;
            require(exists, "the file is truncated: it has no final record")?;
            self.is_waiting = true;
        }
        Ok(())
    }

    /// Whether the next record is of this kind.
    pub fn is_at(&mut self, kind: i64) -> Result<bool, Fault> {
        self.load()?;
        Ok(Decoder(&self.payload).int() == Ok(kind))
    }

    /// Passes the next record to `read`, which must use it up.
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&mut Decoder) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.load()?;
        self.is_waiting = false;
        let mut decoder = Decoder(&self.payload);
        let result = read(&mut decoder).map_err(|cause| self.located(cause))?;
        if !decoder.is_empty() {
            return Err(self.located("there is more in it than belongs there".into()));
        }
        Ok(result)
    }

    pub fn finish(mut self) -> Result<(), Fault> {
        let is_end = self.input.read(&mut [0]).is_ok_and(|count| count == 0);
        require(is_end, "there is data after the end")
    }
}
