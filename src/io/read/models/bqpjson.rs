//! bqpjson: minimises scale·(offset + Σ linear terms + Σ quadratic terms), over spins or bits.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::json;
use crate::io::Text;
use crate::io::read::{NO_LINE, Source, constants};
use crate::io::text::excerpt;
use crate::model::{Error, Kind, Labels, Problem, Term};

const KEYS: &str = "version id description metadata solutions variable_ids variable_domain scale \
    offset linear_terms quadratic_terms";

#[derive(Deserialize)]
struct Bqpjson<'a> {
    variable_ids: Vec<i64>,
    variable_domain: String,
    #[serde(borrow)]
    scale: &'a RawValue,
    offset: &'a RawValue,
    linear_terms: Vec<LinearTerm<'a>>,
    quadratic_terms: Vec<QuadraticTerm<'a>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LinearTerm<'a> {
    id: i64,
    #[serde(borrow)]
    coeff: &'a RawValue,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct QuadraticTerm<'a> {
    id_tail: i64,
    id_head: i64,
    #[serde(borrow)]
    coeff: &'a RawValue,
}

/// Tells bqpjson from dimod's JSON.
pub(in crate::io::read) fn has_its_keys(text: &Text) -> bool {
    text.content.contains("\"variable_ids\"") && !text.content.contains("\"linear_biases\"")
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let document: Bqpjson = json::object(source, "bqpjson", KEYS)?;
    let text = source.text;
    let kind = match document.variable_domain.to_lowercase().as_str() {
        "boolean" => Kind::Qubo,
        "spin" => Kind::Ising,
        other => {
            let cause = format!("variable_domain is `{}`, not boolean or spin", excerpt(other));
            return Err(source.error(NO_LINE, cause));
        }
    };
    let index: HashMap<i64, u32> = document.variable_ids.iter().copied().zip(0..).collect();
    if index.len() != document.variable_ids.len() {
        return Err(source.error(NO_LINE, "an id stands twice in variable_ids"));
    }
    let fault = |near: &RawValue, cause: String| text.error(json::line_of(text, near), cause);
    let term = |u: i64, v: i64, coeff: &RawValue| {
        let variable = |id| {
            let unknown = || fault(coeff, format!("the id {id} is not in variable_ids"));
            index.get(&id).copied().ok_or_else(unknown)
        };
        Ok::<_, Error>(Term::new(
            variable(u)?,
            variable(v)?,
            json::number(text, coeff, "coefficient")?,
        ))
    };
    let mut terms = Vec::new();
    for &LinearTerm { id, coeff } in &document.linear_terms {
        terms.push(term(id, id, coeff)?);
    }
    for &QuadraticTerm { id_tail, id_head, coeff } in &document.quadratic_terms {
        if id_tail == id_head {
            return Err(fault(coeff, format!("a quadratic term has the id {id_tail} twice")));
        }
        terms.push(term(id_tail, id_head, coeff)?);
    }
    let labels = Labels::Named(document.variable_ids.iter().map(i64::to_string).collect());
    let offset = json::number(text, document.offset, "offset")?;
    let scale = json::number(text, document.scale, "scale")?;
    let problem = Problem::from_terms(kind, labels, terms).with_offset(offset);
    constants::scaled(problem, scale).map_err(|cause| fault(document.scale, cause))
}
