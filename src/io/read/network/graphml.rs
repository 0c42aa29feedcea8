//! GraphML: `key` elements declare attributes, and `node` and `edge` elements hold them as `data`.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::{DeclaredEdge, DeclaredNode, Network};
use crate::io::Text;
use crate::io::read::Source;
use crate::io::text::excerpt;
use crate::model::{Error, Problem};

pub(in crate::io::read) fn has_signature(text: &Text) -> bool {
    text.content.trim_start().starts_with('<') && text.content.contains("<graphml")
}

/// The file's elements, with their lines.
struct Elements<'a> {
    text: &'a Text,
    reader: Reader<&'a [u8]>,
    line: usize,
    /// How many bytes `line` accounts for.
    counted: usize,
}

impl<'a> Elements<'a> {
    fn new(text: &'a Text) -> Self {
        let mut reader = Reader::from_str(&text.content);
        reader.config_mut().expand_empty_elements = true;
        Self { text, reader, line: 1, counted: 0 }
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.text.error(self.line, cause)
    }

    fn malformed(&self, error: impl ToString) -> Error {
        self.error(format!("this is not well-formed XML: {}", excerpt(&error.to_string())))
    }

    fn event(&mut self) -> Result<Event<'a>, Error> {
        let event = self.reader.read_event();
        let position = self.reader.buffer_position() as usize;
        let passed = self.text.content.as_bytes().get(self.counted..position).unwrap_or_default();
        self.line += memchr::memchr_iter(b'\n', passed).count();
        self.counted = position;
        self.text.heed_stop(position)?;
        match event {
            Ok(Event::Eof) => Err(self.error("the file ends before `</graphml>`: it is truncated")),
            event => event.map_err(|error| self.malformed(error)),
        }
    }

    /// The next child of the open element, or `None` at its end.
    fn child(&mut self) -> Result<Option<BytesStart<'a>>, Error> {
        loop {
            match self.event()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::End(_) => return Ok(None),
                _ => {}
            }
        }
    }

    /// The open element's own text, without that of its children, up to its end.
    fn content(&mut self) -> Result<String, Error> {
        let (mut content, mut depth) = (String::new(), 1usize);
        while depth > 0 {
            match self.event()? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                Event::Text(text) if depth == 1 => content += &text,
                Event::CData(text) if depth == 1 => content += &text,
                Event::GeneralRef(name) if depth == 1 => {
                    let reference = format!("&{};", &*name);
                    let resolved = quick_xml::escape::unescape(&reference);
                    content += &resolved.map_err(|error| self.malformed(error))?;
                }
                _ => {}
            }
        }
        Ok(content.trim().into())
    }

    fn attribute(&self, element: &BytesStart, name: &str) -> Result<Option<String>, Error> {
        let found = element.try_get_attribute(name).map_err(|error| self.malformed(error))?;
        let Some(attribute) = found else { return Ok(None) };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        Ok(Some(value.map_err(|error| self.malformed(error))?.into_owned()))
    }

    fn required(&self, element: &BytesStart, name: &str) -> Result<String, Error> {
        let missing = || self.error(format!("this `{}` has no `{name}`", tag(element)));
        self.attribute(element, name)?.ok_or_else(missing)
    }

    /// Passes over an element that describes or draws, and refuses any other.
    fn skip(&mut self, element: &BytesStart) -> Result<(), Error> {
        match tag(element).as_str() {
            "desc" | "port" => self.content().map(drop),
            "graph" => Err(self.error("this is a second or a nested graph; only one can be read")),
            other => Err(self.error(format!("a `{other}` is no part of a plain graph here"))),
        }
    }
}

fn tag(element: &BytesStart) -> String {
    excerpt(element.local_name().as_ref())
}

struct Traversal<'a> {
    elements: Elements<'a>,
    /// The name of each attribute, by the id of its key.
    keys: FxHashMap<String, String>,
    /// The numbers that edges have by default, as they are written.
    defaults: Vec<(String, String)>,
    network: Network<'a>,
}

