//! What a run says of itself while it goes on.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::model::Value;

/// The state of a running [`solve_with`](crate::solve_with).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Whether an assignment that obeys the constraints has been found.
    pub has_value: bool,
    /// The best objective so far, or 0 before the first.
    pub value: Value,
    /// The best bound so far.
    pub bound: Value,
    /// As in [`Outcome`](crate::Outcome).
    pub gap: f64,
    /// Subproblems bounded.
    pub nodes: u64,
    /// The share of the tree that is closed, counting each branch as half of its parent.
    pub closed: f64,
    /// Wall time.
    pub seconds: f64,
    /// An estimate of the time that a proof still needs, once the tree has shown its pace.
    pub seconds_left: Option<f64>,
}

impl Serialize for Progress {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("value", &self.has_value.then_some(&self.value))?;
        map.serialize_entry("bound", &self.bound)?;
        map.serialize_entry("gap", &self.has_value.then_some(self.gap))?;
        map.serialize_entry("nodes", &self.nodes)?;
        map.serialize_entry("closed", &self.closed)?;
        map.serialize_entry("seconds", &self.seconds)?;
        map.serialize_entry("seconds_left", &self.seconds_left)?;
        map.end()
    }
}
