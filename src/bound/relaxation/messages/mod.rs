//! Message passing: the bound for products between one-hot groups, as in a graphical model.
//!
//! It improves a dual point of the linear relaxation in which each state is multiplied by each neighbouring group's
//! equation, the *local polytope*. A sweep costs about as much as reading the weights.

mod field;
mod passing;

use std::ops::Range;

use super::{Context, Effort, Guide, Relaxation, Request, Verdict, Warm};
use crate::bound::dual::linear;
use crate::model::{Collapse, Literal, Subproblem};
use field::{Field, Link};
use passing::Passing;

/// Tables with more entries than this for each edge are too empty to pay, and are made only up to this many in all.
const ENTRIES_PER_EDGE: usize = 40;
const FEW_ENTRIES: usize = 1 << 22;
/// The groups must cover this share of the vertices, and be this share of the rows' terms.
const GROUPED: f64 = 0.8;
/// The rounds, of two sweeps each, before a subproblem may be given up when it starts warm and cold, and at most.
const MIN_WARM_ROUNDS: usize = 2;
const MIN_COLD_ROUNDS: usize = 20;
const MAX_ROUNDS: usize = 2000;
/// It is given up once the last round's progress would not close the gap in this many.
const HORIZON: f64 = 30.0;

#[derive(Default)]
pub(super) struct Messages;

/// The number of groups, if they cover most vertices, the other rows say little, and their tables are full enough.
pub(super) fn suitable_groups(sub: &Subproblem) -> Option<usize> {
    let groups = field::groups(sub);
    let covered: usize = groups.iter().map(|group| group.1.len()).sum();
    let size = sub.graph.vertices().max(sub.allowed.coefficients());
    let is_suitable = covered as f64 >= GROUPED * size as f64
        && Field::new(sub, ENTRIES_PER_EDGE * sub.graph.edge_count()).is_some();
    is_suitable.then_some(groups.len())
}

/// A link's message to one of its ends.
struct Message {
    states: Range<usize>,
    start: usize,
}

/// A field's messages. States go by the names of their vertices.
pub(crate) struct MessageState {
    literals: Vec<Literal>,
    links: Vec<[Message; 2]>,
    messages: Vec<f64>,
}

impl MessageState {
    fn save(sub: &Subproblem, field: &Field, messages: Vec<f64>) -> Self {
        let named =
            |state: &Literal| Literal::new(sub.names[state.vertex()] as usize, state.flipped());
        let ends = |link: &Link| {
            [0, 1].map(|end| Message {
                states: field.variables[link.ends[end]].states.clone(),
                start: link.messages[end],
            })
        };
        Self {
            literals: field.literals.iter().map(named).collect(),
            links: field.links.iter().map(ends).collect(),
            messages,
        }
    }

    /// The messages of the links that a descendant still has.
    fn restore(&self, sub: &Subproblem, field: &Field) -> Vec<f64> {
        let moved = |named: &Literal| {
            let literal = sub.place[named.vertex()].flip_if(named.flipped());
            let one = Some(field.state_of[literal.vertex()]).filter(|_| literal.vertex() != 0)?;
            // A vertex alone has its state y = 0 just before the other.
            let is_alone = field.variables[field.owners[one]].row.is_none();
            if literal.flipped() { Some(one) } else { is_alone.then(|| one - 1) }
        };
        let states: Vec<Option<usize>> = self.literals.iter().map(moved).collect();
        let mut messages = vec![0.0; field.messages];
        let owner = |message: &Message| {
            Some(field.owners[states[message.states.clone()].iter().find_map(|it| *it)?])
        };
        for [first, second] in &self.links {
            let Some((a, b)) = owner(first).zip(owner(second)) else { continue };
            let Some(&index) = field.link_of.get(&[a.min(b), a.max(b)]) else { continue };
            let in_order = if a < b { [first, second] } else { [second, first] };
            let link = &field.links[index];
            for (end, old) in in_order.into_iter().enumerate() {
                let range = &field.variables[link.ends[end]].states;
                let values = &self.messages[old.start..];
                for (state, value) in states[old.states.clone()].iter().zip(values) {
                    if let Some(state) = state.filter(|state| range.contains(state)) {
                        messages[link.messages[end] + state - range.start] += value;
                    }
                }
            }
        }
        messages
    }
}

impl Relaxation for Messages {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (sub, graph) = (request.sub, &request.sub.graph);
        let most = (ENTRIES_PER_EDGE * graph.edge_count()).max(FEW_ENTRIES);
        let Some(field) = Field::new(sub, most) else { return Verdict::default() };
        let (messages, least) = match request.warm {
            Some(Warm::Messages(parent)) => (parent.restore(sub, &field), MIN_WARM_ROUNDS),
            _ => (vec![0.0; field.messages], MIN_COLD_ROUNDS),
        };
        let sweep_cost = 0.5 * field.tables.len() as f64
            + 3.0 * field.messages as f64
            + 30.0 * field.links.len() as f64;
        let (mut passing, mut last) = (Passing::new(&field, messages), f64::INFINITY);
        let converges = request.effort == Effort::Converge;
        for round in 1..=MAX_ROUNDS {
            passing.sweep(true);
            passing.sweep(false);
            context.spend(2.0 * sweep_cost);
            let estimate = passing.estimate();
            let progress = std::mem::replace(&mut last, estimate) - estimate;
            let gap =
                if converges { 1e-4 * graph.scale() } else { estimate - context.goal() as f64 };
            if gap < -1e-3 || (round >= least && HORIZON * progress <= gap) || request.stop.is_set()
            {
                break;
            }
        }
        let chosen = passing.collect();
        context.suggest(&passing.cut(&chosen));
        context.spend(20.0 * sweep_cost + 30.0 * graph.edge_count() as f64);

        let (proved, fixed) = linear::prove(sub, &passing.dual_point(), context.needed()).unzip();
        proved.iter().for_each(|proved| context.report(proved));
        let fixed = request.worth_fixing(fixed);
        let guide =
            branch(&field, &passing, &chosen, last - context.goal() as f64).map(Guide::Edge);
        let warm = Some(Warm::Messages(MessageState::save(sub, &field, passing.messages)));
        Verdict { proved, estimate: None, fixed, guide, warm }
    }
}

/// The chosen state of the variable whose links weigh most for the states that it has left.
fn branch(field: &Field, passing: &Passing, chosen: &[usize], gap: f64) -> Option<Collapse> {
    let mut loads = vec![0.0; field.variables.len()];
    for link in &field.links {
        let entries = || field.table(link).flatten();
        let count = entries().count() as f64;
        let mean = entries().sum::<f64>() / count;
        let spread = entries().map(|entry| (entry - mean).abs().min(gap)).sum::<f64>() / count;
        link.ends.into_iter().for_each(|end| loads[end] += spread);
    }
    let score = |index: usize| {
        let beliefs = &passing.beliefs[field.variables[index].states.clone()];
        let top = beliefs.iter().copied().fold(f64::MIN, f64::max);
        let alive: f64 =
            beliefs.iter().map(|belief| (1.0 - (top - belief) / gap.max(1.0)).max(0.0)).sum();
        loads[index] / alive.max(2.0)
    };
    let best = (0..loads.len()).max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    let state = field.literals[chosen[best]];
    Some(Collapse::new(0, state.vertex(), state.flipped()))
}
