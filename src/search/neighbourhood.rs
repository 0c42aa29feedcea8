//! Exact searches near the incumbent, for large blocks with rows.
//!
//! Most vertices are held where the incumbent has them, and the search itself is run on the rest, for a limited time.
//! The free vertices are neighbours in the rows and the graph. Their number grows if the search ends, and else shrinks.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Block, Driver, LARGE, Observer, SUBPROBLEM_WORK, Settings, Tally};
use crate::model::{Collapse, CutQuestion, Graph, Rng, Stop, Subproblem};
use crate::presolve::propagate;

/// Annealing serves a block well until its bounds have taken this many nanoseconds, and a small one throughout.
const FIRST_TURN: f64 = 3e8;
/// A turn takes this share of the bounds' work so far. Each turn in a row that finds nothing halves it, so many times.
const SHARE: f64 = 0.3;
const MAX_HALVINGS: u32 = 4;
/// One search takes at most this share of a turn, or this many nanoseconds if that is more.
const SEARCH_SHARE: f64 = 0.05;
const LEAST_SEARCH: f64 = 1e7;
/// Nanoseconds for each coefficient of the block that it takes to set a search up.
const SETUP: f64 = 100.0;
/// The share of the vertices that is free at first, and the factor by which it changes.
const FIRST_SIZE: f64 = 0.4;
const GROWTH: f64 = 1.2;

/// Which vertices are held.
#[derive(Clone, Copy)]
enum Shape {
    /// All outside a region.
    Region,
    /// Those outside it with y = 1. Few are ones in most models, and the rows decide many of the others.
    Ones,
}

/// What the searches of one block have learnt.
pub(super) struct Neighbourhoods {
    /// The share of the vertices that a region has, for each shape.
    sizes: [f64; 2],
    searches: usize,
    /// The bounds' work at which the next turn is due.
    next_turn: f64,
    idle_turns: u32,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self { sizes: [FIRST_SIZE; 2], searches: 0, next_turn: FIRST_TURN, idle_turns: 0 }
    }
}

impl Neighbourhoods {
    /// Takes a turn if one is due, which is whenever the bounds' work has doubled.
    pub fn take_turn(&mut self, block: &Block, settings: &Settings, rng: &mut Rng, stop: &Stop) {
        let (vertices, total) = (block.graph().vertices(), block.spent().work as f64);
        let is_wanted = settings.heuristics.is_none()
            && settings.work_limit.is_none()
            && !block.allowed().is_all()
            && vertices > LARGE
            && !block.pool.is_empty();
        if !is_wanted || total < self.next_turn {
            return;
        }
        self.next_turn = 2.0 * total;
        let turn = SHARE * total / f64::from(1 << self.idle_turns.min(MAX_HALVINGS));
        let setup =
            SETUP * (block.allowed().coefficients() + block.graph().edge_count() + vertices) as f64;
        let limit = (SEARCH_SHARE * turn).max(LEAST_SEARCH);
        let (links, before, mut done) = (Links::new(&block.root), block.weight(), 0.0);
        while done < turn && !stop.is_set() {
            self.searches += 1;
            let shape = [Shape::Region, Shape::Ones][self.searches % 2];
            let size = &mut self.sizes[shape as usize];
            let is_free = links.region((*size * vertices as f64) as usize, rng);
            let (work, is_finished) =
                search_one(block, &is_free, shape, settings, limit, rng, stop);
            *size = (*size * if is_finished { GROWTH } else { 1.0 / GROWTH }).clamp(0.001, 0.9);
            done += setup + work;
        }
        self.idle_turns = if block.weight() > before { 0 } else { self.idle_turns + 1 };
    }
}

struct Unobserved;

impl Observer for Unobserved {
    fn observe(&self, _: Tally) -> i64 {
        0
    }
}

