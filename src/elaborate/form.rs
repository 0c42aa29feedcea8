//! The checker's goals, and where its vertices have gone.
//!
//! Here a [`Literal`] is a vertex's spin, or if it is flipped the negative of that.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::{Collapse, Graph, Literal};

/// The literal for a vertex's own spin.
pub(super) fn spin(vertex: usize) -> Literal {
    Literal::new(vertex, false)
}

/// A constant plus Σ w·sᵤ·sᵥ.
#[derive(Clone, Default)]
pub(super) struct Form {
    pub constant: i128,
    /// Each term is there at both of its vertices, and none is zero.
    rows: BTreeMap<usize, BTreeMap<usize, i128>>,
}

impl Form {
    /// `room` − 2·cut, for a graph whose vertices stand for these literals.
    pub fn of_graph(graph: &Graph, room: i128, literal: impl Fn(usize) -> Literal) -> Self {
        let mut form =
            Self { constant: room - i128::from(graph.total_weight()), ..Self::default() };
        for edge in graph.edges() {
            form.add(literal(edge.u as usize), literal(edge.v as usize), edge.weight.into());
        }
        form
    }

    /// Adds w·a·b.
    pub fn add(&mut self, a: Literal, b: Literal, w: i128) {
        let w = if a.flipped() == b.flipped() { w } else { -w };
        if a.vertex() == b.vertex() {
            self.constant += w;
            return;
        }
        for (u, v) in [(a.vertex(), b.vertex()), (b.vertex(), a.vertex())] {
            let row = self.rows.entry(u).or_default();
            let sum = row.remove(&v).unwrap_or(0) + w;
            if sum != 0 {
                row.insert(v, sum);
            } else if row.is_empty() {
                self.rows.remove(&u);
            }
        }
    }

    /// Adds k times `other`, whose vertices stand for these literals.
    pub fn add_multiple(&mut self, k: i128, other: &Self, literal: impl Fn(usize) -> Literal) {
        self.constant += k * other.constant;
        other.terms().for_each(|(u, v, w)| self.add(literal(u), literal(v), k * w));
    }

    /// The coefficient of a·b.
    pub fn weight(&self, a: Literal, b: Literal) -> i128 {
        let w = self.rows.get(&a.vertex()).and_then(|row| row.get(&b.vertex())).map_or(0, |&w| w);
        if a.flipped() == b.flipped() { w } else { -w }
    }

    pub fn neighbours(&self, u: usize) -> impl Iterator<Item = (usize, i128)> + '_ {
        self.rows.get(&u).into_iter().flatten().map(|(&v, &w)| (v, w))
    }

    /// Those that are in some term, ascending.
    pub fn vertices(&self) -> Vec<usize> {
        self.rows.keys().copied().collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, i128)> + '_ {
        self.rows.iter().flat_map(|(&u, row)| row.range(u..).map(move |(&v, &w)| (u, v, w)))
    }

    /// The terms that have one of these vertices.
    pub fn around(&self, vertices: &[usize]) -> Self {
        let mut local = Self::default();
        for (k, &u) in vertices.iter().enumerate() {
            for (v, w) in self.neighbours(u).filter(|(v, _)| !vertices[..k].contains(v)) {
                local.add(spin(u), spin(v), w);
            }
        }
        local
    }

    pub fn substituted(&self, literal: impl Fn(usize) -> Literal) -> Self {
        let mut form = Self::default();
        form.add_multiple(1, self, literal);
        form
    }

    /// Puts `literal` in the place of `vertex`.
    pub fn replace(&mut self, vertex: usize, literal: Literal) {
        for (v, w) in self.neighbours(vertex).collect::<Vec<_>>() {
            self.add(spin(vertex), spin(v), -w);
            self.add(literal, spin(v), w);
        }
    }

    /// The sum of the terms' least values.
    pub fn least(&self) -> i128 {
        self.constant - self.terms().map(|term| term.2.abs()).sum::<i128>()
    }
}

/// The statement that a vertex has the spin of a literal, which then takes its place.
#[derive(Clone, Copy)]
pub(super) struct Replacement {
    pub vertex: usize,
    pub literal: Literal,
}

impl Replacement {
    /// The one that makes `moved` equal to `kept`.
    pub fn equating(moved: Literal, kept: Literal) -> Self {
        Self { vertex: moved.vertex(), literal: kept.flip_if(moved.flipped()) }
    }

    /// The one for a collapse, in which `v` moves, where the vertices stand for these literals.
    pub fn of(Collapse { u, v, opposite }: Collapse, literals: &[Literal]) -> Self {
        Self::equating(literals[v as usize], literals[u as usize].flip_if(opposite))
    }

    pub fn reversed(self) -> Self {
        Self { literal: self.literal.flip_if(true), ..self }
    }

    /// If it is about one vertex alone, whether it holds.
    pub fn truth(self) -> Option<bool> {
        (self.vertex == self.literal.vertex()).then_some(!self.literal.flipped())
    }

    pub fn apply(self, literal: Literal) -> Literal {
        if literal.vertex() == self.vertex {
            self.literal.flip_if(literal.flipped())
        } else {
            literal
        }
    }
}

/// Some replacements, one after another.
#[derive(Default)]
pub(super) struct Replaced(FxHashMap<usize, Literal>);

impl Replaced {
    pub fn push(&mut self, replacement: Replacement) {
        self.0.insert(replacement.vertex, replacement.literal);
    }

    /// What has become of `literal`. It halves the chains on the way.
    pub fn resolve(&mut self, mut literal: Literal) -> Literal {
        while let Some(&next) = self.0.get(&literal.vertex()) {
            let further = self.0.get(&next.vertex()).map_or(next, |it| it.flip_if(next.flipped()));
            self.0.insert(literal.vertex(), further);
            literal = further.flip_if(literal.flipped());
        }
        literal
    }
}
