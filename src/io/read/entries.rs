//! The `i j v` entries of a file, and the rules that all readers share for repeats and loops.

use super::Source;
use crate::io::text::TextRows;
use crate::model::{Decimal, Error, Kind, Labels, MAX_TERMS, Problem, Term};

/// What an off-diagonal entry contributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// An edge of a graph. A listing in both directions is one edge.
    Edge,
    /// One triangle's entry of a symmetric Q: 2q·xᵢxⱼ. A listing of both triangles is one matrix.
    Doubled,
    /// A coupling of energy −J·sᵢsⱼ, listed like an edge.
    Coupling,
    /// A term q·xᵢxⱼ or J·sᵢsⱼ; all of them add up.
    Term(Kind),
}

impl Meaning {
    /// For the formats that hold a graph unless told otherwise.
    pub fn of(kind: Option<Kind>) -> Self {
        kind.filter(|&kind| kind != Kind::MaxCut).map_or(Self::Edge, Self::Term)
    }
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

    pub fn push(
        &mut self,
        rows: &TextRows,
        i: usize,
        j: usize,
        coefficient: Decimal,
    ) -> Result<(), Error> {
        if self.terms.len() == MAX_TERMS {
            return Err(rows.error(format!("more than the limit of {MAX_TERMS} entries")));
        }
        self.terms.push(Term { i: i as u32, j: j as u32, coefficient });
        self.lines.push(rows.line.try_into().unwrap_or(u32::MAX));
        Ok(())
    }

    /// Adds the row `i j v`, whose `count` indices start at `first`.
    pub fn push_row(&mut self, rows: &TextRows, first: usize, count: usize) -> Result<(), Error> {
        if rows.fields.len() != 3 {
            return Err(rows.mismatch("two indices and a value"));
        }
        let index = |k| rows.integer(k, "index", first..first + count).map(|index| index - first);
        self.push(rows, index(0)?, index(1)?, rows.number(2, "value")?)
    }

