//! What the JSON formats share. Numbers stay as text, so that they are read exactly.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::io::Text;
use crate::io::read::Source;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error};

/// The line on which `raw`, a part of `text`, starts.
pub(super) fn line_of(text: &Text, raw: &RawValue) -> usize {
    let before = raw.get().as_ptr() as usize - text.content.as_ptr() as usize;
    1 + text.content[..before].matches('\n').count()
}

pub(super) fn number(text: &Text, raw: &RawValue, what: &str) -> Result<Decimal, Error> {
    Decimal::read(raw.get()).map_err(|cause| {
        text.error(line_of(text, raw), format!("the {what} `{}` {cause}", excerpt(raw.get())))
    })
}

/// Reads the object that is `what`, and warns if it has keys other than the `known` ones.
pub(super) fn object<'a, T: Deserialize<'a>>(
    source: &mut Source<'a>,
    what: &str,
    known: &str,
) -> Result<T, Error> {
    let text = source.text;
    let fault = |error: serde_json::Error| text.error(error.line(), format!("not {what}: {error}"));
    let object = serde_json::from_str(&text.content).map_err(fault)?;
    let mut keys: BTreeMap<String, &RawValue> =
        serde_json::from_str(&text.content).map_err(fault)?;
    keys.retain(|key, _| !known.split(' ').any(|known| known == key));
    if let Some(first) = keys.values().next() {
        let names = excerpt(&keys.keys().cloned().collect::<Vec<_>>().join("`, `"));
        let message = format!("ignored the unknown key(s) `{names}`; the value leaves them out");
        source.warn(line_of(text, first), message);
    }
    Ok(object)
}
