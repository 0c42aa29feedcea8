//! Which columns hold the two ends of an edge, and which its weight.

use super::evidence;
use super::top::Top;
use crate::io::read::Source;
use crate::io::read::rules::headers;
use crate::io::read::rules::plain;
use crate::io::read::rules::weights::{self, Candidate, Carrier};
use crate::io::read::table::Table;
use crate::io::text::excerpt;
use crate::model::{Error, Setting};

fn numbers_the_rows() -> String {
    format!(
        "read the first column as vertices, though it numbers the rows ({} leaves it out, and {} \
         confirms it)",
        Setting::Columns.to([2, 3]),
        Setting::Columns.to([1, 2, 3])
    )
}

pub struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// Whether the column is called the weight, so that it must not be blank.
    pub weight_is_named: bool,
    /// The most fields that a row may have.
    pub width: usize,
}

pub fn choose(source: &mut Source, table: &Table, top: &Top) -> Result<Columns, Error> {
    let line = table.sample.get(top.start).map_or(1, |row| row.line);
    let names = top.header.as_ref().map_or(&[][..], |header| &header.names);
    let mut chooser = Chooser {
        table,
        start: top.start,
        line: top.header.as_ref().map_or(line, |header| header.line),
        names,
        source,
    };
    if let Some(given) = &chooser.source.options.columns {
        return chooser.as_given(given);
    }
    let indexed = chooser.has_named_index();
    let names = &chooser.names[usize::from(indexed)..];
    if names.is_empty() || headers::are_default_names(names) {
        let indexed = indexed || chooser.has_unnamed_index();
        chooser.by_position(usize::from(indexed))
    } else {
        chooser.by_name(indexed)
    }
}

struct Chooser<'a, 's> {
    source: &'a mut Source<'s>,
    table: &'a Table<'a>,
    /// The first row of edges.
    start: usize,
    /// The line of the header, or else of the first edge.
    line: usize,
    /// Empty if there is no header.
    names: &'a [String],
}

impl Chooser<'_, '_> {
    fn width(&self) -> usize {
        self.names.len().max(self.table.width())
    }

    /// The column of this name, or of this number from 1.
    fn column(&self, name: &str) -> Option<usize> {
        match name.trim().parse::<usize>() {
            Ok(number) => {
                let widest = self.table.sample.iter().map(|row| row.fields.len()).max();
                number.checked_sub(1).filter(|&k| k < self.width().max(widest.unwrap_or(0)))
            }
            Err(_) => weights::position(self.names.iter().map(String::as_str), name),
        }
    }

    fn required_column(&self, name: &str) -> Result<usize, Error> {
        self.column(name).ok_or_else(|| {
            let (name, width) = (excerpt(name), self.width());
            let cause =
                format!("there is no column `{name}`; give a name, or a number from 1 to {width}");
            self.source.error(self.line, cause)
        })
    }

    /// The column that the option `weight` chooses. A name may be that of an attribute in a column of `{…}`.
    fn given_weight(&self, name: &str) -> Result<Option<usize>, Error> {
        let mut rows = self.table.sample_from(self.start).iter();
        let attributes = rows.find_map(|row| row.fields.iter().position(|f| f.starts_with('{')));
        match self.column(name).or(attributes) {
            None if name.eq_ignore_ascii_case("none") => Ok(None),
            None => self.required_column(name).map(Some),
            found => Ok(found),
        }
    }

    /// `ends`, with the weight that the user chose; they have seen the other columns.
    fn with_given_weight(&self, ends: [usize; 2], name: Option<&str>) -> Result<Columns, Error> {
        let weight = name.map(|name| self.given_weight(name)).transpose()?.flatten();
        if ends[0] == ends[1] || weight.is_some_and(|weight| ends.contains(&weight)) {
            let cause = "the two ends and the weight must be different columns";
            return Err(self.source.error(self.line, cause));
        }
        Ok(Columns { ends, weight, weight_is_named: weight.is_some(), width: usize::MAX })
    }

