//! Models as libraries serialise them: dimod's JSON and binary files, and bqpjson.

mod bqpjson;
mod cqm;
mod dimod;
mod dimod_file;
mod json;
mod unread;

pub(super) use bqpjson::{has_its_keys as is_bqpjson, read as read_bqpjson};
pub(super) use cqm::{MAGIC as CQM_MAGIC, read as read_cqm};
pub(super) use dimod::read_json as read_dimod_json;
pub(super) use dimod_file::{MAGIC as DIMOD_MAGIC, read as read_dimod_file};
