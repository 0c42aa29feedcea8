//! dimod's `BinaryQuadraticModel.to_file()`, in its versions 1 and 2.
//!
//! After the magic and the version come a JSON header, the offset, a start and a bias for each
//! variable, and then each variable's neighbours with their biases, so that every interaction is
//! there twice. Version 1 has the labels in its header, and version 2 in a last section `VARS`.

use serde::Deserialize;
use serde_json::Value;

use super::dimod;
use super::unread::Unread;
use crate::io::read::{NO_LINE, Source};
use crate::model::{Error, MAX_TERMS, MAX_VARIABLES, Problem, Term};

pub(in crate::io::read) const MAGIC: &[u8] = b"DIMODBQM";

#[derive(Deserialize)]
struct Description {
    /// The numbers of variables and of interactions.
    shape: (usize, usize),
    /// NumPy's names for the types of a bias, of a variable's index and of a neighbourhood's start.
    dtype: String,
    itype: String,
    ntype: String,
    vartype: String,
    variables: Value,
}

fn terms(unread: &mut Unread, description: &Description) -> Result<Vec<Term>, String> {
    const DAMAGED: &str = "the file is damaged: its neighbourhoods do not agree with each other";
    let Description { shape: (count, interactions), dtype, itype, ntype, .. } = description;
    if *count > MAX_VARIABLES || *interactions > MAX_TERMS {
        return Err(format!("more than {MAX_VARIABLES} variables or {MAX_TERMS} interactions"));
    }
    let (mut terms, mut starts) = (Vec::new(), Vec::new());
    for v in 0..*count as u32 {
        starts.push(unread.index(ntype)?);
        terms.push(Term::new(v, v, unread.bias(dtype)?));
    }
    starts.push(2 * interactions);
    if starts[0] != 0 || !starts.is_sorted() {
        return Err(DAMAGED.into());
    }
    for (v, range) in starts.windows(2).enumerate() {
        for _ in range[0]..range[1] {
            let (u, bias) = (unread.index(itype)?, unread.bias(dtype)?);
            if u == v || u >= *count {
                return Err(DAMAGED.into());
            } else if u < v {
                terms.push(Term::new(u as u32, v as u32, bias));
            }
        }
    }
    if terms.len() == count + interactions { Ok(terms) } else { Err(DAMAGED.into()) }
}

fn decode(bytes: &[u8]) -> Result<Problem, String> {
    let mut unread = Unread(&bytes[MAGIC.len()..]);
    let [major, minor] = unread.take()?;
    if !(1..=2).contains(&major) {
        return Err(format!(
            "this is version {major}.{minor} of dimod's file; 1 and 2 can be read"
        ));
    }
    let description: Description = unread.json()?;
    let offset = unread.bias(&description.dtype)?;
    let terms = terms(&mut unread, &description)?;
    let labels: Option<Vec<Value>> = match description.variables {
        Value::Array(labels) => Some(labels),
        Value::Bool(false) => None,
        _ if &unread.take()? == b"VARS" => Some(unread.json()?),
        _ => return Err("the file is damaged: its labels are missing".into()),
    };
    if !unread.0.is_empty() {
        return Err("the file goes on after the model's end".into());
    }
    dimod::model(&description.vartype, description.shape.0, labels.as_deref(), terms, offset)
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    decode(source.bytes).map_err(|cause| source.error(NO_LINE, cause))
}