impl Traversal<'_> {
    fn read_key(&mut self, key: &BytesStart) -> Result<(), Error> {
        let id = self.elements.required(key, "id")?;
        let name = self.elements.attribute(key, "attr.name")?.unwrap_or(id.clone());
        let domain = self.elements.attribute(key, "for")?;
        let for_edges = domain.is_none_or(|domain| domain == "edge" || domain == "all");
        while let Some(child) = self.elements.child()? {
            let content = self.elements.content()?;
            if for_edges
                && tag(&child) == "default"
                && let Ok(number) = self.elements.text.printed_number(&content)
            {
                self.network.defaults.insert(name.clone(), number);
                self.defaults.push((name.clone(), content));
            }
        }
        self.keys.insert(id, name);
        Ok(())
    }

    /// The name and the value in a `data` element.
    fn read_data(&mut self, data: &BytesStart) -> Result<(String, String), Error> {
        let key = self.elements.required(data, "key")?;
        let name = self.keys.get(&key).cloned().unwrap_or(key);
        Ok((name, self.elements.content()?))
    }

    /// The names and values in the open node or edge.
    fn read_all_data(&mut self) -> Result<Vec<(String, String)>, Error> {
        let mut all = Vec::new();
        while let Some(child) = self.elements.child()? {
            if tag(&child) == "data" {
                all.push(self.read_data(&child)?);
            } else {
                self.elements.skip(&child)?;
            }
        }
        Ok(all)
    }

    fn read_node(&mut self, source: &mut Source, node: &BytesStart) -> Result<(), Error> {
        let (line, id) = (self.elements.line, self.elements.required(node, "id")?);
        // igraph numbers its ids n0, n1, …, and keeps what people call a node in `name`.
        let is_serial = id == format!("n{}", self.network.nodes.len());
        let mut name = None;
        for (key, value) in self.read_all_data()? {
            if is_serial && key == "name" {
                name = Some(Cow::from(value));
            } else {
                self.network.pass_over(source, line, &key, &value);
            }
        }
        self.network.nodes.push(DeclaredNode { line, id: Some(id.into()), name });
        Ok(())
    }

    fn read_edge(&mut self, edge: &BytesStart, directed_by_default: bool) -> Result<(), Error> {
        let line = self.elements.line;
        let ends =
            [self.elements.required(edge, "source")?, self.elements.required(edge, "target")?];
        let directed = self.elements.attribute(edge, "directed")?;
        if directed.map_or(directed_by_default, |directed| directed == "true" || directed == "1") {
            self.network.directed.get_or_insert(line);
        }
        let mut data = self.read_all_data()?;
        if let Some(weight) = self.elements.attribute(edge, "weight")? {
            data.push(("weight".into(), weight));
        }
        // The first edge shows the defaults, so that an attribute counts even if no edge sets it.
        for default in std::mem::take(&mut self.defaults) {
            if data.iter().all(|(name, _)| *name != default.0) {
                data.push(default);
            }
        }
        for (name, value) in data {
            self.network.attributes.add(self.network.edges.len(), name.into(), value.into());
        }
        self.network.edges.push(DeclaredEdge { line, ends: ends.map(Cow::from) });
        Ok(())
    }

    fn read_graph(&mut self, source: &mut Source, graph: &BytesStart) -> Result<(), Error> {
        let default = self.elements.attribute(graph, "edgedefault")?;
        let directed = default.is_some_and(|default| default.eq_ignore_ascii_case("directed"));
        while let Some(child) = self.elements.child()? {
            match tag(&child).as_str() {
                "node" => self.read_node(source, &child)?,
                "edge" => self.read_edge(&child, directed)?,
                "data" => self.pass_over_data(source, &child)?,
                _ => self.elements.skip(&child)?,
            }
        }
        Ok(())
    }

    fn pass_over_data(&mut self, source: &mut Source, data: &BytesStart) -> Result<(), Error> {
        let (name, value) = self.read_data(data)?;
        self.network.pass_over(source, self.elements.line, &name, &value);
        Ok(())
    }
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut elements = Elements::new(source.text);
    if elements.child()?.is_none_or(|root| tag(&root) != "graphml") {
        return Err(elements.error("expected the element `graphml`"));
    }
    let (keys, defaults, network) = Default::default();
    let mut walk = Traversal { elements, keys, defaults, network };
    let mut has_graph = false;
    while let Some(child) = walk.elements.child()? {
        match tag(&child).as_str() {
            "key" if !has_graph => walk.read_key(&child)?,
            "data" => walk.pass_over_data(source, &child)?,
            "graph" if !has_graph => {
                walk.read_graph(source, &child)?;
                has_graph = true;
            }
            _ => walk.elements.skip(&child)?,
        }
    }
    if !has_graph {
        return Err(walk.elements.error("the file holds no `graph`"));
    } else if walk.elements.child().is_ok() {
        return Err(walk.elements.error("the file goes on after `</graphml>`"));
    }
    walk.network.finish(source)
}
