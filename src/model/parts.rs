//! A graph whose vertices go into several parts. An edge counts if its ends lie in different ones.

use super::domain::MAX_CASES;
use super::{Case, Constraint, Domain, Error, Kind, Origin, Problem, Product, Setting, States};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    pub count: usize,
    pub are_balanced: bool,
    /// Whether no constraint tells the parts apart, so that a partition is one assignment however they are numbered.
    pub are_alike: bool,
}

impl Problem {
    /// The same graph, with its vertices in at most `count` parts. The state of a vertex is its part, from 0.
    ///
    /// Parts are numbered in the order of their first vertices, and each partition is listed and counted once.
    /// Constraints can be added afterwards, with [`Factor::is`](crate::Factor::is), and then the numbers tell parts apart.
    pub fn with_parts(self, count: usize) -> Result<Self, Error> {
        let vertices = self.variables();
        let fault = if self.kind != Kind::MaxCut {
            "parts are defined for graphs, not for QUBO or Ising problems".into()
        } else if self.parts.is_some() || !self.constraints.is_empty() {
            "a graph gets its parts once, and before any constraint".into()
        } else if count == 0 {
            "a graph needs at least one part".into()
        } else if vertices.max(1).saturating_mul(count) > MAX_CASES {
            format!(
                "{vertices} vertices in {count} parts would need more than {MAX_CASES} bits, one for each vertex and part"
            )
        } else {
            let parts = Some(Parts { count, are_balanced: false, are_alike: true });
            return Ok(Self {
                parts,
                domains: Some(vec![Domain::Category(count); vertices]),
                ..self
            });
        };
        Err(Error::Invalid(fault))
    }

    /// The same graph, where the sizes of all its [parts](Self::with_parts) differ by at most one.
    pub fn with_balanced_parts(mut self) -> Result<Self, Error> {
        let vertices = self.variables();
        let Some(parts) = &mut self.parts else {
            let (parts, bisection) = (Setting::Parts.advice(), Setting::Bisection.advice());
            return Err(Error::invalid(format!(
                "only parts can be balanced; give {parts}, or {bisection} for two sides"
            )));
        };
        let sizes = [vertices / parts.count, vertices.div_ceil(parts.count)];
        let [least, most] = sizes.map(|size| Some((size as i64).into()));
        for part in 0..parts.count as i64 {
            let member = |variable| Product::of_case(Case { variable, state: part }, 1.into());
            let mut row =
                Constraint::new(Some(format!("size of part {part}")), Vec::new(), least, most);
            row.products = (0..vertices as u32).map(member).collect();
            self.constraints.push(row.with_origin(Origin::Structural));
        }
        parts.are_balanced = true;
        Ok(self)
    }

    /// The number of parts, and whether they are balanced, unless a constraint tells them apart.
    ///
    /// It may change in any release.
    #[doc(hidden)]
    pub fn alike_parts(&self) -> Option<(usize, bool)> {
        self.parts.filter(|parts| parts.are_alike).map(|parts| (parts.count, parts.are_balanced))
    }

    /// Notes that a constraint has come which may tell parts apart.
    pub(crate) fn distinguish_parts(&mut self) {
        self.parts.iter_mut().for_each(|parts| parts.are_alike = false);
    }
}

impl States {
    /// The same partition, with its parts or sides numbered in the order of their first vertices.
    pub fn in_order_of_appearance(&self) -> Self {
        let (mut numbers, mut used) = (Vec::new(), 0);
        let renumbered = self.view().states().map(|part| {
            numbers.resize(numbers.len().max(part as usize + 1), None);
            *numbers[part as usize].get_or_insert_with(|| {
                used += 1;
                used - 1
            })
        });
        Self::new(matches!(self, Self::Narrow(_)), renumbered)
    }
}
