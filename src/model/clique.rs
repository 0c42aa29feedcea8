//! Odd-clique inequalities.
//!
//! An odd number of ±1 values never sums to zero, so (bᵀx)² ≥ 1 for every integer vector b with an
//! odd sum. Three, five and seven literals give the triangle, pentagonal and heptagonal inequalities.

use super::Literal;

/// The vector b, as the literals that sum to it. A literal may repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clique {
    codes: [u16; Self::MAX_SIZE],
    size: u16,
}

impl Clique {
    pub const MAX_SIZE: usize = 7;

    /// From the codes of an odd number of literals.
    pub fn new(literals: &[u16]) -> Self {
        assert!(literals.len() % 2 == 1);
        let mut codes = [0; Self::MAX_SIZE];
        codes[..literals.len()].copy_from_slice(literals);
        Self { codes, size: literals.len() as u16 }
    }

    /// Each literal as 2 · vertex + flipped.
    pub fn codes(&self) -> &[u16] {
        &self.codes[..usize::from(self.size)]
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + '_ {
        self.codes().iter().map(|&code| Literal(code.into()))
    }

    /// The same inequality, where the vertices have other, distinct numbers.
    pub fn renumbered(mut self, number: impl Fn(usize) -> u16) -> Self {
        for code in &mut self.codes[..usize::from(self.size)] {
            *code = 2 * number(usize::from(*code / 2)) + *code % 2;
        }
        self
    }

    /// The inequality after each vertex has moved to a literal; `None` if it has become trivial.
    pub fn moved(&self, to: &[Literal]) -> Option<Self> {
        let mut codes = [0; Self::MAX_SIZE];
        let mut size = 0;
        for literal in self.literals() {
            let code = to[literal.vertex()].flip_if(literal.flipped()).0 as u16;
            if let Some(mirror) = codes[..size].iter().position(|&other| other == code ^ 1) {
                size -= 1;
                codes[mirror] = codes[size];
            } else {
                codes[size] = code;
                size += 1;
            }
        }
        (size >= 3).then_some(Self { codes, size: size as u16 })
    }
}