    /// Adds the edge in the fields from `at` on: two vertices from 1 to `count`, and perhaps a weight.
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
        let vertex = |k| rows.integer(at + k, "vertex", 1..count + 1).map(|vertex| vertex - 1);
        let (u, v, weight) = (vertex(0)?, vertex(1)?, self.weight(source, rows, at + 2)?);
        self.push(rows, u, v, weight)
    }

    /// The weight in field `k`. It is 1 if no edge has any; a gap among weights needs the user's word.
    pub fn weight(&mut self, source: &Source, rows: &TextRows, k: usize) -> Result<Decimal, Error> {
        let present = rows.fields.get(k).is_some_and(|field| !field.is_empty());
        if present { &mut self.weighted } else { &mut self.unweighted }.get_or_insert(rows.line);
        match (self.weighted.and(self.unweighted), source.options.missing_weight) {
            (Some(line), None) => Err(rows.text.error(
                line,
                "this edge has no weight, though others do; if that is meant, give --missing-weight 1",
            )),
            _ if present => rows.number(k, "weight"),
            (_, fallback) => Ok(fallback.unwrap_or(1.into())),
        }
    }

    /// For a file that has a column of weights: refuses it if the column is blank.
    pub fn require_weights(&self, source: &Source) -> Result<(), Error> {
        match self.unweighted.filter(|_| source.options.missing_weight.is_none()) {
            Some(line) => Err(source
                .text
                .error(line, "the weight is missing; if that is meant, give --missing-weight 1")),
            None => Ok(()),
        }
    }

    /// Renumbers the indices.
    pub fn relabel(&mut self, new: &[u32]) {
        self.terms
            .iter_mut()
            .for_each(|term| (term.i, term.j) = (new[term.i as usize], new[term.j as usize]));
    }

    /// Makes the problem. `promised` is the header's count of entries, with its line.
    pub fn finish(
        mut self,
        source: &mut Source,
        meaning: Meaning,
        labels: Labels,
        promised: Option<(usize, usize)>,
    ) -> Result<Problem, Error> {
        let listed = self.len();
        if let Some((count, line)) = promised.filter(|promise| listed < promise.0) {
            let last = self.lines.last().map_or(line, |&last| last as usize);
            let cause = format!(
                "the file is truncated: line {line} promises {count} entries, and {listed} follow"
            );
            let hint = if source.presumed_graph {
                " (for a file with no header, give --format edgelist)"
            } else {
                ""
            };
            return Err(source.text.error(last, cause + hint));
        }
        if meaning == Meaning::Edge {
            self.check_loops(source)?;
        }
        let surplus_line = promised.and_then(|(count, _)| self.lines.get(count).copied());
        if !matches!(meaning, Meaning::Term(_)) {
            self.settle_repeats(source);
        }
        if let (Some((count, line)), Some(at)) = (promised, surplus_line)
            && self.len() != count
        {
            let cause = format!("line {line} promises {count} entries, but {listed} follow");
            return Err(source.text.error(at as usize, cause));
        }
        for term in &mut self.terms {
            let coefficient = match meaning {
                Meaning::Doubled if term.i != term.j => term.coefficient.doubled(),
                Meaning::Coupling => term.coefficient.negated(),
                _ => term.coefficient,
            };
            *term = Term::new(term.i, term.j, coefficient);
        }
        let kind = match meaning {
            Meaning::Edge => Kind::MaxCut,
            Meaning::Doubled => Kind::Qubo,
            Meaning::Coupling => Kind::Ising,
            Meaning::Term(kind) => kind,
        };
        Ok(Problem::from_terms(kind, labels, self.terms))
    }

    fn check_loops(&self, source: &mut Source) -> Result<(), Error> {
        let mut loops = self.terms.iter().zip(&self.lines).filter(|(term, _)| term.i == term.j);
        let Some((_, &line)) = loops.find(|(term, _)| !term.coefficient.is_zero()) else {
            return Ok(());
        };
        if source.presumed_graph {
            let cause = "a diagonal entry suggests a QUBO, not a graph. Say which it is: --format biqmac \
                (minimise) or --format mqlib (maximise) where off-diagonal entries count twice, --format ising, \
                --kind qubo for a plain list or matrix, or --kind maxcut to drop the diagonal";
            return Err(source.text.error(line as usize, cause));
        }
        let count = 1 + loops.count();
        let hint = if source.options.kind.is_none() {
            " (if this is a QUBO, give --kind qubo or its --format)"
        } else {
            ""
        };
        source.warn(
            line as usize,
            format!("dropped {count} self-loop(s), the first here; a loop crosses no cut{hint}"),
        );
        Ok(())
    }

    /// Keeps one direction if every edge is listed in both with equal weight, and otherwise warns of repeats.
    fn settle_repeats(&mut self, source: &mut Source) {
        let pair =
            |term: &Term| u64::from(term.i.min(term.j)) << 32 | u64::from(term.i.max(term.j));
        let mut keys: Vec<u64> = self.terms.iter().map(pair).collect();
        keys.sort_unstable();
        if keys.windows(2).all(|keys| keys[0] != keys[1]) {
            return;
        }
        drop(keys);
        let mut order: Vec<(u64, u32)> = self.terms.iter().map(pair).zip(0..).collect();
        order.sort_unstable();
        let (mut mirrored, mut repeats, mut first) = (true, 0, u32::MAX);
        for run in order.chunk_by(|a, b| a.0 == b.0) {
            let term = |k: usize| self.terms[run[k].1 as usize];
            let is_mirror = run.len() == 2
                && term(0).i == term(1).j
                && term(0).coefficient == term(1).coefficient;
            mirrored &= if term(0).i == term(0).j { run.len() == 1 } else { is_mirror };
            repeats += run.len() - 1;
            first = run.get(1).map_or(first, |again| first.min(self.lines[again.1 as usize]));
        }
        if mirrored {
            self.terms.retain(|term| term.i <= term.j);
        } else {
            source.warn(
                first as usize,
                format!("added up {repeats} repeated entries, the first here"),
            );
        }
    }
}
