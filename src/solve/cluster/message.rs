//! The bytes that pass between the coordinator and the workers.

use crate::model::{Allowed, Edge, Error, Graph, Row};
use crate::proof::{Decoder, Encoder, Fault, read_record};
use crate::search::{Block, Open, Settings, Snapshot};

/// What every worker needs once: the blocks, and the settings that the run has chosen for this search.
pub(super) fn briefing(blocks: &[Block], settings: &Settings) -> Vec<u8> {
    let (mut encoder, mut bytes) = (Encoder::default(), Vec::new());
    encoder.int(settings.certify).int(settings.presolves).size(blocks.len());
    for block in blocks {
        let graph = block.graph();
        encoder.sought(block.pool.sought());
        encoder.size(graph.vertices()).size(graph.edge_count());
        for edge in graph.edges() {
            encoder.int(edge.u).int(edge.v).int(edge.weight);
        }
        encoder.size(block.allowed().all().count());
        for row in block.allowed().all() {
            encoder.int(row.id).size(row.terms.len());
            for &(vertex, a) in &row.terms {
                encoder.int(vertex).wide(a);
            }
            encoder.size(row.products.len());
            for &(u, v, q) in &row.products {
                encoder.int(u).int(v).wide(q);
            }
            encoder.wide(row.lower).wide(row.upper);
        }
    }
    encoder.frame(&mut bytes);
    bytes
}

/// The blocks, and the worker's own `settings` with the run's choices in them.
pub(super) fn read_briefing(
    bytes: &mut &[u8],
    settings: Settings,
) -> Result<(Settings, Vec<Block>), Fault> {
    let mut payload = Vec::new();
    read_record(bytes, &mut payload)?;
    let mut decoder = Decoder(&payload);
    let block = |decoder: &mut Decoder| {
        let sought = decoder.sought()?;
        let vertices = decoder.below(u32::MAX as usize)?;
        let edges = decoder.list(|d| {
            Ok(Edge { u: d.vertex(vertices)?, v: d.vertex(vertices)?, weight: d.int()? })
        })?;
        let rows = decoder.list(|d| {
            let (id, terms) =
                (d.below(u32::MAX as usize)?, d.list(|d| Ok((d.vertex(vertices)?, d.wide()?)))?);
            let products = d.list(|d| Ok((d.vertex(vertices)?, d.vertex(vertices)?, d.wide()?)))?;
            Ok(Row::quadratic(id as u32, terms, products, d.wide()?, d.wide()?))
        })?;
        Ok(Block::new(Graph::from_edges(vertices, &edges), Allowed::new(rows), sought))
    };
    let settings = Settings { certify: decoder.flag()?, presolves: decoder.flag()?, ..settings };
    Ok((settings, decoder.list(block)?))
}

pub(super) fn encode(blocks: &[Block], open: Vec<Open>, nodes: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    Snapshot {
        nodes,
        certificate: None,
        pools: blocks.iter().map(|block| block.pool.harvest()).collect(),
        open,
    }
    .encode(&mut bytes);
    bytes
}

pub(super) fn sizes(blocks: &[Block]) -> Vec<usize> {
    blocks.iter().map(|block| block.graph().vertices()).collect()
}

pub(super) fn garbled(cause: Fault) -> Error {
    Error::invalid(format!("a message between client and worker is garbled: {cause}"))
}
