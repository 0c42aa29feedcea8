//! The `i j v` entries of a file, and what they make once they are all read.

use super::Source;
use super::rules::{self, Listing, Pairing, Remark};
use crate::io::Format;
use crate::io::text::TextRows;
use crate::model::{Decimal, Error, Kind, Labels, MAX_TERMS, Problem, Setting, Term};

/// The cause of an error at an edge without a weight.
pub(super) fn no_weight() -> String {
    format!(
        "this edge has no weight, though others do; if that is meant, give {}",
        Setting::MissingWeight.to(1)
    )
}

/// What an off-diagonal entry contributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// An edge of a graph.
    Edge(Listing),
    /// One triangle's entry of a symmetric matrix: 2q·xᵢxⱼ. A listing of both triangles is one matrix.
    Doubled(Kind),
    /// A coupling of energy −J·sᵢsⱼ, listed like an edge.
    Coupling,
    /// A term q·xᵢxⱼ or J·sᵢsⱼ; all of them add up.
    Term(Kind),
}

impl Meaning {
    /// For the formats that hold a graph unless told otherwise.
    pub fn of(kind: Option<Kind>, listing: Listing) -> Self {
        kind.filter(|&kind| kind != Kind::MaxCut).map_or(Self::Edge(listing), Self::Term)
    }

    fn kind(self) -> Kind {
        match self {
            Self::Edge(_) => Kind::MaxCut,
            Self::Coupling => Kind::Ising,
            Self::Doubled(kind) | Self::Term(kind) => kind,
        }
    }
}

/// A header's count of entries.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    pub count: usize,
    pub line: usize,
}

#[derive(Default)]
pub(super) struct Entries {
    /// In the file's own direction: `i` may exceed `j` until `finish`.
    terms: Vec<Term>,
    lines: Vec<u32>,
    /// The first line with a weight, and the first without.
    weighted: Option<usize>,
    unweighted: Option<usize>,
}

impl Entries {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn line(&self, entry: usize) -> usize {
        self.lines[entry] as usize
    }

    pub fn push(
        &mut self,
        source: &Source,
        line: usize,
        (i, j): (usize, usize),
        coefficient: Decimal,
    ) -> Result<(), Error> {
        if self.terms.len() == MAX_TERMS {
            return Err(source.error(line, format!("more than the limit of {MAX_TERMS} entries")));
        }
        self.terms.push(Term { i: i as u32, j: j as u32, coefficient });
        self.lines.push(line.try_into().unwrap_or(u32::MAX));
        Ok(())
    }

    /// Adds the row `i j v`, whose indices go up to `count`; see `numbered_from_one`.
    pub fn push_row(
        &mut self,
        source: &Source,
        rows: &TextRows,
        count: usize,
    ) -> Result<(), Error> {
        self.push_triplet(source, rows, |k| index(rows, k, "index", count))
    }

    /// Adds the row `i j v`, whose `count` indices start at 0.
    pub fn push_row_from_zero(
        &mut self,
        source: &Source,
        rows: &TextRows,
        count: usize,
    ) -> Result<(), Error> {
        self.push_triplet(source, rows, |k| rows.integer(k, "index", 0..count))
    }

    fn push_triplet(
        &mut self,
        source: &Source,
        rows: &TextRows,
        index_in: impl Fn(usize) -> Result<usize, Error>,
    ) -> Result<(), Error> {
        if rows.fields.len() != 3 {
            return Err(rows.mismatch("two indices and a value"));
        }
        self.push(source, rows.line, (index_in(0)?, index_in(1)?), rows.number(2, "value")?)
    }

    /// Adds the edge in the fields from `at` on: two vertices up to `count`, and perhaps a weight.
    pub fn push_edge(
        &mut self,
        source: &Source,
        rows: &TextRows,
        at: usize,
        count: usize,
    ) -> Result<(), Error> {
        if !(at + 2..=at + 3).contains(&rows.fields.len()) {
            return Err(rows.mismatch("two vertices and a weight"));
        }
        let ends = (index(rows, at, "vertex", count)?, index(rows, at + 1, "vertex", count)?);
        let weight = self.weight(source, rows, Some(at + 2))?;
        self.push(source, rows.line, ends, weight)
    }

