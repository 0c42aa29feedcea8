//! What the rows of a list show about its layout. Each function establishes one fact, and decides
//! nothing. `at` is the row in question, and `start` the first row of edges.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::io::read::names::whole;
use crate::io::read::rules::headers::{are_default_names, named_ends};
use crate::io::read::rules::plain;
use crate::io::read::table::Table;
use crate::io::text::is_number;

/// Unix time from 1985 to 2049, in seconds.
const UNIX_TIME: std::ops::Range<i64> = 500_000_000..2_500_000_000;
/// Fewer rows than this show a pattern by chance.
const PATTERN: usize = 3;

type Field<'a> = Cow<'a, str>;

/// A number, or networkx's `{'weight': 7}`.
pub fn is_weight_like(field: &str) -> bool {
    is_number(field) || field.starts_with('{')
}

/// Whether `row` has names for both ends, and no data.
pub fn names_ends(row: &[Field]) -> bool {
    !row.iter().any(|field| is_weight_like(field)) && named_ends(row).is_some()
}

/// Whether `row` is what pandas writes above a Series of pairs: `,,0` or `level_0,level_1,0`.
pub fn is_series_header(row: &[Field]) -> bool {
    let [.., first, second, last] = row else { return false };
    let ends = [plain(first), plain(second)];
    let unnamed = first.is_empty() && second.is_empty();
    let known = ends == ["level0", "level1"] || ends == ["source", "target"];
    row.len() <= 4 && (last == "0" && (unnamed || known) || unnamed && !is_number(last))
}

/// Whether `row` is names after a blank corner, as pandas and R write above an index.
pub fn has_blank_corner(row: &[Field]) -> bool {
    let [corner, names @ ..] = row else { return false };
    let are_words = names.iter().all(|name| !name.is_empty() && !is_weight_like(name));
    corner.is_empty() && names.len() >= 2 && (are_words || are_default_names(names))
}

/// The first row of the sample that looks like the edges below it.
pub fn first_edge(table: &Table) -> Option<usize> {
    let (sample, width) = (&table.sample, table.width());
    let weighted = sample.iter().any(|row| row.fields.len() == 3 && is_weight_like(&row.fields[2]));
    let mut lower_half = sample[sample.len() / 2..].iter();
    let numbered = lower_half.all(|row| row.fields.iter().take(2).all(|field| is_number(field)));
    sample.iter().position(|row| match &row.fields[..] {
        [u, v, ..] if is_number(u) && is_number(v) => true,
        [_, _, weight] => is_weight_like(weight),
        [_, _] => !numbered && !weighted,
        wide => wide.len() == width && width > 3 && wide.iter().any(|field| is_weight_like(field)),
    })
}

/// Whether a field of row `at` comes up again below it, as a vertex would and a name would not.
pub fn recurs(table: &Table, at: usize) -> bool {
    let names = &table.sample[at].fields;
    table.any_from(at + 1, |row| row.iter().any(|field| names.contains(field)))
}

/// Whether row `at` starts with a vertex of the edges just below it.
pub fn shares_a_vertex(table: &Table, at: usize) -> bool {
    let row = &table.sample[at].fields;
    let mut ends = table.sample_from(at + 1).iter().flat_map(|edge| edge.fields.iter().take(2));
    row.len() > 1 && ends.any(|end| row[..2].contains(end))
}

/// Whether row `at` is a pair such as `person1,person2`, whose stem no other label has.
pub fn is_numbered_pair(table: &Table, at: usize) -> bool {
    let [first, second] = &table.sample[at].fields[..] else { return false };
    let Some(stem) = first.strip_suffix('1') else { return false };
    second.strip_suffix('2') == Some(stem)
        && stem.starts_with(char::is_alphabetic)
        && table.sample.len() > at + 1
        && table.all_from(at + 1, |row| row.iter().all(|label| !label.starts_with(stem)))
}

