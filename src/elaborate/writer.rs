//! The lines of a plain proof, and the height of the checker's stack.

use std::fmt::Display;
use std::io::Write;

use super::form::{Form, Replacement};
use crate::model::{Error, Literal};

/// A goal below the top, by its place from the bottom of the stack.
#[derive(Clone, Copy)]
pub(super) struct Goal(usize);

pub(super) struct Writer<'a> {
    out: &'a mut dyn Write,
    /// The top goal's place from the bottom, plus 1.
    height: usize,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, height: 1 }
    }

    pub fn line<T: Display>(
        &mut self,
        word: &str,
        items: impl IntoIterator<Item = T>,
    ) -> Result<(), Error> {
        use std::fmt::Write;
        let mut line = word.to_owned();
        items.into_iter().for_each(|item| _ = write!(line, " {item}"));
        line.push('\n');
        self.out.write_all(line.as_bytes()).map_err(|error| Error::io("the proof".as_ref(), error))
    }

    /// The top goal becomes the one where the replacement holds. The other is returned.
    pub fn branch(&mut self, Replacement { vertex, literal }: Replacement) -> Result<Goal, Error> {
        self.line("branch", [vertex, literal.0 as usize])?;
        Ok(self.push_under_top())
    }

    /// Puts a goal under the top one.
    pub fn claim(&mut self, form: &Form) -> Result<Goal, Error> {
        let terms = form.terms().flat_map(|(u, v, w)| [u as i128, v as i128, w]);
        self.line("claim", [form.constant].into_iter().chain(terms))?;
        Ok(self.push_under_top())
    }

    fn push_under_top(&mut self) -> Goal {
        self.height += 1;
        Goal(self.height - 2)
    }

    /// The top goal becomes a times itself, less b times `known` with these images of its vertices.
    pub fn subtract(
        &mut self,
        known: Goal,
        [a, b]: [impl Display; 2],
        images: impl IntoIterator<Item = (usize, Literal)>,
    ) -> Result<(), Error> {
        let moved = images.into_iter().filter(|&(v, image)| image != Literal::new(v, false));
        let word = format!("use {} {a} {b}", self.height - 2 - known.0);
        self.line(&word, moved.flat_map(|(v, image)| [v, image.0 as usize]))
    }

    pub fn round(&mut self, step: i128) -> Result<(), Error> {
        self.line("round", [step])
    }

    pub fn clique(
        &mut self,
        multiplier: i128,
        literals: impl IntoIterator<Item = Literal>,
    ) -> Result<(), Error> {
        self.line(
            "clique",
            [multiplier].into_iter().chain(literals.into_iter().map(|it| it.0.into())),
        )
    }

    pub fn fix(
        &mut self,
        fixing: Replacement,
        tangent: impl IntoIterator<Item = i64>,
    ) -> Result<(), Error> {
        self.line("fix", [fixing.vertex as i64, fixing.literal.0.into()].into_iter().chain(tangent))
    }

    /// Ends a dual point. Unless it has fixings, it closes the top goal.
    pub fn dual(&mut self, scales: [impl Display; 3], has_fixings: bool) -> Result<(), Error> {
        self.height -= usize::from(!has_fixings);
        self.line("dual", scales)
    }

    /// Closes a top goal that holds term by term.
    pub fn close(&mut self) -> Result<(), Error> {
        self.dual([1, 1, 1], false)
    }

    /// Closes the top goal by taking its minimum.
    pub fn eliminate(&mut self, order: &[usize]) -> Result<(), Error> {
        self.height -= 1;
        self.line("eliminate", order)
    }
}