    fn as_given(&self, given: &[String]) -> Result<Columns, Error> {
        let (ends, weight) = match (given, self.source.options.weight.as_deref()) {
            ([u, v], weight) => ([u, v], weight),
            ([u, v, weight], None) => ([u, v], Some(weight.as_str())),
            _ => {
                let cause = format!(
                    "{} takes the two ends, and then the weight unless {} names it",
                    Setting::Columns.advice(),
                    Setting::Weight.advice()
                );
                return Err(Error::invalid(cause));
            }
        };
        let ends = [self.required_column(ends[0])?, self.required_column(ends[1])?];
        self.with_given_weight(ends, weight)
    }

    /// Whether the header makes the first column an index: by a blank, or by a name such as `id`.
    fn has_named_index(&self) -> bool {
        let [first, second, rest @ ..] = self.names else { return false };
        let counts = || evidence::numbers_the_rows(self.table, self.start).is_some();
        match rest {
            [] => false,
            _ if first.is_empty() => !second.is_empty() || rest.len() > 1,
            // In `id,friend,weight` the id is a vertex.
            [last] if weights::is_likely_name(last) => false,
            [_] => weights::is_id_name(first) && counts(),
            _ => {
                (weights::is_id_name(first) || !evidence::is_path(self.table, self.start))
                    && counts()
            }
        }
    }

    /// Whether the first of some unnamed columns is an index. Any doubt gets a warning.
    fn has_unnamed_index(&mut self) -> bool {
        let (table, start, width) = (self.table, self.start, self.table.width());
        if width < 3 || !self.names.is_empty() {
            return false;
        }
        let Some(first) = evidence::numbers_the_rows(table, start) else { return false };
        let is_name = |k| !evidence::holds_weights(table, start, k);
        if is_name(1) && is_name(2) && table.sample.len() > start + 1 {
            return true;
        } else if evidence::is_path(table, start) || !evidence::holds_vertices(table, start, 2) {
            return false;
        }
        let is_r = evidence::has_quoted_row_names(table, start);
        let has_weights = width == 4 && !self.is_incidental(3);
        // pandas' first row, `0,0,v`, would be a loop.
        let row = &table.sample[start].fields;
        let starts_with_loop = row.get(1) == row.first() && self.source.options.kind.is_none();
        if is_r || first == 0 && (has_weights || starts_with_loop) {
            let message = format!(
                "took the first column for row numbers ({} makes it a vertex)",
                Setting::Columns.to([1, 2, 3])
            );
            self.source.warn(self.line, message);
            return true;
        } else if !has_weights {
            self.source.warn(self.line, numbers_the_rows());
        }
        false
    }

    /// Whether column `k` holds text or times, which are no weights.
    fn is_incidental(&self, k: usize) -> bool {
        !evidence::holds_weights(self.table, self.start, k)
            || evidence::holds_dates(self.table, self.start, k)
    }

    /// Two ends and a weight from column `first` on. More columns must plainly be something else.
    fn by_position(&mut self, first: usize) -> Result<Columns, Error> {
        let (ends, third) = ([first, first + 1], first + 2);
        if let Some(name) = &self.source.options.weight {
            return self.with_given_weight(ends, Some(name));
        }
        let width = self.width();
        let mut body = self.table.sample_from(self.start).iter();
        let is_wide = width > third + 1 && body.all(|row| row.fields.len() > third + 1);
        let [u, v, w] = [first + 1, first + 2, first + 3];
        if is_wide && !(third + 1..width).all(|k| self.is_incidental(k)) {
            let cause = format!(
                "{width} columns have no names; say which are the ends and the weight, as in {}",
                Setting::Columns.to([u, v, w])
            );
            return Err(self.source.error(self.line, cause));
        } else if is_wide {
            let message = format!(
                "ignored the text or times after column {w}, which is the weight ({} confirms \
                 that)",
                Setting::Columns.to([u, v, w])
            );
            self.source.warn(self.line, message);
        }
        if evidence::holds_dates(self.table, self.start, third) {
            let message = format!(
                "took column {w} for the weight, though it looks like times ({} gives every edge \
                 1, and {} confirms it)",
                Setting::Weight.to("none"),
                Setting::Weight.to(w)
            );
            self.source.warn(self.line, message);
        }
        let width = if is_wide { width } else { third + 1 };
        Ok(Columns { ends, weight: Some(third), weight_is_named: false, width })
    }

