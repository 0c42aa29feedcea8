//! Proves a goal by a search of its own, where the certificate has nothing that the checker could follow quickly.

use std::sync::Mutex;

use super::Prover;
use super::certificate::Certificate;
use super::form::{Form, Replacement, spin};
use super::tree::Tree;
use crate::model::{Allowed, CutQuestion, Edge, Error, Graph};
use crate::search::{self, Block, Observer, Settings, Tally, lock};

/// Up to this many vertices, the checker takes a minimum about as fast as it follows a bound.
const SMALL: usize = 10;
/// A search in place of an enumeration gets a node for each 2^this cuts, which keeps it the cheaper of the two to check.
const CUTS_PER_NODE: usize = 12;
const NODE_LIMITS: [u64; 2] = [4, 20_000];
/// The most vertices whose table the checker is asked to hold.
const LARGEST_TABLE: usize = 18;

#[derive(Default)]
struct Recorder(Mutex<Vec<u8>>);

impl Observer for Recorder {
    fn observe(&self, _: Tally) -> i64 {
        0
    }

    fn record(&self, records: &[u8]) {
        lock(&self.0).extend(records);
    }
}

impl Prover<'_> {
    pub fn search(&mut self, form: Form) -> Result<(), Error> {
        self.search_within(&form, None).map(drop)
    }

    /// For a goal that the solver has enumerated. Bounds mostly close it at once, but may be of no use at all.
    pub fn enumerate(&mut self, form: Form) -> Result<(), Error> {
        let nodes = 1u64 << form.vertices().len().saturating_sub(CUTS_PER_NODE).min(62);
        let is_proved =
            self.search_within(&form, Some(nodes.clamp(NODE_LIMITS[0], NODE_LIMITS[1])))?;
        if is_proved { Ok(()) } else { self.tabulate(form) }
    }

    fn tabulate(&mut self, form: Form) -> Result<(), Error> {
        match form.vertices() {
            _ if form.least() >= 0 => self.writer.close(),
            vertices if vertices.len() <= LARGEST_TABLE => self.writer.eliminate(&vertices),
            _ => self.split(form, Self::tabulate),
        }
    }

    /// Branches on the heaviest term, and has `prove` take both sides.
    pub fn split(
        &mut self,
        form: Form,
        prove: fn(&mut Self, Form) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.heed_stop()?;
        let Some((u, v, _)) = form.terms().max_by_key(|term| term.2.abs()) else {
            return self.writer.close();
        };
        let step = Replacement { vertex: v, literal: spin(u) };
        self.writer.branch(step)?;
        for Replacement { vertex, literal } in [step, step.reversed()] {
            let mut side = form.clone();
            side.replace(vertex, literal);
            prove(self, side)?;
        }
        Ok(())
    }

    /// Writes nothing and returns false if it takes more nodes than that.
    fn search_within(&mut self, form: &Form, node_limit: Option<u64>) -> Result<bool, Error> {
        let vertices = form.vertices();
        if vertices.len() <= SMALL {
            return self.writer.eliminate(&vertices).map(|()| true);
        }
        let number = |v: usize| vertices.partition_point(|&it| it < v) as u32;
        let edge = |(u, v, w)| Edge { u: number(u), v: number(v), weight: w as i64 };
        let graph = Graph::from_edges(vertices.len(), &Vec::from_iter(form.terms().map(edge)));
        let room = form.constant + i128::from(graph.total_weight());

        let block = Block::new(graph.clone(), Allowed::default(), CutQuestion::One);
        let most = block.round_down(room.div_euclid(2) as i64);
        block.pool.need_at_least(most + block.step);
        let settings = Settings {
            heuristics: Some(Vec::new()),
            presolves: false,
            enumerate: SMALL,
            certify: true,
            threads: 1,
            node_limit,
            ..self.settings.clone()
        };
        let (recorder, root) = (Recorder::default(), vec![block.open_root(0)]);
        let (open, _) =
            search::run(std::slice::from_ref(&block), root, &settings, self.stop, &recorder);
        self.heed_stop()?;
        assert!(block.weight() <= most, "the certificate's checker has seen that the goal holds");
        if !open.is_empty() {
            return Ok(false);
        }
        let certificate = Certificate::read(&lock(&recorder.0))?;
        let tree = Tree { is_own: true, ..Tree::new(&certificate, 0, graph, room) };
        tree.prove_root(self, vertices.into_iter().map(spin).collect()).map(|()| true)
    }
}