/// How many vertices the edges from `start` on have, and the largest if all are whole numbers.
fn tally(table: &Table, start: usize) -> (i64, Option<i64>) {
    let (mut vertices, mut largest) = (HashSet::new(), Some(0));
    table.for_each_from(start, |row| {
        for end in row.iter().take(2) {
            vertices.insert(end.clone());
            largest = largest.zip(whole(end)).map(|(largest, vertex)| vertex.max(largest));
        }
    });
    (vertices.len() as i64, largest)
}

/// How well a row's numbers match the counts of the rows below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountMatch {
    No,
    /// It has the number of edges, and room for the vertices.
    Loose,
    /// It has the number of edges and that of the vertices.
    Exact,
}

/// Whether row `at` is `n m` or `n … m` for the n vertices and m edges below it.
pub fn counts_the_rest(table: &Table, at: usize) -> CountMatch {
    let fields = &table.sample[at].fields;
    let numbers: Option<Vec<i64>> = fields.iter().map(|field| whole(field)).collect();
    let Some(&[vertices, edges] | &[vertices, _, edges]) = numbers.as_deref() else {
        return CountMatch::No;
    };
    if vertices < 2 || edges < 1 {
        return CountMatch::No;
    }
    let listed = table.rows_below(at) as i64;
    // Only a row that cannot be an edge is trusted to count each of two directions as a half.
    let halves = fields.len() < table.width() && listed == edges.saturating_mul(2);
    if listed != edges && !halves {
        return CountMatch::No;
    }
    let (distinct, largest) = tally(table, at + 1);
    if vertices == distinct || largest == Some(vertices) {
        CountMatch::Exact
    } else if vertices > distinct && largest.is_none_or(|largest| largest < vertices) {
        CountMatch::Loose
    } else {
        CountMatch::No
    }
}

/// Whether the vertices below row `at` are names, so that numbers in that row are none of them.
pub fn has_named_vertices_below(table: &Table, at: usize) -> bool {
    let are_names = |row: &[Field]| row.iter().take(2).all(|end| !is_number(end));
    table.sample.len() > at + 1 && table.all_from(at + 1, are_names)
}

/// Whether a column is printed as floats throughout, such as `5.0`, and row `at` breaks that.
pub fn is_printed_differently(table: &Table, at: usize) -> bool {
    let mut columns = 0..table.sample[at].fields.len();
    columns.any(|k| {
        let mut has_whole_float = false;
        let all_floats = table.all_from(at + 1, |row| {
            has_whole_float |= row.get(k).is_some_and(|field| field.ends_with(".0"));
            row.get(k).is_some_and(|field| field.contains(['.', 'e']))
        });
        all_floats && has_whole_float
    })
}

/// Whether the edge 0–1 is listed below row `at`, in a list that repeats no other.
pub fn lists_first_pair_again(table: &Table, at: usize) -> bool {
    let is_first_pair = |row: &[Field]| row.len() >= 2 && row[0] == "0" && row[1] == "1";
    let mut pairs = HashSet::new();
    table.any_from(at + 1, is_first_pair)
        && table.all_from(at + 1, |row| pairs.insert(row[..row.len().min(2)].to_vec()))
}

/// Whether all edges below row `at` have one weight, and that row has another.
pub fn breaks_uniform_weights(table: &Table, at: usize) -> bool {
    let below = table.sample_from(at + 1);
    let Some(weight) = below.first().and_then(|row| row.fields.get(2)) else { return false };
    below.len() >= PATTERN
        && table.sample[at].fields.get(2) != Some(weight)
        && table.all_from(at + 1, |row| row.get(2) == Some(weight))
}

/// Whether no edge below row `at` has the vertex 0, as in a graph that is numbered from 1.
pub fn lacks_vertex_zero(table: &Table, at: usize) -> bool {
    table.all_from(at + 1, |row| row.iter().take(2).all(|end| end != "0"))
}

/// Whether the edge 0–1 would hang the only leaf on the graph below row `at`.
pub fn adds_the_only_leaf(table: &Table, at: usize) -> bool {
    if !lacks_vertex_zero(table, at) {
        return false;
    }
    let mut degrees: HashMap<Field, usize> = HashMap::new();
    table.for_each_from(at + 1, |row| {
        for end in row.iter().take(2) {
            *degrees.entry(end.clone()).or_default() += 1;
        }
    });
    degrees.len() >= PATTERN && degrees.values().all(|&degree| degree >= 2)
}