    fn by_name(&mut self, indexed: bool) -> Result<Columns, Error> {
        let ends = headers::named_ends(self.names).unwrap_or_else(|| self.first_two(indexed));
        if let Some(name) = &self.source.options.weight {
            return self.with_given_weight(ends, Some(name));
        }
        let (table, start, names) = (self.table, self.start, self.names);
        let is_number = |k| evidence::holds_weights(table, start, k);
        if indexed && headers::named_ends(names).is_none() && !is_number(0) && is_number(1) {
            let cause = format!(
                "this looks like a matrix, but no row has a column's label; give them the same \
                 labels, or name the columns of a list as in {}",
                Setting::Columns.to([2, 3])
            );
            return Err(self.source.error(self.line, cause));
        }
        let is_index = |k: usize| k == 0 && (indexed || names[0].is_empty());
        let spare: Vec<usize> = (0..names.len())
            .filter(|&k| !ends.contains(&k) && !is_index(k))
            .filter(|&k| weights::is_weight_name(&names[k]) || is_number(k))
            .collect();
        // A blank name, or the `0` of a pandas Series, goes by its column's number.
        let shown: Vec<String> = spare
            .iter()
            .map(|&k| {
                if names[k].contains(char::is_alphabetic) {
                    names[k].clone()
                } else {
                    (k + 1).to_string()
                }
            })
            .collect();
        let candidates: Vec<Candidate> = spare
            .iter()
            .zip(&shown)
            .map(|(&k, name)| Candidate {
                name,
                holds_dates: evidence::holds_dates(table, start, k),
            })
            .collect();
        let choice = weights::choose(&candidates, None, Carrier::Table)
            .map_err(|cause| self.source.error(self.line, cause))?;
        let weight = choice.chosen.map(|k| spare[k]);
        let is_series = names.last().is_some_and(|name| name == "0") && spare.len() == 1;
        let weight_is_named = weight.is_some_and(|k| weights::is_weight_name(&names[k]));
        let columns = Columns { ends, weight, weight_is_named, width: names.len() };
        if !is_series {
            for warning in choice.warnings {
                self.source.warn(self.line, warning);
            }
        }
        if headers::named_ends(self.names).is_none() {
            self.doubt_ends(&columns, indexed);
        }
        Ok(columns)
    }

    /// The ends where no name tells: the first two columns that are neither index nor `weight`.
    fn first_two(&self, indexed: bool) -> [usize; 2] {
        let first = usize::from(indexed);
        let mut free = (first..self.names.len()).filter(|&k| plain(&self.names[k]) != "weight");
        match (free.next(), free.next()) {
            (Some(u), Some(v)) => [u, v],
            _ => [first, first + 1],
        }
    }

    /// Warns if other columns could be the ends, which were chosen by their position.
    fn doubt_ends(&mut self, columns: &Columns, indexed: bool) {
        let (table, start, [u, v]) = (self.table, self.start, columns.ends);
        let used = usize::from(indexed) + 2 + usize::from(columns.weight.is_some());
        if self.names.len() > used.max(3) || indexed {
            let (first, second) = (excerpt(&self.names[u]), excerpt(&self.names[v]));
            let advice = match columns.weight {
                Some(w) => Setting::Columns.to([u + 1, v + 1, w + 1]),
                None => Setting::Columns.to([u + 1, v + 1]),
            };
            let message =
                format!("took `{first}` and `{second}` for the ends ({advice} confirms that)");
            self.source.warn(self.line, message);
        } else if (u, columns.weight) == (0, Some(2))
            && !weights::is_likely_name(&self.names[2])
            && evidence::numbers_the_rows(table, start).is_some()
            && !evidence::is_path(table, start)
        {
            self.source.warn(self.line, numbers_the_rows());
        }
    }
}
