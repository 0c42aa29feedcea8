//! dimod's `ConstrainedQuadraticModel.to_file()`, in its version 2.
//!
//! After the magic, the version and a JSON header comes a zip archive. It holds `varinfo` with each variable's type
//! and bounds, perhaps `variable_labels.json`, `objective`, and a folder for each constraint.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use serde::Deserialize;
use serde_json::Value;
use zip::ZipArchive;

use super::dimod;
use super::unread::Unread;
use crate::io::read::stated::{Declared, StatedModel, infinity};
use crate::io::read::{NO_LINE, Source};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Monomial, Problem, Sense, StatedConstraint};
use crate::system::memory;

pub(in crate::io::read) const MAGIC: &[u8] = b"DIMODCQM";
const DAMAGED: &str = "the file is damaged";
/// The memory for each byte of the unpacked archive.
const GROWTH: usize = 16;

#[derive(Deserialize)]
struct Header {
    num_variables: usize,
    num_constraints: usize,
}

#[derive(Deserialize)]
struct ExpressionHeader {
    /// The numbers of variables and of interactions.
    shape: (usize, usize),
    dtype: String,
    itype: String,
}

/// The members of the archive, with their names in its order.
struct Members {
    names: Vec<String>,
    contents: BTreeMap<String, Vec<u8>>,
}

impl Members {
    fn unpack(source: &Source, bytes: &[u8]) -> Result<Self, Error> {
        let damaged = |cause: String| source.error(NO_LINE, format!("{DAMAGED}: {cause}"));
        let mut archive =
            ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(error.to_string()))?;
        let mut total = 0usize;
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(|error| damaged(error.to_string()))?;
            total = total.saturating_add(member.size().try_into().unwrap_or(usize::MAX));
        }
        memory::require(total.saturating_mul(GROWTH), || format!("reading {}", source.text.name))?;
        let (mut names, mut contents) = (Vec::new(), BTreeMap::new());
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(|error| damaged(error.to_string()))?;
            let name = member.name().map_err(|error| damaged(error.to_string()))?.into_owned();
            let (size, mut content) = (member.size(), Vec::new());
            // Asking for one byte more reaches the end, where the checksum is compared.
            member
                .take(size + 1)
                .read_to_end(&mut content)
                .map_err(|error| damaged(error.to_string()))?;
            if content.len() as u64 != size {
                return Err(damaged(format!("`{}` has the wrong size", excerpt(&name))));
            }
            names.push(name.clone());
            contents.insert(name, content);
        }
        Ok(Self { names, contents })
    }

    fn get(&self, name: &str) -> Result<Unread<'_>, String> {
        let content = self
            .contents
            .get(name)
            .ok_or_else(|| format!("{DAMAGED}: it has no `{}`", excerpt(name)))?;
        Ok(Unread(content))
    }

    fn text(&self, name: &str) -> Result<String, String> {
        Ok(String::from_utf8_lossy(self.get(name)?.0).into())
    }

    fn labels(&self, count: usize) -> Result<Vec<String>, String> {
        let Ok(Unread(json)) = self.get("variable_labels.json") else {
            return Ok((0..count).map(|index| index.to_string()).collect());
        };
        let labels: Vec<Value> =
            serde_json::from_slice(json).map_err(|error| format!("{DAMAGED}: {error}"))?;
        Ok(labels.iter().map(dimod::label).collect())
    }

    /// The constraint in a folder, whose name is its label as JSON.
    fn constraint(&self, folder: &str, variables: usize) -> Result<StatedConstraint, String> {
        let member = |name: &str| format!("constraints/{folder}/{name}");
        let label = serde_json::from_str(folder)
            .map_or_else(|_| folder.into(), |label| dimod::label(&label));
        let mut row = StatedConstraint { name: Some(label), ..Default::default() };
        row.terms = expression(self.get(&member("lhs"))?, variables)?;
        let limit = Some(bound(&mut self.get(&member("rhs"))?)?);
        (row.lower, row.upper) = match self.text(&member("sense"))?.as_str() {
            "<=" => (None, limit),
            ">=" => (limit, None),
            "==" => (limit, limit),
            other => return Err(format!("{DAMAGED}: `{}` is no relation", excerpt(other))),
        };
        if let Ok(mut weight) = self.get(&member("weight")) {
            let penalty =
                self.text(&member("penalty"))?.parse().map_err(|error: Error| error.to_string())?;
            row.softness = Some((weight.bias("float64")?, penalty));
        }
        Ok(row)
    }
}

