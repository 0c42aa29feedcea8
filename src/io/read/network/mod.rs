//! Graphs with declared nodes and named attributes: GML and GraphML.

mod entities;
mod gml;
mod graphml;

use std::borrow::Cow;
use std::collections::HashSet;

use rustc_hash::FxHashMap;

pub(super) use gml::{has_signature as is_gml, read as read_gml};
pub(super) use graphml::{has_signature as is_graphml, read as read_graphml};

use super::attributes::Attributes;
use super::entries::{Entries, Meaning};
use super::rules::weights::{Carrier, is_weight_name};
use super::rules::{Listing, plain};
use super::{NO_LINE, Source};
use crate::io::text::{excerpt, is_number};
use crate::model::{Decimal, Error, Kind, Labels, MAX_VARIABLES, Problem, Setting};

/// Besides the weight's own names, those under which a node or a graph holds a part of a model.
const MODEL_NAMES: [&str; 7] = ["h", "field", "linear", "offset", "constant", "scale", "vartype"];

struct DeclaredNode<'a> {
    line: usize,
    /// In GML, a node that no edge refers to needs none.
    id: Option<Cow<'a, str>>,
    /// What people call it, if that is not its id.
    name: Option<Cow<'a, str>>,
}

struct DeclaredEdge<'a> {
    line: usize,
    ends: [Cow<'a, str>; 2],
}

/// What a file declares, in its own order.
#[derive(Default)]
struct Network<'a> {
    nodes: Vec<DeclaredNode<'a>>,
    edges: Vec<DeclaredEdge<'a>>,
    attributes: Attributes<'a>,
    /// What an edge has that lacks the attribute of this name.
    defaults: FxHashMap<String, Decimal>,
    /// The line that first makes an edge directed.
    directed: Option<usize>,
    /// The attributes of nodes and of the graph that there has been a warning about.
    reported: HashSet<String>,
}

impl Network<'_> {
    /// Warns of an attribute of a node or of the graph, if it could be a part of the model.
    fn pass_over(&mut self, source: &mut Source, line: usize, name: &str, value: &str) {
        let key = plain(name);
        let matters = is_weight_name(name) && is_number(value) || MODEL_NAMES.contains(&&*key);
        if matters && self.reported.insert(key) {
            let effect = "only the edges count towards the value";
            source.warn(line, format!("ignored the attribute `{}`; {effect}", excerpt(name)));
        }
    }

    /// The names if every node has one of its own, and else the ids.
    fn labels(&self) -> Labels {
        let names = self.nodes.iter().filter_map(|node| node.name.as_deref());
        if names.clone().collect::<HashSet<_>>().len() == self.nodes.len() {
            Labels::Named(names.map(String::from).collect())
        } else {
            Labels::Named(self.ids())
        }
    }

    /// The ids. A node without one goes by its name, or else by its place, as `node3`.
    fn ids(&self) -> Vec<String> {
        let ids = self.nodes.iter().filter_map(|node| node.id.as_deref());
        let mut taken: HashSet<Cow<str>> = ids.map(Cow::from).collect();
        let mut labels = Vec::with_capacity(self.nodes.len());
        for (node, place) in self.nodes.iter().zip(1..) {
            if let Some(id) = &node.id {
                labels.push(id.to_string());
                continue;
            }
            let free_name = node.name.as_deref().filter(|&name| !taken.contains(name));
            let mut label = free_name.map_or_else(|| format!("node{place}"), String::from);
            while !taken.insert(label.clone().into()) {
                label.push('_');
            }
            labels.push(label);
        }
        labels
    }

    fn entries(&self, source: &Source) -> Result<Entries, Error> {
        if self.nodes.len() > MAX_VARIABLES {
            return Err(source.error(NO_LINE, format!("more than {MAX_VARIABLES} nodes")));
        }
        let mut index = FxHashMap::default();
        for (vertex, node) in self.nodes.iter().enumerate() {
            if let Some(id) = node.id.as_deref()
                && index.insert(id, vertex).is_some()
            {
                let cause = format!("an earlier node has the id `{}` too", excerpt(id));
                return Err(source.error(node.line, cause));
            }
        }
        let mut entries = Entries::default();
        for DeclaredEdge { line, ends } in &self.edges {
            let vertex = |id: &str| {
                let unknown =
                    || source.error(*line, format!("no node has the id `{}`", excerpt(id)));
                index.get(id).copied().ok_or_else(unknown)
            };
            entries.push(source, *line, (vertex(&ends[0])?, vertex(&ends[1])?), 1.into())?;
        }
        Ok(entries)
    }

    fn finish(self, source: &mut Source) -> Result<Problem, Error> {
        let mut entries = self.entries(source)?;
        let default = |name: &str| self.defaults.get(name).copied();
        self.attributes.weigh(source, &mut entries, Carrier::GraphFile, default)?;
        if let Some(line) = self.directed.filter(|_| source.options.kind.is_none()) {
            check_directions(source, line, &entries)?;
        }
        let listing = if self.directed.is_some() { Listing::List } else { Listing::Parallel };
        entries.finish(source, Meaning::of(source.options.kind, listing), self.labels(), None)
    }
}

/// A cut has no direction. That is harmless unless some arcs are answered and others are not.
fn check_directions(source: &mut Source, line: usize, entries: &Entries) -> Result<(), Error> {
    let pairing = entries.pairing();
    let effect = if pairing.is_mirrored() {
        "each pair of opposite arcs counts as one edge"
    } else if !pairing.has_repeats() {
        "each arc counts as an edge, whichever way it crosses the cut"
    } else {
        let cause = format!(
            "the graph is directed, and some arcs join the same nodes; give {} to add those up as \
             one edge",
            Setting::Kind.to(Kind::MaxCut)
        );
        return Err(source.error(line, cause));
    };
    let advice = Setting::Kind.to(Kind::MaxCut);
    source.warn(line, format!("the graph is directed; {effect} ({advice} confirms that)"));
    Ok(())
}
