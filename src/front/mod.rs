//! What the command and the Python package share: one table of options, and advice that names them.
//!
//! An [`Entry`] of [`TABLE`] gives an option's name, its help and a [`Setter`]. A front end reads a value
//! of the setter's type, from a flag or a keyword, and the setter records it in a [`Request`].

mod entry;
mod request;
mod setter;
mod table;

pub use crate::model::{Advice, Argument, Setting, set_wording};
pub use entry::{Entry, Group, Task};
pub use request::Request;
pub use setter::{Setter, parse_methods};
pub use table::{TABLE, entry_of, find};
