//! Which variable each state in a bare list belongs to.
//!
//! A list follows the order in which a file declares its variables, or else the problem's own.
//! Where the list's maker could well have meant another order, a warning gives the value in both.

use super::own_states;
use crate::io::text::excerpt;
use crate::model::{Labels, Problem, SecondOrder, States};

/// How many labels a message shows from the start of an order.
const SHOWN_LABELS: usize = 5;

struct Order {
    name: &'static str,
    /// The variable in each place, or `None` for the problem's own order.
    variables: Option<Vec<u32>>,
}

impl Order {
    fn own(name: &'static str) -> Self {
        Self { name, variables: None }
    }

    fn variable(&self, place: usize) -> usize {
        self.variables.as_ref().map_or(place, |variables| variables[place] as usize)
    }

    fn assign(&self, list: &[f64], problem: &Problem) -> Result<States, String> {
        let Some(variables) = self.variables.as_ref().filter(|all| all.len() == list.len()) else {
            return own_states(list, problem);
        };
        let mut states = vec![0.0; list.len()];
        variables
            .iter()
            .zip(list)
            .for_each(|(&variable, &state)| states[variable as usize] = state);
        own_states(&states, problem)
    }

    /// Its name, with its first labels and its last.
    fn describe(&self, problem: &Problem) -> String {
        let count = problem.variables();
        let label = |place| excerpt(&problem.label(self.variable(place)));
        let mut labels: Vec<String> = (0..count.min(SHOWN_LABELS)).map(label).collect();
        if count > SHOWN_LABELS + 1 {
            labels.push("…".into());
        }
        if count > SHOWN_LABELS {
            labels.push(label(count - 1));
        }
        format!("{} ({})", self.name, labels.join(", "))
    }
}

/// The order that a list is read in, and the others that are plausible, the likeliest first.
fn orders(problem: &Problem) -> (Order, Vec<Order>) {
    let (chosen, stated) = match problem.second_order.as_deref() {
        Some(SecondOrder::Declared(variables)) => (
            Order { name: "the declared order", variables: Some(variables.clone()) },
            Some(Order::own("the order of first appearance")),
        ),
        Some(SecondOrder::Rows(variables)) => (
            Order::own("the columns' order"),
            Some(Order { name: "the rows' order", variables: Some(variables.clone()) }),
        ),
        None => (Order::own("the problem's order"), None),
    };
    (chosen, stated.into_iter().chain(sorted(problem)).collect())
}

/// The labels as a person sorts them, with `x2` before `x10`.
fn sorted(problem: &Problem) -> Option<Order> {
    let Labels::Named(names) = &problem.labels else { return None };
    let mut variables: Vec<u32> = (0..names.len() as u32).collect();
    variables.sort_by_cached_key(|&variable| sort_key(&names[variable as usize]));
    Some(Order { name: "sorted order", variables: Some(variables) })
}

/// A label as pairs of a text and the number after it. Only a leading minus is a sign.
fn sort_key(label: &str) -> Vec<(&str, Option<i128>)> {
    if let Ok(number) = label.parse() {
        return vec![("", Some(number))];
    }
    let (mut key, mut rest) = (Vec::new(), label);
    while !rest.is_empty() {
        let (text, after) =
            rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
        rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
        key.push((text, after[..after.len() - rest.len()].parse().ok()));
    }
    key
}

pub(super) enum Remark {
    Plain(String),
    /// Another order would give another assignment.
    Doubt(String),
}

/// The assignment that `list` stands for, and what to say about its order.
pub(super) fn assign(
    file: &str,
    problem: &Problem,
    list: &[f64],
) -> Result<(States, Remark), String> {
    let (chosen, others) = orders(problem);
    let assignment = chosen.assign(list, problem)?;
    let statement =
        format!("{file}: the list has no labels, and is read in {}", chosen.describe(problem));
    for other in others {
        if let Ok(otherwise) = other.assign(list, problem)
            && otherwise != assignment
        {
            let warning = format!(
                "{statement}, for the value {}; in {} it would give {}. A row `label state` for \
                 each variable leaves no doubt",
                problem.value_at(assignment.view()),
                other.describe(problem),
                problem.value_at(otherwise.view()),
            );
            return Ok((assignment, Remark::Doubt(warning)));
        }
    }
    Ok((assignment, Remark::Plain(statement)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_labels_sort_by_size() {
        let labels = ["-10", "-2", "3", "20", "a", "x", "x2", "x2_9", "x2_10", "x10", "é"];
        assert!(labels.map(sort_key).is_sorted());
    }
}
