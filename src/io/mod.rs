//! Files: problems in the formats that users have, and solutions.

mod atomic;
mod format;
mod matrices;
mod read;
mod solution;
mod text;
mod write;

pub(crate) use atomic::{check_writable, same_file, temporary_beside, write_atomically};
pub use format::Format;
pub(crate) use read::read_file;
pub use read::{FlatModel, FlatVariable, ReadOptions, Reading, parse, rules};
#[cfg(feature = "cli")]
pub(crate) use read::{load_unpacked, read_nl};
pub(crate) use solution::{
    Labelled, SOLUTION_FORMAT, SOLUTION_VERSION, SolutionReading, read_entries, read_solution,
};
#[cfg(feature = "cli")]
pub(crate) use solution::{read_solution_at, words, write_labelled, write_list, write_table};
pub use text::DecimalMark;
pub(crate) use text::Text;
pub(crate) use text::gzip;
#[cfg(feature = "cli")]
pub(crate) use text::{Syntax, as_text_cell, excerpt, is_number};
pub use write::write;
#[cfg(feature = "cli")]
pub(crate) use {atomic::write_packed, format::extension};
