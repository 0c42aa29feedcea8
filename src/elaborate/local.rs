//! Steps that change a goal around a few vertices, and lose nothing.

use super::form::{Form, Replacement, spin};
use super::writer::Writer;
use crate::model::{Error, Literal};

/// Small goals that wait under the top one, each with the order of elimination that proves it.
#[derive(Default)]
pub(super) struct Lemmas(Vec<Vec<usize>>);

impl Lemmas {
    /// Puts `new` in the place of `old`, which is a part of the top goal `form` and is nowhere below `new`.
    fn exchange(
        &mut self,
        writer: &mut Writer,
        form: &mut Form,
        mut old: Form,
        new: &Form,
        order: Vec<usize>,
    ) -> Result<(), Error> {
        old.add_multiple(-1, new, spin);
        let lemma = writer.claim(&old)?;
        writer.subtract(lemma, [1, 1], [])?;
        form.add_multiple(-1, &old, spin);
        self.0.push(order);
        Ok(())
    }

    /// Makes the replacement if the term between its vertices outweighs all others at the one that moves.
    pub fn follow(
        &mut self,
        writer: &mut Writer,
        form: &mut Form,
        step: Replacement,
    ) -> Result<bool, Error> {
        let strength: i128 = form.neighbours(step.vertex).map(|(_, w)| w.abs()).sum();
        if -2 * form.weight(spin(step.vertex), step.literal) < strength {
            return Ok(false);
        }
        let (old, ends) = (form.around(&[step.vertex]), [step.vertex, step.literal.vertex()]);
        let new = old.substituted(|v| step.apply(spin(v)));
        let order = old.vertices().into_iter().filter(|v| !ends.contains(v)).chain(ends).collect();
        self.exchange(writer, form, old, &new, order)?;
        Ok(true)
    }

    /// Takes the minimum over `inner`. They have at most three other neighbours, on which that is again a form.
    pub fn minimise(
        &mut self,
        writer: &mut Writer,
        form: &mut Form,
        inner: &[usize],
    ) -> Result<(), Error> {
        let old = form.around(inner);
        let boundary: Vec<usize> =
            old.vertices().into_iter().filter(|v| !inner.contains(v)).collect();
        let order = [inner, &boundary].concat();
        let new = interpolate(&minima(&old, &order, inner.len()), &boundary);
        self.exchange(writer, form, old, &new, order)
    }

    /// Proves them, once the goal above them is gone.
    pub fn discharge(self, writer: &mut Writer) -> Result<(), Error> {
        self.0.iter().rev().try_for_each(|order| writer.eliminate(order))
    }
}

/// The product of two spins, where the bits of `set` say which spins are −1.
fn product(set: usize, a: usize, b: usize) -> i128 {
    if (set >> a ^ set >> b) & 1 == 0 { 1 } else { -1 }
}

/// For each set of the later `vertices`, the least value of `form` over the spins of the first `inner`.
fn minima(form: &Form, vertices: &[usize], inner: usize) -> Vec<i128> {
    let place = |v: usize| vertices.iter().position(|&it| it == v).unwrap_or(0);
    let terms: Vec<_> = form.terms().map(|(u, v, w)| (place(u), place(v), w)).collect();
    let value = |set: usize| terms.iter().map(|&(a, b, w)| w * product(set, a, b)).sum::<i128>();
    let least = |outer: usize| (0..1 << inner).map(|set| value(set | outer << inner)).min();
    (0..1 << (vertices.len() - inner)).filter_map(least).collect()
}

/// The form with these `values` at the sets of at most three vertices. A coefficient is the mean of the values times its product.
fn interpolate(values: &[i128], vertices: &[usize]) -> Form {
    let mean = |a, b| {
        let sum: i128 =
            values.iter().enumerate().map(|(set, value)| value * product(set, a, b)).sum();
        sum / values.len() as i128
    };
    let mut form = Form::default();
    form.constant = mean(0, 0);
    for (b, &v) in vertices.iter().enumerate() {
        (0..b).for_each(|a| form.add(spin(vertices[a]), spin(v), mean(a, b)));
    }
    form
}

/// Makes a replacement where each assignment that breaks it can be mended by moving its vertices and the witness.
pub(super) fn mend(
    writer: &mut Writer,
    form: &mut Form,
    step: Replacement,
    witness: usize,
) -> Result<(), Error> {
    let kept = step.literal.vertex();
    let local = form.around(&[step.vertex, kept, witness]);
    let obeying = local.substituted(|v| step.apply(spin(v)));
    let known = writer.branch(step.reversed())?;
    // Where it is broken, the witness has two cases. In each, one of four moves leads to the known goal at no loss.
    let case = Replacement { vertex: witness, literal: spin(kept) };
    writer.branch(case)?;
    for case in [case, case.reversed()] {
        let breaking = local.substituted(|v| case.apply(step.reversed().apply(spin(v))));
        let images = |moves: usize| {
            [
                (kept, Literal::new(kept, moves & 1 == 1)),
                (witness, Literal::new(kept, moves & 2 == 2)),
            ]
        };
        let least_gain = |&moves: &usize| {
            let image = |v| images(moves).iter().find(|it| it.0 == v).map_or(spin(v), |it| it.1);
            let mut difference = breaking.clone();
            difference.add_multiple(-1, &obeying, image);
            difference.least()
        };
        writer.subtract(known, [1, 1], images((0..4).max_by_key(least_gain).unwrap_or(0)))?;
        writer.close()?;
    }
    form.replace(step.vertex, step.literal);
    Ok(())
}

/// Makes a replacement of twins. An assignment that breaks it is a mean of the two that obey it.
pub(super) fn join_twins(
    writer: &mut Writer,
    form: &mut Form,
    step: Replacement,
) -> Result<(), Error> {
    let kept = step.literal.vertex();
    let (shared, own) = form.neighbours(kept).find(|it| it.0 != step.vertex).unwrap_or((kept, 1));
    let [a, b] = [own, form.weight(spin(step.vertex), spin(shared))].map(i128::abs);
    let known = writer.branch(step.reversed())?;
    writer.subtract(known, [a + b, a], [])?;
    writer.subtract(known, [1, b], [(kept, Literal::new(kept, true))])?;
    writer.close()?;
    form.replace(step.vertex, step.literal);
    Ok(())
}
