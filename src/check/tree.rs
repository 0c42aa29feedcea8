//! Follows a certificate's reductions, blocks and nodes to its claim about a graph.

use std::collections::HashMap;

use super::list::{ClaimedList, List};
use super::node::{Ledger, OpenNode};
use super::reduce::Reducer;
use super::rows::System;
use super::{
    clauses, cycles, eliminate, exact, exhaust, flow, linear, packing, require, sdp, symmetry,
};
use crate::model::{Allowed, Collapse, Cut, Graph};
use crate::proof::certificate::{action, record};
use crate::proof::{Decoder, Fault, Forcing, Reduction, Tightening};

/// The most vertices and decisions, over all open nodes, that are kept track of. An honest search stays far below.
const MAX_OPEN_VERTICES: usize = 1 << 28;

/// What the tree proves.
pub(crate) struct Claim {
    /// An allowed cut, if it has one.
    pub cut: Option<Cut>,
    /// No allowed cut is heavier than this. `None` if no cut is allowed.
    pub ceiling: Option<i64>,
    pub(super) listing: Option<ClaimedList>,
    /// A bound for each block, in its own weights.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub tops: Vec<i128>,
}

fn weight_of(cut: &[bool], graph: &Graph) -> i128 {
    let crossing = graph.edges().filter(|edge| cut[edge.u as usize] != cut[edge.v as usize]);
    crossing.map(|edge| i128::from(edge.weight)).sum()
}

/// Reads the last record, and returns its cut, which is allowed and has its weight, and the bound that it claims.
pub(super) fn read_end(
    decoder: &mut Decoder,
    vertices: usize,
    weight_of: &dyn Fn(&[bool]) -> i128,
    allowed: &Allowed,
) -> Result<(Option<Cut>, i64), Fault> {
    let (cut, weight, claimed) = (decoder.list(Decoder::flag)?, decoder.int()?, decoder.int()?);
    let cut = (allowed.is_all() || !cut.is_empty()).then_some(cut);
    if let Some(cut) = &cut {
        require(cut.len() == vertices, "the solution has the wrong length")?;
        require(weight_of(cut) == weight.into(), "the solution does not have the value claimed")?;
        let (rows, is_one) = (System::new(allowed), |vertex: u32| cut[vertex as usize] != cut[0]);
        require(rows.iter().all(|row| row.allows(is_one)), "the solution breaks a row")?;
    }
    Ok((cut, claimed))
}

/// The graph and the rows that the reductions start from.
pub(super) fn start(
    graph: &Graph,
    allowed: &Allowed,
    tightening: &Tightening,
) -> Result<Reducer, Fault> {
    let edges = graph.edges().map(|edge| (edge.u, edge.v, edge.weight.into())).collect();
    let whole = Ledger::new(graph.vertices(), edges, System::new(allowed), 1)?;
    let mut node = whole.root();
    if let Some(found) = &tightening.flow {
        require(allowed.is_all(), "a flow does not respect rows")?;
        flow::check(graph, found)?;
        node.collapse(&found.collapses());
    }
    node.force(&whole, &tightening.forcings)?;
    let ((constant, edges), mut rows) = (node.graph(&whole), node.rows(&whole));
    drop(whole);
    rows.gather(&tightening.cliques)?;
    Reducer::new(node.vertices, &edges, constant, rows)
}

pub(super) struct Checker {
    reducer: Reducer,
    blocks: Vec<Ledger>,
    /// The nodes that still have to be accounted for, by block and name.
    open: HashMap<(usize, Vec<bool>), OpenNode>,
    tracked: usize,
    /// Whether no step so far has discarded a cut without a bound, or renumbered the vertices.
    is_whole: bool,
    list: Option<List>,
}

impl Checker {
    pub fn new(graph: &Graph, allowed: &Allowed, tightening: &Tightening) -> Result<Self, Fault> {
        let reducer = start(graph, allowed, tightening)?;
        Ok(Self {
            reducer,
            blocks: Vec::new(),
            open: HashMap::new(),
            tracked: 0,
            is_whole: *tightening == Tightening::default(),
            list: None,
        })
    }

    /// Follows one record. The last returns the claim.
    pub fn record(
        &mut self,
        decoder: &mut Decoder,
        graph: &Graph,
        allowed: &Allowed,
    ) -> Result<Option<Claim>, Fault> {
        match decoder.int()? {
            record::REDUCTION => {
                require(self.blocks.is_empty(), "a reduction comes after a block")?;
                let reduction = Reduction::decode(decoder, self.reducer.vertices())?;
                self.reducer.apply(&reduction)?;
                self.is_whole = false;
            }
            record::BLOCK => {
                let (step, members) =
                    (decoder.int()?, decoder.list(|d| d.vertex(self.reducer.vertices()))?);
                let edges = self.reducer.take_block(&members)?;
                let block =
                    Ledger::new(members.len(), edges, self.reducer.take_rows(&members)?, step)?;
                self.reopen((self.blocks.len(), Vec::new()), block.root())?;
                self.is_whole &= self.blocks.is_empty() && members.len() == graph.vertices();
                self.blocks.push(block);
            }
            record::NODE => self.node(decoder)?,
            kind @ (record::ELIMINATION | record::CLAUSES | record::PACKING) => {
                let index = decoder.below(self.blocks.len())?;
                let block = &mut self.blocks[index];
                let bound = match kind {
                    record::ELIMINATION => eliminate::heaviest(decoder, block)?,
                    record::CLAUSES => clauses::refute(decoder, block)?,
                    _ => packing::check(decoder, block)?,
                };
                block.cap_at(bound);
            }
            record::LIST if self.list.is_none() => {
                let weight = |cut: &[bool]| weight_of(cut, graph);
                self.list = Some(List::read(decoder, graph.vertices(), &weight, allowed)?)
            }
            record::END => return self.end(decoder, graph, allowed).map(Some),
            other => return Err(format!("{other} is no kind of record")),
        }
        Ok(None)
    }

