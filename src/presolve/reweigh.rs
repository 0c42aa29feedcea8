//! Takes multiples of the equations out of the objective, where they are most of it.
//!
//! A model that was made convex by them, or that keeps its penalties beside its rows, has products that cancel on every
//! allowed cut. They hide the true costs from a bound that works in floating point. Least squares finds them.

use crate::model::{Edge, Graph, Row, Stop};
use crate::proof::Reduction;

const MAX_VERTICES: usize = 1000;
const MAX_COEFFICIENT: i128 = 1 << 20;
/// The products must shrink by this factor in the first sweep, and by this one in all.
const FIRST_SHRINKING: f64 = 2.0;
const SHRINKING: f64 = 10.0;
const SWEEPS: usize = 8;
/// The absolute weight that the graph may have on the way.
const MAX_WEIGHT: i128 = 1 << 61;

/// What a reweighing adds to the edges, one change after another. `None` stands for one that overflows.
pub(super) fn changes(
    equation: &Row,
    multipliers: &[(u32, i64)],
) -> impl Iterator<Item = Option<Edge>> {
    multipliers.iter().flat_map(|&(v, m)| {
        let of_terms =
            equation.terms.iter().flat_map(move |&(u, a)| [(0, u, a), (0, v, a), (u, v, -a)]);
        let all =
            [(0, v, -2 * equation.lower)].into_iter().chain(of_terms).filter(|(u, v, _)| u != v);
        all.map(move |(u, v, a)| {
            Some(Edge { u, v, weight: i64::try_from(a).ok()?.checked_mul(m)? })
        })
    })
}

/// The reductions of the graph with its weights doubled, or none if they would gain little.
pub(super) fn find(graph: &Graph, equations: &[Row], stop: &Stop) -> Vec<Reduction> {
    let is_small = |row: &&Row| row.terms.iter().all(|term| term.1.abs() <= MAX_COEFFICIENT);
    let equations: Vec<&Row> = equations.iter().filter(is_small).collect();
    let coefficients: usize = equations.iter().map(|row| row.terms.len()).sum();
    let is_worth_a_try = graph.vertices() <= MAX_VERTICES
        && (1..=10 * graph.vertices()).contains(&coefficients)
        && graph.edge_count() > 2 * graph.vertices();
    let Some(fitted) = is_worth_a_try.then(|| least_squares(graph, &equations, stop)).flatten()
    else {
        return Vec::new();
    };
    // Whole steps keep the common divisor of the weights of cuts.
    let step = 2 * graph.step();
    let rounded = |multipliers: Vec<f64>| -> Vec<(u32, i64)> {
        let whole = multipliers
            .into_iter()
            .map(|m| ((m / step as f64).round() as i64).saturating_mul(step));
        (0..).zip(whole).filter(|entry| entry.1 != 0).collect()
    };
    let steps: Vec<_> = equations.into_iter().zip(fitted.into_iter().map(rounded)).collect();
    if !is_lighter(graph, &steps) {
        return Vec::new();
    }
    steps
        .into_iter()
        .map(|(row, multipliers)| Reduction::Reweigh { row: row.id, multipliers })
        .collect()
}

/// A multiplier for each equation and vertex, which leave the least squares on the edges that are not at vertex 0.
fn least_squares(graph: &Graph, equations: &[&Row], stop: &Stop) -> Option<Vec<Vec<f64>>> {
    let count = graph.vertices();
    let mut weights = vec![0.0; count * count];
    for Edge { u, v, weight } in graph.edges().filter(|edge| edge.u != 0) {
        weights[u as usize * count + v as usize] = 2.0 * weight as f64;
        weights[v as usize * count + u as usize] = 2.0 * weight as f64;
    }
    let norm = |weights: &[f64]| weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    let (before, mut multipliers) = (norm(&weights), vec![vec![0.0; count]; equations.len()]);
    for _ in 0..SWEEPS {
        for (row, own) in equations.iter().zip(&mut multipliers) {
            let terms: Vec<_> =
                row.terms.iter().map(|&(u, a)| (u as usize, a as i64 as f64)).collect();
            for v in 1..count {
                let others = || terms.iter().filter(|term| term.0 != v);
                let along: f64 = others().map(|&(u, a)| a * weights[v * count + u]).sum();
                let change = along / others().map(|term| term.1 * term.1).sum::<f64>().max(1.0);
                for &(u, a) in others() {
                    weights[v * count + u] -= change * a;
                    weights[u * count + v] -= change * a;
                }
                own[v] += change;
            }
        }
        if FIRST_SHRINKING * norm(&weights) > before || stop.is_set() {
            return None;
        }
    }
    (SHRINKING * norm(&weights) < before).then_some(multipliers)
}

/// Whether the steps leave less absolute weight, and never too much.
fn is_lighter(graph: &Graph, steps: &[(&Row, Vec<(u32, i64)>)]) -> bool {
    let (count, before) = (graph.vertices(), 2 * i128::from(graph.absolute_weight()));
    let place = |edge: Edge| edge.u.min(edge.v) as usize * count + edge.u.max(edge.v) as usize;
    let (mut weights, mut total) = (vec![0i128; count * count], before);
    graph.edges().for_each(|edge| weights[place(edge)] = 2 * i128::from(edge.weight));
    for change in steps.iter().flat_map(|(row, multipliers)| changes(row, multipliers)) {
        let Some(edge) = change.filter(|_| total < MAX_WEIGHT) else { return false };
        let weight = &mut weights[place(edge)];
        total += (*weight + i128::from(edge.weight)).abs() - weight.abs();
        *weight += i128::from(edge.weight);
    }
    total < before
}
