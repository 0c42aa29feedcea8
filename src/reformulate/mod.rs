//! The one way from a user's problem down to a binary quadratic program, and back.
//!
//! Each step is a [`Reformulation`]: it restates a problem with the same objective values up to a shift, and undoes itself.
//! [`Stack::build`] applies those in [`STEPS`] in order, for every caller. The certificate checker is one of them,
//! so a proof rests on the steps being right. They do no search and no floating-point arithmetic, and
//! `docs/certificate-format.md` specifies those that a stored file depends on.

mod bisection;
mod penalties;
mod products;
mod rounding;
mod spins;
mod stack;
mod unused;

pub(crate) use penalties::PenaltySource;
pub(crate) use stack::Stack;

use crate::model::{Error, Problem, Shift, Stop};

/// The reformulations, from the user's problem downwards. `PenaltiesAsRows` stays last, as its source also takes
/// the fingerprint of the problem that reaches it.
const STEPS: &[Step] = &[
    step::<bisection::Bisection>,
    step::<rounding::Rounding>,
    step::<spins::SpinsAsBits>,
    step::<products::Products>,
    step::<unused::Unused>,
    step::<penalties::PenaltiesAsRows>,
];

/// A step from one problem, *above*, to another, *below*.
trait Reformulation {
    /// The step and the problem below, or `None` if it has nothing to do or would keep less than the context needs.
    ///
    /// The checker needs only the optimum. So where a run keeps a certificate, the problem below must not depend on
    /// what is needed, or else the run's `Plan` must refuse the certificate.
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt>
    where
        Self: Sized;

    /// Takes an assignment down. It has the same value below, up to the shift, if it obeys the rows there.
    fn lower(&self, assignment: &[i8]) -> Vec<i8>;

    /// Brings an assignment that obeys the rows back up. It is at least as good above.
    fn lift(&self, assignment: Vec<i8>) -> Vec<i8>;

    fn keeps(&self) -> Keeps;

    /// How values and bounds come back up. Most steps leave them as they are.
    fn shift(&self) -> Shift {
        Shift::default()
    }

    /// How many assignments below stand for each one above.
    fn copies(&self) -> usize {
        1
    }
}

/// A step that was taken, and the problem below it.
type Applied = (Box<dyn Reformulation>, Problem);
type Step = fn(&Problem, &mut Context) -> Result<Option<Applied>, Halt>;

fn step<R: Reformulation + 'static>(
    above: &Problem,
    context: &mut Context,
) -> Result<Option<Applied>, Halt> {
    let Some((step, below)) = R::apply(above, context)? else { return Ok(None) };
    Ok(Some((Box::new(step), below)))
}

/// What a reformulation preserves. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Keeps {
    /// The optimal value, and some assignment that has it.
    Optimum,
    /// Every optimal assignment, each with the same number of copies.
    AllOptima,
    /// Every assignment with its value, and so the k best.
    Order,
}

/// What the caller asks of the stack.
pub(crate) struct Context<'a> {
    pub needs: Keeps,
    /// Whether ties are counted below, without each being evaluated above.
    pub counts: bool,
    /// Whether only the cuts with sides of nearly equal size are allowed.
    pub bisection: bool,
    /// Whether a certificate or a checkpoint refers to the problem below. They name variables by number.
    pub is_stored: bool,
    /// Assignments of the problem as it stands, which each step takes down.
    pub starts: Vec<Vec<i8>>,
    pub penalties: Option<PenaltySource<'a>>,
    pub stop: Stop,
}

impl Context<'_> {
    /// For a caller that only needs this kept, and never stops.
    pub fn needing(needs: Keeps) -> Self {
        Self {
            needs,
            counts: false,
            bisection: false,
            is_stored: false,
            starts: Vec::new(),
            penalties: None,
            stop: Stop::default(),
        }
    }
}

/// Why a step did not finish.
enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