/// The number that the first column counts up from, if it numbers the rows from 0 or from 1.
pub fn numbers_the_rows(table: &Table, start: usize) -> Option<i64> {
    let first =
        whole(&table.sample.get(start)?.fields[0]).filter(|first| (0..=1).contains(first))?;
    let mut numbers = first..;
    table.all_from(start, |row| whole(&row[0]) == numbers.next()).then_some(first)
}

/// Whether the first two columns are a path or a cycle, which numbers its rows by nature.
pub fn is_path(table: &Table, start: usize) -> bool {
    let mut other_steps = 0;
    table.all_from(start, |row| {
        let step = match row {
            [u, v, ..] => whole(u).zip(whole(v)).and_then(|(u, v)| v.checked_sub(u)),
            _ => None,
        };
        other_steps += usize::from(step != Some(1));
        other_steps <= 1
    })
}

/// Whether row `at` is one field short of the rows below it because their first, which counts
/// them, has no name. R's `write.table` does that, and so does pandas between spaces.
pub fn stands_above_an_index(table: &Table, at: usize) -> bool {
    let (header, start) = (&table.sample[at], at + 1);
    if header.fields.len() < 2 || header.fields.len() + 1 != table.width() {
        return false;
    }
    let is_rs = header.raw.starts_with('"') || header.fields[0] == "V1";
    has_quoted_row_names(table, start)
        || match numbers_the_rows(table, start) {
            Some(1) if is_rs => true,
            Some(0) => table.sample.len() >= start + PATTERN && !is_path(table, start),
            _ => false,
        }
}

/// Whether each row starts with a number of its own in quotes and goes on without: R's row names.
pub fn has_quoted_row_names(table: &Table, start: usize) -> bool {
    let body = table.sample_from(start);
    let is_quoted = |raw: &str| raw.starts_with('"');
    let has_bare_field = |raw: &str, fields: usize| raw.matches('"').count() < 2 * fields;
    let mut seen = HashSet::new();
    !body.is_empty()
        && body.iter().all(|row| is_quoted(row.raw))
        && body.iter().all(|row| has_bare_field(row.raw, row.fields.len()))
        && table.all_from(start, |row| whole(&row[0]).is_some() && seen.insert(row[0].clone()))
}

/// Whether column `k` holds numbers or attributes. If it starts blank, the whole file is asked.
pub fn holds_weights(table: &Table, start: usize, k: usize) -> bool {
    let is_filled = |field: &&Field| !field.is_empty();
    let cells = table.sample_from(start).iter().filter_map(|row| row.fields.get(k));
    if cells.clone().any(|cell| is_filled(&cell)) {
        cells.clone().any(|cell| is_weight_like(cell))
    } else {
        table.any_from(start, |row| row.get(k).is_some_and(|cell| is_weight_like(cell)))
    }
}

/// Whether column `k` holds nothing but Unix times, in seconds or a finer unit.
pub fn holds_dates(table: &Table, start: usize, k: usize) -> bool {
    let is_time = |field: &Field| {
        let seconds = field.split('.').next().and_then(whole);
        let units = [1, 1_000, 1_000_000, 1_000_000_000];
        seconds.is_some_and(|time| units.iter().any(|unit| UNIX_TIME.contains(&(time / unit))))
    };
    table.sample.len() > start && table.all_from(start, |row| row.get(k).is_some_and(is_time))
}

/// Whether column `k` could be vertices, in enough rows to tell: whole numbers from 0 that the
/// column before it has too.
pub fn holds_vertices(table: &Table, start: usize, k: usize) -> bool {
    let (mut before, mut own) = (HashSet::new(), HashSet::new());
    let all_whole = table.all_from(start, |row| {
        before.extend(row.get(k - 1).and_then(|field| whole(field)));
        let vertex = row.get(k).and_then(|field| field.parse::<u32>().ok());
        own.extend(vertex.map(i64::from));
        vertex.is_some()
    });
    all_whole && table.sample.len() >= start + PATTERN && own.len() > 1 && !own.is_disjoint(&before)
}

