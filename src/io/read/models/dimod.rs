//! dimod's `BinaryQuadraticModel`, and its `to_serializable()` as JSON.

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use super::json;
use crate::io::read::{NO_LINE, Source};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Kind, Labels, Problem, Term};

const KEYS: &str = "type version use_bytes index_type bias_type num_variables num_interactions \
    variable_labels variable_type offset info linear_biases quadratic_biases quadratic_head \
    quadratic_tail";

#[derive(Deserialize)]
struct Serializable<'a> {
    variable_labels: Vec<Value>,
    variable_type: String,
    #[serde(borrow)]
    offset: &'a RawValue,
    linear_biases: Vec<&'a RawValue>,
    quadratic_biases: Vec<&'a RawValue>,
    quadratic_head: Vec<u32>,
    quadratic_tail: Vec<u32>,
}

/// A label as Python's `str` prints it.
pub(super) fn label(value: &Value) -> String {
    value.as_str().map_or_else(|| representation(value), String::from)
}

/// A label as Python's `repr` prints it; JSON arrays were tuples.
fn representation(value: &Value) -> String {
    match value {
        Value::String(text) => {
            let quote = if text.contains('\'') && !text.contains('"') { "\"" } else { "'" };
            let escaped = text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"));
            format!("{quote}{escaped}{quote}")
        }
        Value::Array(items) => {
            let items: Vec<String> = items.iter().map(representation).collect();
            format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" })
        }
        Value::Bool(true) => "True".into(),
        Value::Bool(false) => "False".into(),
        Value::Null => "None".into(),
        other => other.to_string(),
    }
}

/// The model on `count` variables. Without `labels` they are numbered from 0.
pub(super) fn model(
    vartype: &str,
    count: usize,
    labels: Option<&[Value]>,
    mut terms: Vec<Term>,
    offset: Decimal,
) -> Result<Problem, String> {
    let kind = match vartype.to_uppercase().as_str() {
        "BINARY" => Kind::Qubo,
        "SPIN" => Kind::Ising,
        other => return Err(format!("the vartype is `{}`, not BINARY or SPIN", excerpt(other))),
    };
    terms.retain(|term| !term.coefficient.is_zero());
    let numbered = Labels::Numbered { first: 0, count };
    let problem = Problem::from_terms(kind, numbered, terms).with_offset(offset);
    match labels {
        Some(labels) => problem.with_labels(labels.iter().map(label)).map_err(|e| e.to_string()),
        None => Ok(problem),
    }
}

pub(in crate::io::read) fn read_json(source: &mut Source) -> Result<Problem, Error> {
    let stored: Serializable = json::object(source, "a serialised dimod model", KEYS)?;
    let fault = |cause: String| source.error(NO_LINE, cause);
    let bias = |raw| json::number(source.text, raw, "bias");
    let (count, pairs) = (stored.variable_labels.len(), stored.quadratic_biases.len());
    if stored.linear_biases.len() != count
        || stored.quadratic_head.len() != pairs
        || stored.quadratic_tail.len() != pairs
    {
        return Err(fault("the lists of labels, biases, heads and tails differ in length".into()));
    }
    let mut terms = Vec::with_capacity(count + pairs);
    for (raw, v) in stored.linear_biases.iter().zip(0..) {
        terms.push(Term::new(v, v, bias(raw)?));
    }
    for (k, raw) in stored.quadratic_biases.iter().enumerate() {
        let (u, v) = (stored.quadratic_head[k], stored.quadratic_tail[k]);
        if u == v || u.max(v) as usize >= count {
            return Err(fault(format!("({u}, {v}) is not a pair of the {count} variables")));
        }
        terms.push(Term::new(u, v, bias(raw)?));
    }
    let (labels, offset) = (Some(&stored.variable_labels[..]), bias(stored.offset)?);
    model(&stored.variable_type, count, labels, terms, offset).map_err(fault)
}
