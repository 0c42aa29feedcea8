//! What the command and the Python package share: one table of options, advice that names them, and gap studies.
//!
//! An [`Entry`] of [`TABLE`] gives an option's name, its help and a [`Setter`]. A front end reads a value
//! of the setter's type, from a flag or a keyword, and the setter records it in a [`Request`].

#[cfg(feature = "cli")]
pub(crate) mod canvas;
mod entry;
mod request;
mod setter;
#[cfg(feature = "cli")]
pub mod study;
mod table;

pub use crate::model::{Advice, Argument, Setting, set_wording};
pub use entry::{Entry, Group, Task};
pub use request::Request;
pub use setter::{Setter, parse_methods};
pub use table::{TABLE, entry_of, find};