/// The line of a last row that is called `Total` or the like, as no vertex above it is.
pub fn row_of_totals(table: &Table, start: usize) -> Option<usize> {
    const NAMES: [&str; 5] = ["total", "totals", "grand total", "sum", "subtotal"];
    let is_name = |field: &str| NAMES.iter().any(|name| field.eq_ignore_ascii_case(name));
    let last = table.text.last_line().trim_start_matches('"');
    if !is_name(last.split([',', ';', '\t', '"', ':']).next()?) && !is_name(last.split(' ').next()?)
    {
        return None;
    }
    let mut rows = table.rows_from(start);
    while let Ok(true) = rows.advance() {
        if rows.fields.iter().any(|field| is_name(field.trim_end_matches(':'))) {
            return (rows.remaining() == 0).then_some(rows.line);
        }
    }
    None
}

/// The line on which a header that names the ends comes again, as it does in files that were joined.
pub fn repeated_header(table: &Table, start: usize) -> Option<usize> {
    let header = table.sample.iter().take(start + 1).find(|row| names_ends(&row.fields))?;
    let mut lines = table.text.lines().filter(|line| line.number > header.line);
    lines.find(|line| line.text == header.raw).map(|line| line.number)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Text;

    fn on<T>(content: &str, evidence: impl Fn(&Table, usize) -> T) -> T {
        let text = Text::new("a.csv".into(), content.into(), None).unwrap();
        evidence(&Table::new(&text).unwrap(), 0)
    }

    #[test]
    fn a_count_line_has_both_counts() {
        assert_eq!(on("3,2\n1,2\n1,3", counts_the_rest), CountMatch::Exact);
        assert_eq!(on("3,2\na,b,1\nb,a,1\nb,c,1\nc,b,1", counts_the_rest), CountMatch::Exact);
        assert_eq!(on("9,2\n1,2\n1,3", counts_the_rest), CountMatch::Loose);
        assert_eq!(on("3,2\n1,2\n4,5", counts_the_rest), CountMatch::No);
        assert_eq!(on("3,1\n1,2\n1,3", counts_the_rest), CountMatch::No);
    }

    #[test]
    fn default_names_stand_out_from_the_edges() {
        assert!(on("0,1,2\na,b,2", has_named_vertices_below));
        assert!(on("0,1,2\n1,2,5.0\n2,3,0.5", is_printed_differently));
        assert!(!on("0,1,2\n1,2,5.5\n2,3,0.5", is_printed_differently));
        assert!(on("0,1\n0,1\n1,2", lists_first_pair_again));
        assert!(!on("0,1\n0,1\n1,2\n1,2", lists_first_pair_again));
        assert!(on("0,1,2\n1,2,5\n2,3,5\n3,0,5", breaks_uniform_weights));
        assert!(!on("0,1,2\n1,2,2\n2,3,2\n3,0,2", breaks_uniform_weights));
        assert!(on("0,1\n1,2\n2,3\n3,1", adds_the_only_leaf));
        assert!(!on("0,1\n1,2\n2,3\n3,4", adds_the_only_leaf));
    }

    #[test]
    fn an_index_is_told_from_a_column_of_vertices() {
        assert_eq!(on("0,5,7\n1,7,9", numbers_the_rows), Some(0));
        assert_eq!(on("1,5\n1,7", numbers_the_rows), None);
        assert!(on("1,2\n2,3\n3,1", is_path));
        assert!(!on("0,5,7\n1,7,9", is_path));
        assert!(on("\"4\",5,7\n\"9\",7,9", has_quoted_row_names));
        assert!(!on("\"1\",\"5\",\"7\"\n\"2\",\"7\",\"9\"", has_quoted_row_names));
    }

    #[test]
    fn times_are_told_from_weights() {
        let dates = |table: &Table, start| holds_dates(table, start, 2);
        assert!(on("a,b,1700000000\nb,c,1700000050123", dates));
        assert!(!on("a,b,1700000000\nb,c,7", dates));
    }
}