    fn reopen(&mut self, name: (usize, Vec<bool>), node: OpenNode) -> Result<(), Fault> {
        self.tracked += node.footprint();
        self.open.insert(name, node);
        require(self.tracked <= MAX_OPEN_VERTICES, "too many nodes are open at once")
    }

    fn node(&mut self, decoder: &mut Decoder) -> Result<(), Fault> {
        let name = (decoder.below(self.blocks.len())?, decoder.list(Decoder::flag)?);
        let mut node = self
            .open
            .remove(&name)
            .ok_or("its node is not open: the tree does not fit together")?;
        self.tracked -= node.footprint();
        let block = &mut self.blocks[name.0];
        while !decoder.is_empty() {
            match decoder.int()? {
                action::FOLLOW => {
                    self.is_whole = false;
                    node.follow(block, &decoder.list(|d| d.collapse(node.vertices))?)?
                }
                code @ (action::SDP | action::SDP_WITH_ROWS | action::SDP_WITH_QUADRATIC_ROWS) => {
                    sdp::check(decoder, &mut node, block, code)?
                }
                action::CYCLES => cycles::check(decoder, &mut node, block, false)?,
                action::CYCLES_WITH_ROWS => cycles::check(decoder, &mut node, block, true)?,
                action::LINEAR => linear::check(decoder, &mut node, block)?,
                action::FORCE => {
                    node.force(block, &Forcing::decode_all(decoder, node.vertices)?)?
                }
                action::REFUTE => {
                    let row = node.row(block, decoder.below(usize::MAX)?)?;
                    return require(row.is_contradiction(), "a row is not refuted");
                }
                action::ENUMERATE => {
                    return node.enumerate(block).map(|best| block.account_for(best));
                }
                action::EXHAUST => {
                    let ceiling = decoder.int()?;
                    block.above.extend(exhaust::above(&node, block, ceiling)?);
                    block.account_for(ceiling.into());
                    return Ok(());
                }
                action::CLOSE => {
                    block.account_for(node.ceiling);
                    return Ok(());
                }
                action::BRANCH => {
                    let (u, v) = (decoder.vertex(node.vertices)?, decoder.vertex(node.vertices)?);
                    require(u != v, "it branches on a vertex and itself")?;
                    return [false, true].into_iter().try_for_each(|opposite| {
                        let mut child = node.clone();
                        child.assume(&[Collapse { u, v, opposite }]);
                        self.reopen((name.0, [&name.1[..], &[opposite]].concat()), child)
                    });
                }
                action::ORBITAL => {
                    self.is_whole = false;
                    let mut children = symmetry::orbital(decoder, &node, block)?.into_iter();
                    return children.try_for_each(|(flag, child)| {
                        self.reopen((name.0, [&name.1[..], &[flag]].concat()), child)
                    });
                }
                action::IMAGE => {
                    if !symmetry::image(decoder, &mut node, block)? {
                        return Ok(());
                    }
                }
                other => return Err(format!("{other} is no kind of action")),
            }
        }
        self.reopen(name, node)
    }

    /// Every node must have been accounted for.
    fn listing(&mut self, graph: &Graph) -> Result<Option<ClaimedList>, Fault> {
        let Some(list) = self.list.take() else { return Ok(None) };
        let block = self.blocks.first().filter(|_| self.is_whole);
        let block = block.ok_or("a list needs a tree that discards no cut")?;
        // The block is the whole graph, with its weights doubled.
        let rest = list.rest(block.ceiling, &block.above).div_euclid(2);
        let lightest = graph.edges().map(|edge| i128::from(edge.weight.min(0))).sum();
        Ok(Some(ClaimedList { list, rest, lightest }))
    }

    fn end(
        &mut self,
        decoder: &mut Decoder,
        graph: &Graph,
        allowed: &Allowed,
    ) -> Result<Claim, Fault> {
        let (cut, claimed) =
            read_end(decoder, graph.vertices(), &|cut| weight_of(cut, graph), allowed)?;
        require(self.reducer.is_empty(), "some edges or rows are in no block")?;

        self.open.iter().for_each(|(name, node)| self.blocks[name.0].account_for(node.ceiling));
        let listing = self.listing(graph)?;
        let tops: Vec<i128> = self.blocks.iter().map(Ledger::highest).collect();
        if self.blocks.iter().any(Ledger::is_infeasible) {
            require(cut.is_none(), "it has a solution, and yet proves that there is none")?;
            return Ok(Claim { cut, ceiling: None, listing, tops });
        }
        let doubled = tops.iter().try_fold(self.reducer.constant, |sum, &top| sum.checked_add(top));
        if exact(doubled)?.div_euclid(2) > claimed.into() {
            let open = self.open.len();
            return Err(format!(
                "the tree does not prove the bound claimed; {open} of its nodes are left open"
            ));
        }
        Ok(Claim { cut, ceiling: Some(claimed), listing, tops })
    }
}