/// Returns its work, and whether it found the best cut of the neighbourhood.
fn search_one(
    block: &Block,
    is_free: &[bool],
    shape: Shape,
    settings: &Settings,
    limit: f64,
    rng: &mut Rng,
    stop: &Stop,
) -> (f64, bool) {
    let incumbent = block.incumbent();
    let is_one = |v: usize| incumbent[v] != incumbent[0];
    let is_held = |&v: &usize| !is_free[v] && (is_one(v) || matches!(shape, Shape::Region));
    let held = (1..incumbent.len()).filter(is_held).map(|v| Collapse::new(0, v, is_one(v)));
    let near = block.root.collapsed(&Vec::from_iter(held));
    let forced = propagate(&near.allowed, near.graph.vertices(), stop).collapses();
    let near = near.collapsed(&Vec::from_iter(forced.into_iter().map(|it| near.named(it))));

    // A block's graph has its neighbours in order.
    let graph = Graph::from_edges(near.graph.vertices(), &Vec::from_iter(near.graph.edges()));
    let inner = Block::new(graph, near.allowed.clone(), CutQuestion::One);
    inner.offer(near.restrict(&incumbent));
    let settings = Settings {
        driver: Driver::Proof,
        presolves: false,
        certify: false,
        threads: 1,
        seed: rng.random(),
        node_limit: None,
        work_limit: Some(limit as u64),
        last_start: None,
        ..settings.clone()
    };
    let (blocks, root) = (std::slice::from_ref(&inner), vec![inner.open_root(0)]);
    let (open, _) = super::run(blocks, root, &settings, stop, &Unobserved);
    block.offer(near.lift(&inner.incumbent()));
    (
        inner.spent().work as f64 + SUBPROBLEM_WORK as f64 * inner.spent().nodes as f64,
        open.is_empty(),
    )
}

/// Which vertices share a row or an edge.
struct Links<'a> {
    root: &'a Subproblem,
    /// The vertices of each row, and the rows of each vertex.
    members: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
}

impl<'a> Links<'a> {
    fn new(root: &'a Subproblem) -> Self {
        let (mut members, mut rows) = (Vec::new(), vec![Vec::new(); root.graph.vertices()]);
        for row in root.allowed.all() {
            let own: Vec<usize> = row.members().iter().map(|member| member.0 as usize).collect();
            own.iter().for_each(|&v| rows[v].push(members.len()));
            members.push(own);
        }
        Self { root, members, rows }
    }

    /// About `size` vertices, which grow from a random one by whole rows and by single edges.
    fn region(&self, size: usize, rng: &mut Rng) -> Vec<bool> {
        let vertices = self.rows.len();
        let (mut is_in, mut region) = (vec![false; vertices], Vec::new());
        let mut idle = 0;
        while region.len() < size.min(vertices - 1) {
            // Earlier vertices are likelier, which keeps the region round.
            let from = region
                .get(rng.random_range(0..=region.len()).min(rng.random_range(0..=region.len())));
            let mut added = match from.filter(|_| idle < region.len()) {
                Some(&v) => self.step_from(v, rng),
                None => vec![rng.random_range(1..vertices)],
            };
            added.retain(|&v| v != 0 && !is_in[v]);
            added.shuffle(rng);
            added.truncate(size.div_ceil(2));
            idle = if added.is_empty() { idle + 1 } else { 0 };
            added.iter().for_each(|&v| is_in[v] = true);
            region.extend(added);
        }
        is_in
    }

    /// The vertices of a random row of `v`, or a random neighbour.
    fn step_from(&self, v: usize, rng: &mut Rng) -> Vec<usize> {
        let (rows, neighbours) = (&self.rows[v], self.root.graph.row(v).0);
        if !rows.is_empty() && (neighbours.len() < 2 || rng.random_bool(0.8)) {
            return self.members[rows[rng.random_range(0..rows.len())]].clone();
        }
        Vec::from_iter(
            neighbours.get(rng.random_range(0..neighbours.len().max(1))).map(|&u| u as usize),
        )
    }
}
