//! The rules that hold for files and for Python's objects alike.

mod axes;
mod edges;
mod frame;
pub(super) mod headers;
mod lookalikes;
pub(super) mod weights;

pub(super) use axes::Agreement;
pub use axes::{Alignment, align};
pub use edges::{Listing, graph};
pub(super) use edges::{Pairing, Remark, loops, settle};
pub use frame::{ends_by_name, frame_ends, frame_weight};
pub(super) use lookalikes::lookalikes;
pub use lookalikes::{Spelling, lookalike_labels};
pub use weights::weight_attribute;

/// A name in lower case without punctuation, so that `Node 1` is `node1`.
pub(super) fn plain(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}