/// A double, which may be infinite.
fn bound(unread: &mut Unread) -> Result<Decimal, String> {
    match f64::from_le_bytes(unread.take()?) {
        bound if bound > 1e290 => Ok(infinity()),
        bound if bound < -1e290 => Ok(infinity().negated()),
        bound => bound.try_into().map_err(|error| format!("the bound {error}")),
    }
}

/// The content of the section that is next, which must have this tag.
fn section<'a>(unread: &mut Unread<'a>, tag: &[u8; 4]) -> Result<Unread<'a>, String> {
    if &unread.take()? != tag {
        return Err(format!("{DAMAGED}: a section {} is missing", String::from_utf8_lossy(tag)));
    }
    unread.counted(if tag == b"QUAD" { "uint64" } else { "uint32" })
}

/// An expression lists its variables, and then speaks of them by their places in that list.
fn expression(mut unread: Unread, variables: usize) -> Result<Vec<Monomial>, String> {
    if &unread.take()? != b"DIMODEXPR" || unread.take::<2>()?[0] != 2 {
        return Err(format!("{DAMAGED}: an expression has no header of version 2"));
    }
    let ExpressionHeader { shape: (count, interactions), dtype, itype } = unread.json()?;
    let unknown = || format!("{DAMAGED}: an expression has an unknown variable");
    let (mut listed, mut indices) = (section(&mut unread, b"INDX")?, Vec::new());
    for _ in 0..count {
        let index =
            Some(listed.index(&itype)?).filter(|&index| index < variables).ok_or_else(unknown)?;
        indices.push(index as u32);
    }
    let mut terms = vec![Monomial::new(section(&mut unread, b"OFFS")?.bias(&dtype)?, &[])];
    let mut linear = section(&mut unread, b"LINB")?;
    for &index in &indices {
        terms.push(Monomial::new(linear.bias(&dtype)?, &[index]));
    }
    let mut quadratic = section(&mut unread, b"QUAD")?;
    for _ in 0..interactions {
        let mut variable = || indices.get(quadratic.index(&itype)?).copied().ok_or_else(unknown);
        let factors = [variable()?, variable()?];
        terms.push(Monomial::new(quadratic.bias(&dtype)?, &factors));
    }
    Ok(terms)
}

fn model<'a>(
    members: &Members,
    header: &Header,
    labels: &'a [String],
) -> Result<StatedModel<'a>, String> {
    const TYPES: [Declared; 4] =
        [Declared::Binary, Declared::Spin, Declared::Integer, Declared::Continuous];
    let (mut model, count) = (StatedModel::default(), header.num_variables);
    labels.iter().for_each(|label| _ = model.variable(label, NO_LINE));
    if model.variables.len() != count || labels.len() != count {
        return Err(format!("the {count} variables need labels that differ when they are printed"));
    }
    let mut described = section(&mut members.get("varinfo")?, b"VTYP")?;
    for variable in &mut model.variables {
        let [code] = described.take()?;
        variable.declared = *TYPES.get(usize::from(code)).ok_or(DAMAGED)?;
        (variable.lower, variable.upper) = (bound(&mut described)?, bound(&mut described)?);
    }
    model.objective = expression(members.get("objective")?, count)?;
    let folders = members
        .names
        .iter()
        .filter_map(|name| name.strip_prefix("constraints/")?.strip_suffix("/lhs"));
    model.rows =
        folders.map(|folder| members.constraint(folder, count)).collect::<Result<_, _>>()?;
    if model.rows.len() != header.num_constraints {
        return Err(format!("{DAMAGED}: its header gives {} constraints", header.num_constraints));
    }
    Ok(model)
}

fn header(unread: &mut Unread) -> Result<Header, String> {
    if unread.take::<8>()? != MAGIC {
        return Err("this is not what dimod's ConstrainedQuadraticModel.to_file() writes".into());
    }
    match unread.take()? {
        [2, _] => unread.json(),
        [major, minor] => Err(format!(
            "this is version {major}.{minor} of dimod's file, and only 2 can be read; load it with \
             dimod 0.12.13 or later, and save it again"
        )),
    }
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let fault = |cause| source.error(NO_LINE, cause);
    let bytes = if source.bytes.is_empty() { source.text.content.as_bytes() } else { source.bytes };
    let header = header(&mut Unread(bytes)).map_err(fault)?;
    let members = Members::unpack(source, bytes)?;
    // Each variable has more than a byte there, so a false count asks for no memory.
    if members.get("varinfo").map_err(fault)?.0.len() < header.num_variables {
        return Err(fault(DAMAGED.into()));
    }
    let labels = members.labels(header.num_variables).map_err(fault)?;
    model(&members, &header, &labels).map_err(fault)?.finish(source, Sense::Minimize)
}
