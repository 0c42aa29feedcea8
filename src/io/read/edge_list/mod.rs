//! Edge lists with any labels, as spreadsheets, pandas, R and networkx write them.
//!
//! `evidence` establishes facts about the rows. From those `top` decides where the edges start,
//! and `columns` where their ends and weights stand.

mod columns;
mod comments;
mod dictionary;
mod evidence;
mod top;

use std::borrow::Cow;

pub(super) use comments::has_banner;
pub(super) use evidence::{has_named_vertices_below, names_ends};

use super::attributes::Attributes;
use super::entries::{Entries, Meaning};
use super::names::{Names, label, whole};
use super::rules::weights::Carrier;
use super::rules::{Listing, plain};
use super::table::Table;
use super::{NO_LINE, Source, with_advice};
use crate::io::format::extension;
use crate::io::text::{TextRows, is_number};
use crate::model::{Error, Kind, Problem, Setting};
use columns::Columns;
use top::Top;

/// What a column of couplings or of a QUBO's entries is called.
const COEFFICIENT_NAMES: [&str; 7] = ["j", "jij", "q", "qij", "bias", "coupling", "coefficient"];

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    if source.text.lines().next().is_none() {
        return Err(source.error(1, "the file is empty"));
    }
    let table = Table::new(source.text)?;
    let top = top::find(source, &table);
    let columns = columns::choose(source, &table, &top)?;
    let sides_apart = comments::sides_share_labels(&table, top.start, columns.ends);

    let mut rows = table.rows_from(top.start);
    let (mut entries, mut names) = (Entries::default(), Names::default());
    let (mut attributes, mut has_attributes) = (Attributes::default(), false);
    while rows.advance()? {
        if rows.fields.len() > columns.width {
            let error = rows.mismatch(&format!("at most {} columns", columns.width));
            let columns = Setting::Columns.to([1, 2, 3]);
            return Err(with_advice(error, format!("{columns} chooses the ends and the weight")));
        }
        let mut vertex = |end: usize, side: &str| {
            let label = end_label(&rows, columns.ends[end])?;
            names.index(&rows, if sides_apart { format!("{side}{label}").into() } else { label })
        };
        let ends = (vertex(0, "L")?, vertex(1, "R")?);
        let field = columns.weight.and_then(|k| rows.fields.get(k));
        let weight = if let Some(dictionary) = field.filter(|field| field.starts_with('{')) {
            add_attributes(&rows, dictionary.clone(), entries.len(), &mut attributes)?;
            has_attributes = true;
            source.options.missing_weight.unwrap_or(1.into())
        } else {
            entries.weight(source, &rows, columns.weight)?
        };
        entries.push(source, rows.line, ends, weight)?;
    }
    if has_attributes {
        attributes.weigh(source, &mut entries, Carrier::Networkx, |_| None)?;
    } else if columns.weight_is_named {
        entries.require_weights(source)?;
    }
    comments::check_for_edges(source, &names)?;
    doubt_stray_rows(source, &table, &top);
    if entries.len() == 0 {
        source.warn(NO_LINE, "the file has no edges, which is a graph without vertices");
    }

    let could_be_model = could_be_model(source, &table, &top, &columns, &entries);
    let labels = names.finish(&mut entries);
    let meaning = Meaning::of(source.options.kind, Listing::List);
    let problem = entries.finish(source, meaning, labels, None)?;
    if could_be_model {
        let message = format!(
            "read as a graph, for its maximum cut; if these are couplings with dimod's signs give \
             {}, for a QUBO {}, or {} to confirm the graph",
            Setting::Kind.to(Kind::Ising),
            Setting::Kind.to(Kind::Qubo),
            Setting::Kind.to(Kind::MaxCut)
        );
        source.warn(NO_LINE, message);
    }
    Ok(problem)
}

/// Warns of rows among the edges that a spreadsheet or a script may have left there.
fn doubt_stray_rows(source: &mut Source, table: &Table, top: &Top) {
    let strays = [
        (evidence::row_of_totals(table, top.start), "a row of totals"),
        (evidence::repeated_header(table, top.start), "a repeated header"),
    ];
    for (line, what) in strays {
        if let Some(line) = line {
            let message = format!("read this line as an edge; if it is {what}, delete it");
            source.warn(line, message);
        }
    }
}

fn end_label<'a>(rows: &TextRows<'a>, k: usize) -> Result<Cow<'a, str>, Error> {
    match rows.fields.get(k).filter(|field| !field.is_empty()) {
        Some(field) => label(rows, field),
        None => Err(rows.mismatch("two vertices and perhaps a weight")),
    }
}

fn add_attributes<'a>(
    rows: &TextRows,
    field: Cow<'a, str>,
    edge: usize,
    attributes: &mut Attributes<'a>,
) -> Result<(), Error> {
    let malformed = || rows.mismatch("attributes as in `{'weight': 7}`");
    match field {
        Cow::Borrowed(text) => {
            for (name, value) in dictionary::parse(text).ok_or_else(malformed)? {
                attributes.add(edge, name.into(), value.into());
            }
        }
        Cow::Owned(text) => {
            for (name, value) in dictionary::parse(&text).ok_or_else(malformed)? {
                attributes.add(edge, name.to_owned().into(), value.to_owned().into());
            }
        }
    }
    Ok(())
}

/// Whether this could be an Ising list or a QUBO, `i j v` by number, with nothing to say that it is
/// a graph. Spreadsheets hold all sorts of lists, so there it takes a negative weight too.
fn could_be_model(
    source: &Source,
    table: &Table,
    top: &Top,
    columns: &Columns,
    entries: &Entries,
) -> bool {
    let options = source.options;
    let (Some(weight), Some(first)) = (columns.weight, table.sample.get(top.start)) else {
        return false;
    };
    let is_triplet = first.fields.len() == 3
        && columns
            .ends
            .iter()
            .all(|&k| first.fields.get(k).is_some_and(|end| whole(end).is_some()))
        && first.fields.get(weight).is_some_and(|field| is_number(field));
    let name = top.header.as_ref().and_then(|header| header.names.get(weight));
    let in_spreadsheet = ["csv", "tsv"].contains(&extension(source.text.name.as_ref()).as_str());
    let is_untold = match name.filter(|name| !is_number(name)) {
        Some(name) => COEFFICIENT_NAMES.contains(&plain(name).as_str()),
        None => source.presumed_graph || in_spreadsheet && entries.has_negative_weight(),
    };
    options.kind.is_none() && options.format.is_none() && is_triplet && is_untold
}
