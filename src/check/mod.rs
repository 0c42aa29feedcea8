//! The certificate checker. `docs/certificates.md` gives the format and the argument.
//!
//! It takes the problem's graph from `model` and the encoding from `proof`, and nothing else from
//! the solver. Every decision is made in integers, and an overflow rejects the certificate.

mod cycles;
mod definite;
mod flow;
mod node;
mod reduce;
mod rows;
mod sdp;
mod sparse;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::io::Read;

use node::{Block, Node};
use reduce::Reducer;

use crate::model::{Cut, Graph};
use crate::proof::certificate::{MAGIC, VERSION, action, record};
use crate::proof::{Decoder, Fault, Reduction, read_record};

/// The most vertices, over all open nodes, that are kept track of. An honest search stays far below.
const MAX_OPEN_VERTICES: usize = 1 << 28;

fn require(holds: bool, cause: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

/// The result of checked arithmetic.
fn exact<T>(result: Option<T>) -> Result<T, Fault> {
    result.ok_or_else(|| "a number overflows".into())
}

/// Checks a certificate for `graph`. Returns its cut, and the weight that it proves no cut exceeds.
pub(crate) fn check(
    mut input: impl Read,
    graph: &Graph,
    fingerprint: &[u8],
) -> Result<(Cut, i64), Fault> {
    let (mut magic, mut payload) = ([0; MAGIC.len()], Vec::new());
    require(input.read_exact(&mut magic).is_ok() && magic == MAGIC, "this is not a certificate")?;
    require(read_record(&mut input, &mut payload)?, "the file is truncated")?;
    let mut header = Decoder(&payload);
    require(header.int()? == record::HEADER, "the header is missing")?;
    require(header.int()? == VERSION, "this version of the format needs a newer mcbb")?;
    require(
        header.list(|header| Ok(header.below(256)? as u8))? == fingerprint,
        "it is for another instance, or another sense (--minimize, --maximize)",
    )?;

    let mut checker = Checker {
        reducer: Reducer::new(graph),
        blocks: Vec::new(),
        open: HashMap::new(),
        tracked: 0,
    };
    for index in 2u64.. {
        let located = |cause| format!("record {index}: {cause}");
        if !read_record(&mut input, &mut payload).map_err(located)? {
            break;
        }
        let mut decoder = Decoder(&payload);
        let claim = checker.record(&mut decoder, graph).map_err(located)?;
        require(decoder.is_empty(), "there is more in it than belongs there").map_err(located)?;
        if let Some(claim) = claim {
            require(
                input.read(&mut [0]).is_ok_and(|count| count == 0),
                "there is data after the end",
            )?;
            return Ok(claim);
        }
    }
    Err("the file is truncated: it has no final record".into())
}

struct Checker {
    reducer: Reducer,
    blocks: Vec<Block>,
    /// The nodes that still have to be accounted for, by block and name.
    open: HashMap<(usize, Vec<bool>), Node>,
    tracked: usize,
}

impl Checker {
    fn record(
        &mut self,
        decoder: &mut Decoder,
        graph: &Graph,
    ) -> Result<Option<(Cut, i64)>, Fault> {
        match decoder.int()? {
            record::REDUCTION => {
                require(self.blocks.is_empty(), "a reduction comes after a block")?;
                let reduction = Reduction::decode(decoder, self.reducer.vertices())?;
                self.reducer.apply(&reduction)?;
            }
            record::BLOCK => {
                let (step, members) =
                    (decoder.int()?, decoder.list(|d| d.vertex(self.reducer.vertices()))?);
                let block = Block::new(members.len(), self.reducer.take_block(&members)?, step)?;
                self.reopen((self.blocks.len(), Vec::new()), block.root())?;
                self.blocks.push(block);
            }
            record::NODE => self.node(decoder)?,
            record::END => return self.end(decoder, graph).map(Some),
            other => return Err(format!("{other} is no kind of record")),
        }
        Ok(None)
    }

    fn reopen(&mut self, name: (usize, Vec<bool>), node: Node) -> Result<(), Fault> {
        self.tracked += node.place.len();
        self.open.insert(name, node);
        require(self.tracked <= MAX_OPEN_VERTICES, "too many nodes are open at once")
    }

    fn node(&mut self, decoder: &mut Decoder) -> Result<(), Fault> {
        let name = (decoder.below(self.blocks.len())?, decoder.list(Decoder::flag)?);
        let mut node = self
            .open
            .remove(&name)
            .ok_or("its node is not open: the tree does not fit together")?;
        self.tracked -= node.place.len();
        let block = &mut self.blocks[name.0];
        while !decoder.is_empty() {
            match decoder.int()? {
                action::FOLLOW => {
                    node.follow(block, &decoder.list(|d| d.collapse(node.vertices))?)?
                }
                action::SDP => sdp::check(decoder, &mut node, block)?,
                action::CYCLES => cycles::check(decoder, &mut node, block)?,
                action::ENUMERATE => {
                    return node.enumerate(block).map(|best| block.account_for(best));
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
                        child.collapse(&[crate::model::Collapse { u, v, opposite }]);
                        self.reopen((name.0, [&name.1[..], &[opposite]].concat()), child)
                    });
                }
                other => return Err(format!("{other} is no kind of action")),
            }
        }
        self.reopen(name, node)
    }

    fn end(&mut self, decoder: &mut Decoder, graph: &Graph) -> Result<(Cut, i64), Fault> {
        let (cut, weight, claimed) = (decoder.list(Decoder::flag)?, decoder.int()?, decoder.int()?);
        require(cut.len() == graph.vertices(), "the solution has the wrong length")?;
        let crossing = graph.edges().filter(|edge| cut[edge.u as usize] != cut[edge.v as usize]);
        let actual: i128 = crossing.map(|edge| i128::from(edge.weight)).sum();
        require(actual == weight.into(), "the solution does not have the value claimed")?;
        require(self.reducer.is_empty(), "some edges are in no block")?;

        self.open.iter().for_each(|(name, node)| self.blocks[name.0].account_for(node.ceiling));
        let doubled = self
            .blocks
            .iter()
            .try_fold(self.reducer.constant, |sum, block| sum.checked_add(block.ceiling));
        if exact(doubled)?.div_euclid(2) > claimed.into() {
            let open = self.open.len();
            return Err(format!(
                "the tree does not prove the bound claimed; {open} of its nodes are left open"
            ));
        }
        Ok((cut, claimed))
    }
}
