//! Binary quadratic models as libraries serialise them: dimod's JSON and binary file, and bqpjson.

mod bqpjson;
mod dimod;
mod dimod_file;
mod json;

pub(super) use bqpjson::{has_its_keys as is_bqpjson, read as read_bqpjson};
pub(super) use dimod::read_json as read_dimod_json;
pub(super) use dimod_file::{MAGIC as DIMOD_MAGIC, read as read_dimod_file};
