//! What stands above the edges: titles, a row of column names, or a line of counts.

use super::comments::has_banner;
use super::evidence::{self, CountMatch};
use crate::io::read::Source;
use crate::io::read::rules::headers;
use crate::io::read::rules::weights;
use crate::io::read::table::Table;
use crate::io::text::{Syntax, is_number};
use crate::model::Setting;

pub struct ColumnNames {
    pub line: usize,
    pub names: Vec<String>,
}

pub struct Top {
    /// The first row of edges.
    pub start: usize,
    pub header: Option<ColumnNames>,
}

impl Top {
    fn with_names_in(table: &Table, at: usize) -> Self {
        let row = &table.sample[at];
        let mut names: Vec<String> = row.fields.iter().map(|name| name.to_string()).collect();
        if evidence::stands_above_an_index(table, at) {
            names.insert(0, String::new());
        }
        Self { start: at + 1, header: Some(ColumnNames { line: row.line, names }) }
    }

    fn without_names(table: &Table, start: usize) -> Self {
        Self { start, header: commented_names(table, start) }
    }
}

pub fn find(source: &mut Source, table: &Table) -> Top {
    let first_edge = evidence::first_edge(table);
    let start = first_edge.unwrap_or(0);
    if source.options.header == Some(false) {
        let is_title = |at: &usize| table.sample[*at].fields.len() != table.width();
        return Top::without_names(table, (0..start).take_while(is_title).count());
    }
    let candidates = first_edge.map_or(table.sample.len(), |at| at + 1);
    if let Some(at) = (0..candidates).find(|&at| is_plain_header(source, table, at)) {
        return Top::with_names_in(table, at);
    } else if table.sample.is_empty() {
        return Top { start: 0, header: None };
    } else if start == 0 && source.options.header == Some(true) {
        return skipping(table, 0);
    } else if is_header_among_edges(source, table, start) {
        return skipping(table, start);
    }
    match start.checked_sub(1) {
        None => Top::without_names(table, 0),
        Some(above) if source.options.header == Some(true) => skipping(table, above),
        // It is a faulty edge, and must not vanish.
        Some(above) if evidence::shares_a_vertex(table, above) => Top::without_names(table, above),
        Some(above) => {
            warn_of_skipped(source, table, above);
            skipping(table, above)
        }
    }
}

/// The edges start below row `at`, which names their columns if it has a word for each.
fn skipping(table: &Table, at: usize) -> Top {
    if fits_as_names(table, at) {
        Top::with_names_in(table, at)
    } else {
        Top::without_names(table, at + 1)
    }
}

fn fits_as_names(table: &Table, at: usize) -> bool {
    let row = &table.sample[at].fields;
    let are_names = headers::are_default_names(row) || row.iter().all(|name| !is_number(name));
    let has_one_each = row.len() == table.width() || evidence::stands_above_an_index(table, at);
    are_names && row.len() >= 2 && has_one_each
}

fn warn_of_skipped(source: &mut Source, table: &Table, at: usize) {
    let row = &table.sample[at];
    let message = if row.fields.len() != table.width() {
        "skipped this line as a title or header; it makes no edge".into()
    } else if row.fields.len() == 2 {
        format!("skipped this line as a header ({} reads it as an edge)", Setting::Header.to(false))
    } else {
        format!(
            "skipped this line as a header; it makes no edge ({} confirms that)",
            Setting::Header.to(true)
        )
    };
    if !(fits_as_names(table, at) && headers::are_default_names(&row.fields)) {
        source.warn(row.line, message);
    }
}

/// Whether row `at` names the columns beyond doubt.
fn is_plain_header(source: &Source, table: &Table, at: usize) -> bool {
    let row = &table.sample[at].fields;
    if evidence::names_ends(row) {
        // `u v` among rows of letters is an edge if those vertices come up again.
        return row.len() > 2
            || source.options.header == Some(true)
            || !evidence::recurs(table, at);
    }
    let is_words = row.len() >= 2 && !row.iter().any(|field| evidence::is_weight_like(field));
    let starts_with_id = is_words
        && row.len() >= 3
        && weights::is_id_name(&row[0])
        && evidence::numbers_the_rows(table, at + 1).is_some();
    let is_above_indexed_names = is_words
        && !evidence::holds_weights(table, at + 1, 2)
        && evidence::stands_above_an_index(table, at);
    let options = source.options;
    let mut wanted = options.columns.iter().flatten().chain(&options.weight);
    let has_wanted_name = wanted.any(|name| {
        !is_number(name) && weights::position(row.iter().map(AsRef::as_ref), name).is_some()
    });
    evidence::has_blank_corner(row)
        || evidence::is_series_header(row)
        || starts_with_id
        || is_above_indexed_names
        || has_wanted_name && !row.iter().any(|field| field.starts_with('{'))
}

