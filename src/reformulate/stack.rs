//! The reformulations that apply to one problem.

use std::borrow::Cow;

use super::{Context, Halt, Lookup, Reformulation, STEPS};
use crate::model::{Bqp, Error, Keeps, Problem, Shift, States};

pub(crate) struct Stack<'a> {
    steps: Vec<Box<dyn Reformulation>>,
    bottom: Cow<'a, Problem>,
    starts: Vec<States>,
    copies: usize,
}

impl<'a> Stack<'a> {
    /// Applies each step in turn. `None` if the context's stop signal fires first.
    pub fn build(problem: &'a Problem, mut context: Context) -> Result<Option<Self>, Error> {
        problem.require_sense_of_file()?;
        let (mut steps, mut bottom) = (Vec::new(), Cow::Borrowed(problem));
        for apply in STEPS {
            let (step, below) = match apply(&bottom, &mut context) {
                Ok(Some(applied)) => applied,
                Ok(None) => continue,
                Err(Halt::Stopped) => return Ok(None),
                Err(Halt::Failed(error)) => return Err(error),
            };
            assert!(step.keeps() >= context.needs, "a step keeps what the caller needs");
            for start in &mut context.starts {
                *start = step.lower(start);
            }
            context.copies *= step.copies();
            steps.push(step);
            bottom = Cow::Owned(below);
        }
        Ok(Some(Self { steps, bottom, starts: context.starts, copies: context.copies }))
    }

    /// [`build`](Self::build), for a context whose stop signal never fires.
    pub fn build_whole(problem: &'a Problem, context: Context) -> Result<Self, Error> {
        Ok(Self::build(problem, context)?.expect("nothing stops it"))
    }

    /// The problem below the last step, with labels for its variables.
    pub fn bottom(&self) -> &Problem {
        &self.bottom
    }

    pub fn into_bottom(self) -> Problem {
        self.bottom.into_owned()
    }

    /// The same problem, as what the steps have made it.
    pub fn bqp(&self) -> Bqp<'_> {
        self.bottom.as_bqp().expect("the steps leave a binary quadratic program")
    }

    /// The context's starts, at the bottom. Some may break the rows there.
    pub fn starts(&self) -> &[States] {
        &self.starts
    }

    /// Takes an assignment of the user's problem to the bottom.
    pub fn lower(&self, assignment: &States) -> States {
        self.steps.iter().fold(assignment.clone(), |states, step| step.lower(&states))
    }

    /// Brings an assignment from the bottom to the user's problem.
    pub fn lift(&self, assignment: States) -> States {
        self.steps.iter().rev().fold(assignment, |states, step| step.lift(states))
    }

    /// The state of one of the user's variables, unless it depends on a state at the `bottom` that is not known.
    pub fn lift_state(&self, variable: usize, bottom: Lookup) -> Option<i64> {
        lift_state(&self.steps, variable, bottom)
    }

    /// From values and bounds at the bottom to the user's.
    pub fn shift(&self) -> Shift {
        self.steps.iter().fold(Shift::default(), |shift, step| shift.then(&step.shift()))
    }

    pub fn keeps(&self) -> Keeps {
        self.steps.iter().map(|step| step.keeps()).min().unwrap_or(Keeps::Order)
    }

    /// How many assignments at the bottom stand for each of the user's.
    pub fn copies(&self) -> usize {
        self.copies
    }
}

fn lift_state(steps: &[Box<dyn Reformulation>], variable: usize, bottom: Lookup) -> Option<i64> {
    let Some((first, rest)) = steps.split_first() else { return bottom(variable) };
    first.lift_state(variable, &|variable| lift_state(rest, variable, bottom))
}
