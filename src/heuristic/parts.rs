//! Annealing for a graph in parts, by moves of whole vertices.
//!
//! A vertex moves to another part. Where the parts are balanced, it changes places with a vertex of that part.

use std::time::Instant;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::model::{Bqp, Error, Graph, Mapping, Problem, Rng, States, Stop};
use crate::system::memory;

/// The first and the last temperature, as shares of the typical weight at a vertex.
const HOT: f64 = 0.5;
const COLD: f64 = 0.02;
/// A vertex changes places with the best of this many from the other part.
const TOURNAMENT: usize = 8;

#[derive(Clone, Copy)]
pub(crate) enum Length {
    Sweeps(u64),
    /// The stop signal must have a deadline.
    UntilStopped,
}

struct Partitioning<'a> {
    graph: &'a Graph,
    count: usize,
    parts: Vec<usize>,
    /// For each vertex, the weight of its edges into each part.
    towards: Vec<i64>,
    /// The weight of the edges between parts.
    weight: i64,
}

impl<'a> Partitioning<'a> {
    fn new(graph: &'a Graph, count: usize, parts: Vec<usize>) -> Self {
        let (mut towards, mut weight) = (vec![0; parts.len() * count], 0);
        for edge in graph.edges() {
            let (u, v) = (edge.u as usize, edge.v as usize);
            towards[u * count + parts[v]] += edge.weight;
            towards[v * count + parts[u]] += edge.weight;
            weight += if parts[u] == parts[v] { 0 } else { edge.weight };
        }
        Self { graph, count, parts, towards, weight }
    }

    fn gain(&self, v: usize, part: usize) -> i64 {
        self.towards[v * self.count + self.parts[v]] - self.towards[v * self.count + part]
    }

    /// The gain if two vertices of different parts change places. The edge between them stays cut.
    fn gain_of_swap(&self, u: usize, v: usize) -> i64 {
        let (neighbours, weights) = self.graph.row(u);
        let between = neighbours.binary_search(&(v as u32)).map_or(0, |at| weights[at]);
        self.gain(u, self.parts[v]) + self.gain(v, self.parts[u]) + 2 * between
    }

    fn move_to(&mut self, v: usize, part: usize) {
        self.weight += self.gain(v, part);
        let old = std::mem::replace(&mut self.parts[v], part);
        for (u, weight) in self.graph.neighbours(v) {
            self.towards[u * self.count + old] -= weight;
            self.towards[u * self.count + part] += weight;
        }
    }

    /// Offers each vertex a move. In a balanced partition, `seats` has the vertices of part k at k, k + count, and so on.
    fn sweep(&mut self, mut seats: Option<&mut [usize]>, temperature: f64, rng: &mut Rng) {
        let vertices = self.parts.len();
        let accepts = |gain: i64, rng: &mut Rng| {
            let loss = -gain as f64 / temperature;
            gain >= 0 || (loss < 15.0 && rng.random::<f64>() < (-loss).exp())
        };
        for seat in 0..vertices {
            let v = seats.as_ref().map_or(seat, |seats| seats[seat]);
            let own = self.parts[v];
            let part = (own + rng.random_range(1..self.count)) % self.count;
            let Some(seats) = &mut seats else {
                if accepts(self.gain(v, part), rng) {
                    self.move_to(v, part);
                }
                continue;
            };
            let size = (vertices - part).div_ceil(self.count);
            let rivals = (0..TOURNAMENT).map(|_| part + self.count * rng.random_range(0..size));
            let other =
                rivals.max_by_key(|&other| self.gain(seats[other], own)).expect("there are some");
            if accepts(self.gain_of_swap(v, seats[other]), rng) {
                self.move_to(v, part);
                self.move_to(seats[other], own);
                seats.swap(seat, other);
            }
        }
    }
}

/// The best of `start` and of one run from a random partition, and the sweeps made. The parts must be alike.
pub(crate) fn anneal(
    problem: &Problem,
    start: Option<States>,
    length: Length,
    rng: &mut Rng,
    stop: &Stop,
) -> Result<(States, u64), Error> {
    let (count, are_balanced) = problem.alike_parts().expect("the caller has asked");
    let count = count.min(problem.variables().max(1));
    let vertices = problem.variables();
    memory::require(8 * vertices * (count + 8) + 100 * problem.terms.len(), || {
        format!("annealing {vertices} vertices in {count} parts")
    })?;
    let (_, graph) = Mapping::new(Bqp { constraints: &[], ..problem.quadratic_part() });
    let (mut seats, mut parts) = (Vec::from_iter(0..vertices), vec![0; vertices]);
    seats.shuffle(rng);
    seats.iter().enumerate().for_each(|(seat, &v)| parts[v] = seat % count);
    let mut present = Partitioning::new(&graph, count, parts);
    let mut best = (present.weight, present.parts.clone());
    if let Some(start) = start {
        let given =
            Partitioning::new(&graph, count, start.view().states().map(|it| it as usize).collect());
        best = best.max((given.weight, given.parts));
    }

    let (started, time, scale) = (Instant::now(), stop.remaining(), graph.scale());
    let mut sweeps = 0;
    while count > 1 && !stop.is_set() {
        // A run that is short of time cools faster, so that it still ends cold.
        let by_time = time.map_or(0.0, |time| started.elapsed().div_duration_f64(time));
        let progress = match length {
            Length::Sweeps(most) if sweeps >= most => break,
            Length::Sweeps(most) if by_time < 0.1 => sweeps as f64 / most as f64,
            Length::Sweeps(most) => by_time.max(sweeps as f64 / most as f64),
            Length::UntilStopped => by_time,
        };
        let temperature = scale * HOT * (COLD / HOT).powf(progress);
        present.sweep(are_balanced.then_some(&mut seats[..]), temperature, rng);
        sweeps += 1;
        if present.weight > best.0 {
            best = (present.weight, present.parts.clone());
        }
    }
    let states = States::new(problem.is_narrow(), best.1.into_iter().map(|part| part as i64));
    Ok((states.in_order_of_appearance(), sweeps))
}