    /// The weight in `column`. It is 1 if no edge has any; a gap among weights needs the user's word.
    pub fn weight(
        &mut self,
        source: &Source,
        rows: &TextRows,
        column: Option<usize>,
    ) -> Result<Decimal, Error> {
        let field = column.and_then(|k| rows.fields.get(k)).filter(|field| !field.is_empty());
        let first = if field.is_some() { &mut self.weighted } else { &mut self.unweighted };
        first.get_or_insert(rows.line);
        let fallback = source.options.missing_weight;
        if let (Some(_), Some(line), None) = (self.weighted, self.unweighted, fallback) {
            return Err(source.error(line, no_weight()));
        }
        match field {
            Some(field) => rows.parse(field, "weight"),
            None => Ok(fallback.unwrap_or(1.into())),
        }
    }

    /// For a file that has a column of weights: refuses it if the column is blank.
    pub fn require_weights(&self, source: &Source) -> Result<(), Error> {
        let Some(line) = self.unweighted else { return Ok(()) };
        if source.options.missing_weight.is_some() {
            return Ok(());
        }
        let advice = Setting::MissingWeight.to(1);
        Err(source.error(line, format!("the weight is missing; if that is meant, give {advice}")))
    }

    pub fn set_weight(&mut self, entry: usize, weight: Decimal) {
        self.terms[entry].coefficient = weight;
    }

    pub fn has_negative_weight(&self) -> bool {
        self.terms.iter().any(is_negative)
    }

    pub fn pairing(&self) -> Pairing {
        Pairing::of(&self.terms, Kind::MaxCut)
    }

    /// Renumbers the indices.
    pub fn relabel(&mut self, new: impl Fn(u32) -> u32) {
        for term in &mut self.terms {
            (term.i, term.j) = (new(term.i), new(term.j));
        }
    }

    /// For indices that should run from 1 to `count`. A file that has a 0 and no `count` is
    /// numbered from 0 instead, which is the same problem.
    pub fn numbered_from_one(
        &mut self,
        source: &mut Source,
        count: usize,
    ) -> Result<Labels, Error> {
        let first_with =
            |index: u32| self.terms.iter().position(|term| term.i == index || term.j == index);
        let Some(zero) = first_with(0) else {
            self.relabel(|index| index - 1);
            return Ok(Labels::Numbered { first: 1, count });
        };
        if first_with(count as u32).is_some() {
            let cause = format!("an index is 0, but must be a whole number from 1 to {count}");
            return Err(source.error(self.line(zero), cause));
        }
        let message = format!(
            "an index is 0, so the file is read as numbered from 0 to {}; that changes no value",
            count - 1
        );
        source.warn(self.line(zero), message);
        Ok(Labels::Numbered { first: 0, count })
    }

    pub fn finish(
        mut self,
        source: &mut Source,
        meaning: Meaning,
        labels: Labels,
        promise: Option<Promise>,
    ) -> Result<Problem, Error> {
        let listed = self.len();
        if let Some(Promise { count, line }) = promise.filter(|promise| listed < promise.count) {
            let last = self.lines.last().map_or(line, |&last| last as usize);
            let cause = format!(
                "the file is truncated: line {line} promises {count} entries, and {listed} follow"
            );
            return Err(source.error(last, cause));
        }
        match meaning {
            Meaning::Edge(listing) => {
                self.check_loops(source)?;
                self.settle(source, Kind::MaxCut, listing);
            }
            Meaning::Doubled(_) | Meaning::Coupling => {
                self.settle(source, meaning.kind(), Listing::List);
            }
            Meaning::Term(_) => {}
        }
        // A header may count the pairs of a mirrored listing, or its lines.
        if let Some(Promise { count, line }) = promise
            && count != listed
            && count != self.len()
        {
            let cause = format!("line {line} promises {count} entries, but {listed} follow");
            return Err(source.error(self.line(count), cause));
        }
        for term in &mut self.terms {
            let coefficient = match meaning {
                Meaning::Doubled(_) if term.i != term.j => term.coefficient.doubled(),
                Meaning::Coupling => term.coefficient.negated(),
                _ => term.coefficient,
            };
            *term = Term::new(term.i, term.j, coefficient);
        }
        Ok(Problem::from_terms(meaning.kind(), labels, self.terms))
    }

