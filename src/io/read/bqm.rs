//! dimod's `BinaryQuadraticModel.to_serializable()`, as JSON.

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use super::Source;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Kind, Labels, Problem, Term};

/// Numbers stay as text, so that they are read exactly.
#[derive(Deserialize)]
struct Model<'a> {
    variable_labels: Vec<Value>,
    variable_type: String,
    #[serde(borrow)]
    offset: &'a RawValue,
    linear_biases: Vec<&'a RawValue>,
    quadratic_biases: Vec<&'a RawValue>,
    quadratic_head: Vec<u32>,
    quadratic_tail: Vec<u32>,
}

/// A label as Python prints it; JSON arrays were tuples.
fn label(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            format!("({})", items.iter().map(label).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let text = source.text;
    let model: Model = serde_json::from_str(&text.content).map_err(|error| {
        text.error(error.line(), format!("not a serialised dimod model: {error}"))
    })?;
    let fault = |cause: String| Error::in_file(&text.name, cause);
    let number = |raw: &RawValue| {
        Decimal::read(raw.get()).map_err(|cause| {
            let before = raw.get().as_ptr() as usize - text.content.as_ptr() as usize;
            let line = 1 + text.content[..before].matches('\n').count();
            text.error(line, format!("the bias `{}` {cause}", excerpt(raw.get())))
        })
    };
    let kind = match model.variable_type.to_uppercase().as_str() {
        "BINARY" => Kind::Qubo,
        "SPIN" => Kind::Ising,
        other => {
            return Err(fault(format!(
                "variable_type is `{}`, not BINARY or SPIN",
                excerpt(other)
            )));
        }
    };
    let (count, pairs) = (model.variable_labels.len(), model.quadratic_biases.len());
    if model.linear_biases.len() != count
        || model.quadratic_head.len() != pairs
        || model.quadratic_tail.len() != pairs
    {
        return Err(fault("the lists of labels, biases, heads and tails differ in length".into()));
    }
    let mut terms = Vec::with_capacity(count + pairs);
    for (bias, v) in model.linear_biases.iter().zip(0..) {
        terms.push(Term::new(v, v, number(bias)?));
    }
    for ((bias, &u), &v) in
        model.quadratic_biases.iter().zip(&model.quadratic_head).zip(&model.quadratic_tail)
    {
        if u == v || u.max(v) as usize >= count {
            return Err(fault(format!("({u}, {v}) is not a pair of the {count} variables")));
        }
        terms.push(Term::new(u, v, number(bias)?));
    }
    terms.retain(|term| !term.coefficient.is_zero());
    let problem = Problem::from_terms(kind, Labels::Numbered { first: 0, count }, terms);
    let labels = model.variable_labels.iter().map(label);
    problem
        .with_offset(number(model.offset)?)
        .with_labels(labels)
        .map_err(|error| fault(error.to_string()))
}