/// Whether row `at`, which could be an edge, is a header all the same. Any doubt gets a warning.
fn is_header_among_edges(source: &mut Source, table: &Table, at: usize) -> bool {
    let row = &table.sample[at];
    let is_alone = table.sample.len() == at + 1;
    let verdict = if is_alone {
        RowKind::Edge
    } else if headers::are_default_names(&row.fields) && is_number(&row.fields[0]) {
        judge_default_names(table, at)
    } else if row.is_numbers(row.fields.len()) {
        judge_counts(table, at)
    } else {
        judge_words(table, at)
    };
    let confirmed = source.options.header == Some(true);
    match verdict {
        RowKind::Edge => false,
        RowKind::Header => true,
        RowKind::LikelyHeader(_) if confirmed => true,
        RowKind::LikelyHeader(what) => {
            let message = format!(
                "skipped this line as {what} ({} reads it as an edge)",
                Setting::Header.to(false)
            );
            source.warn(row.line, message);
            true
        }
        RowKind::LikelyEdge(what) => {
            if !confirmed {
                let advice = format!(
                    "{} skips it, and {} confirms the edge",
                    Setting::Header.to(true),
                    Setting::Header.to(false)
                );
                source
                    .warn(row.line, format!("read this line as an edge, not as {what} ({advice})"));
            }
            // The header that the user means is this row, unless the one above will do.
            confirmed && at > 0 && !fits_as_names(table, at - 1)
        }
    }
}

/// What a row is. The text says what kind of header it would be.
enum RowKind {
    Edge,
    LikelyEdge(&'static str),
    LikelyHeader(&'static str),
    Header,
}

/// For a row `0,1` or `0,1,2`, which is also the most common first edge there is.
fn judge_default_names(table: &Table, at: usize) -> RowKind {
    const WHAT: &str = "pandas' default column names";
    let row = &table.sample[at];
    if evidence::stands_above_an_index(table, at) {
        return RowKind::LikelyHeader(WHAT);
    } else if row.fields.len() != table.width() || has_banner(table.text) {
        return RowKind::Edge;
    } else if evidence::has_named_vertices_below(table, at) {
        return RowKind::Header;
    }
    // pandas separates with spaces only when it is told to, and networkx does so by default.
    let stands_out = row.fields.len() > 3
        || evidence::is_printed_differently(table, at)
        || evidence::lists_first_pair_again(table, at);
    let is_odd_edge =
        || evidence::breaks_uniform_weights(table, at) || evidence::adds_the_only_leaf(table, at);
    let starts_at_one = || evidence::lacks_vertex_zero(table, at) && !evidence::is_path(table, at);
    if stands_out || table.is_delimited() && is_odd_edge() {
        RowKind::LikelyHeader(WHAT)
    } else if table.is_delimited() || row.fields.len() == 3 || starts_at_one() {
        RowKind::LikelyEdge(WHAT)
    } else {
        RowKind::Edge
    }
}

/// For a row of numbers, which could be `n m`, or Matrix Market's `n n m`.
fn judge_counts(table: &Table, at: usize) -> RowKind {
    const WHAT: &str = "the counts of vertices and edges";
    let row = &table.sample[at].fields;
    let is_square = row.len() == 3 && row[0] == row[1];
    match evidence::counts_the_rest(table, at) {
        CountMatch::No => RowKind::Edge,
        _ if row.len() < table.width() && all_are_wider(table, at) => RowKind::Header,
        CountMatch::Exact if row.len() == 2 || is_square => RowKind::LikelyHeader(WHAT),
        _ => RowKind::LikelyEdge(WHAT),
    }
}

fn all_are_wider(table: &Table, at: usize) -> bool {
    let width = table.sample[at].fields.len();
    table.all_from(at + 1, |row| row.len() > width)
}

/// For a row of words above more of them, where nothing but their recurrence tells.
fn judge_words(table: &Table, at: usize) -> RowKind {
    const WHAT: &str = "column names";
    let row = &table.sample[at].fields;
    let has_data = row.iter().any(|field| evidence::is_weight_like(field));
    if has_data || evidence::recurs(table, at) {
        RowKind::Edge
    } else if evidence::is_numbered_pair(table, at) || headers::are_default_names(row) {
        RowKind::LikelyHeader(WHAT)
    } else {
        RowKind::LikelyEdge(WHAT)
    }
}

/// The names in a comment just above the edges, as SNAP and `numpy.savetxt` write them.
fn commented_names(table: &Table, start: usize) -> Option<ColumnNames> {
    let first = table.sample.get(start)?;
    let comments = table.text.comments(Syntax::LABELLED);
    let comment = comments.take_while(|comment| comment.number < first.line).last()?;
    let words = comment.text.split([' ', '\t', ',', ';', '#', '%', '"']).filter(|w| !w.is_empty());
    let names: Vec<String> = words.map(String::from).collect();
    let fits = names.len() == first.fields.len()
        && names.len() > 2
        && !names.iter().any(|name| is_number(name))
        && headers::named_ends(&names).is_some_and(|[u, v]| u < v);
    fits.then_some(ColumnNames { line: comment.number, names })
}