    fn settle(&mut self, source: &mut Source, kind: Kind, listing: Listing) {
        let pairing = Pairing::of(&self.terms, kind);
        if let Some(Remark { entry, message }) = rules::settle(&mut self.terms, &pairing, listing) {
            source.warn(self.line(entry), message);
        }
    }

    /// Drops a graph's loops with a warning, unless they suggest that the file is no graph.
    fn check_loops(&self, source: &mut Source) -> Result<(), Error> {
        let Some(Remark { entry, mut message }) = rules::loops(&self.terms) else { return Ok(()) };
        let (options, line) = (source.options, self.line(entry));
        let open_to_doubt = options.kind.is_none() && source.format != Format::Dimacs;
        let any_content = options.format.is_none()
            && matches!(source.format, Format::EdgeList | Format::Mtx)
            && open_to_doubt;
        if source.presumed_graph || any_content && self.diagonal_is_like_a_models() {
            let advice = self.advice_on_kinds(source);
            let cause = format!(
                "a diagonal entry suggests a QUBO or an Ising model, not a graph. Say which it \
                 is: {advice}; or {} to drop the diagonal",
                Setting::Kind.to(Kind::MaxCut)
            );
            return Err(source.error(line, cause));
        }
        if open_to_doubt {
            message += &format!(" (if this is no graph: {})", self.advice_on_kinds(source));
        }
        source.warn(line, message);
        Ok(())
    }

    /// A graph's loops are few and positive. A model has linear terms on most of its variables,
    /// and without a negative coefficient its minimum would be trivial.
    fn diagonal_is_like_a_models(&self) -> bool {
        let diagonal = self.terms.iter().filter(|term| term.i == term.j);
        let variables = self.terms.iter().map(|term| term.i.max(term.j) as usize + 1).max();
        let on_most = 2 * diagonal.clone().count() > variables.unwrap_or(0);
        diagonal.clone().any(is_negative) || on_most && self.has_negative_weight()
    }

    /// The settings that read these entries as something other than a graph.
    fn advice_on_kinds(&self, source: &Source) -> String {
        match source.format {
            Format::Rudy => {
                format!(
                    "{} (minimise) or {} (maximise) where off-diagonal entries count twice, {} \
                     where they count once, {} for a spin glass, {} for dimod's signs",
                    Setting::Format.to(Format::BiqMac),
                    Setting::Format.to(Format::MqLib),
                    Setting::Format.to(Format::Bq),
                    Setting::Format.to(Format::Ising),
                    Setting::Kind.to(Kind::Ising)
                )
            }
            // So short a list could also be a matrix, once it may have a diagonal.
            Format::EdgeList if self.len() <= 3 => {
                format!(
                    "{} {}, or {} {} for dimod's signs",
                    Setting::Format.to(Format::EdgeList),
                    Setting::Kind.to(Kind::Qubo),
                    Setting::Format.to(Format::EdgeList),
                    Setting::Kind.to(Kind::Ising)
                )
            }
            _ => format!(
                "{}, or {} for dimod's signs",
                Setting::Kind.to(Kind::Qubo),
                Setting::Kind.to(Kind::Ising)
            ),
        }
    }
}

/// Field `k` as an index from 1 to `count`. A 0 passes, to be judged once all are known.
fn index(rows: &TextRows, k: usize, what: &str, count: usize) -> Result<usize, Error> {
    rows.integer(k, what, 0..count + 1).or_else(|_| rows.integer(k, what, 1..count + 1))
}

fn is_negative(term: &Term) -> bool {
    term.coefficient.mantissa() < 0
}
