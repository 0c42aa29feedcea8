//! The one way from a user's problem down to a binary quadratic program, and back.
//!
//! Each step is a [`Reformulation`]: it restates a problem with the same objective values up to a shift, and undoes itself.
//! [`Stack::build`] applies those in [`STEPS`] in order, for every caller. The certificate checker is one of them,
//! so a proof rests on the steps being right. They do no search and no floating-point arithmetic, and
//! `docs/certificate-format.md` specifies those that a stored file depends on.

mod bisection;
mod encoding;
mod implied_rows;
mod parts;
mod penalties;
mod products;
mod rounding;
mod row_products;
mod stack;
mod unused;

pub(crate) use penalties::PenaltySource;
pub(crate) use stack::Stack;

use crate::model::{Error, Keeps, Problem, Shift, States, Stop};

/// The reformulations, from the user's problem downwards. `PenaltiesAsRows` stays last, as its source also takes
/// the fingerprint of the problem that reaches it.
const STEPS: &[Step] = &[
    step::<bisection::Bisection>,
    step::<rounding::Rounding>,
    step::<parts::AlikeParts>,
    step::<encoding::Encoding>,
    step::<row_products::RowProducts>,
    step::<implied_rows::ImpliedRows>,
    step::<products::Products>,
    step::<unused::Unused>,
    step::<penalties::PenaltiesAsRows>,
];

/// A step from one problem, *above*, to another, *below*.
trait Reformulation: Sync {
    /// The step and the problem below, or `None` if it has nothing to do or would keep less than the context needs.
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt>
    where
        Self: Sized;

    /// Takes an assignment down. It has the same value below, up to the shift, if it obeys the rows there.
    fn lower(&self, assignment: &States) -> States;

    /// Brings an assignment that obeys the rows back up. It is at least as good above.
    fn lift(&self, assignment: States) -> States;

    /// One variable of [`lift`](Self::lift), for a count's assignments. It asks only for the states that it needs, and
    /// gives up if one is not known. Most steps leave the variables above as they are.
    fn lift_state(&self, variable: usize, below: Lookup) -> Option<i64> {
        below(variable)
    }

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

/// The state of a variable, if it is known.
pub(crate) type Lookup<'a> = &'a dyn Fn(usize) -> Option<i64>;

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

/// What the caller asks of the stack.
pub(crate) struct Context<'a> {
    pub needs: Keeps,
    /// Whether ties are counted below, without each being evaluated above.
    pub counts: bool,
    /// Whether only the cuts with sides of nearly equal size are allowed.
    pub bisection: bool,
    /// Whether a certificate or a checkpoint refers to the problem below. They name variables by number.
    pub is_stored: bool,
    /// Whether the objective below may have products, and so be no binary quadratic program.
    pub keeps_products: bool,
    /// Whether the rows below must be linear.
    pub has_linear_rows: bool,
    /// Assignments of the problem as it stands, which each step takes down.
    pub starts: Vec<States>,
    /// How many assignments of the problem as it stands there are for each of the user's.
    pub copies: usize,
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
            keeps_products: false,
            has_linear_rows: false,
            starts: Vec::new(),
            copies: 1,
            penalties: None,
            stop: Stop::default(),
        }
    }
}

/// A step heeds the stop signal only after this many terms, so that a small problem is always restated.
const SURE_STEPS: usize = 1000;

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
