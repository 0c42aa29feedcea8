//! GML: nested lists of keys and values, as in `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

use std::borrow::Cow;

use super::{DeclaredEdge, DeclaredNode, Network, entities};
use crate::io::Text;
use crate::io::read::Source;
use crate::io::text::{Syntax, excerpt};
use crate::model::{Error, Problem};

/// How far into a file `graph [` may stand, after the creator and the version.
const LOOKAHEAD: usize = 8;

enum Item<'a> {
    Scalar(Cow<'a, str>),
    /// A list has been opened.
    List,
}

struct Scanner<'a> {
    text: &'a Text,
    rest: &'a str,
    line: usize,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a Text) -> Self {
        Self { text, rest: &text.content, line: 1 }
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.text.error(self.line, cause)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    /// The next bracket, word or string, which keeps its quotes.
    fn token(&mut self) -> Result<Option<&'a str>, Error> {
        self.text.heed_stop(self.rest.len())?;
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let until = |ends: fn(char) -> bool| self.rest.find(ends).unwrap_or(self.rest.len());
            let length = match self.rest.chars().next() {
                None => return Ok(None),
                Some('#') => {
                    self.take(until(|c| c == '\n' || c == '\r'));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => match self.rest[1..].find('"') {
                    Some(inner) => inner + 2,
                    None => return Err(self.error("this string is never closed")),
                },
                Some(_) => until(|c| c.is_whitespace() || matches!(c, '[' | ']' | '"')),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn required_token(&mut self) -> Result<&'a str, Error> {
        self.token()?.ok_or_else(|| self.error("the file is truncated: a list is not closed"))
    }

    /// What follows `key`.
    fn item(&mut self, key: &str) -> Result<Item<'a>, Error> {
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.error(format!("expected a GML key, but found `{}`", excerpt(key))));
        }
        match self.required_token()? {
            "[" => Ok(Item::List),
            "]" => Err(self.error(format!("the key `{}` has no value", excerpt(key)))),
            token => Ok(Item::Scalar(entities::decode(token.trim_matches('"')))),
        }
    }

    /// The next key and value of the open list, or `None` at its end.
    fn pair(&mut self) -> Result<Option<(&'a str, Item<'a>)>, Error> {
        match self.required_token()? {
            "]" => Ok(None),
            key => Ok(Some((key, self.item(key)?))),
        }
    }

    /// As `pair`, but it passes over inner lists, which hold such things as graphics.
    fn scalar_pair(&mut self) -> Result<Option<(&'a str, Cow<'a, str>)>, Error> {
        loop {
            match self.pair()? {
                Some((key, Item::Scalar(value))) => return Ok(Some((key, value))),
                Some((_, Item::List)) => self.skip_list()?,
                None => return Ok(None),
            }
        }
    }

    fn skip_list(&mut self) -> Result<(), Error> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.required_token()? {
                "[" => depth += 1,
                "]" => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}

pub(in crate::io::read) fn has_signature(text: &Text) -> bool {
    let mut rows = text.rows(Syntax::NUMERIC);
    let mut start = String::new();
    for _ in 0..LOOKAHEAD {
        if rows.advance().unwrap_or(false) && !rows.is(0, "creator") && !rows.is(0, "version") {
            start.extend(rows.raw.chars().filter(|c| !c.is_whitespace()).take(LOOKAHEAD));
        }
    }
    start.to_lowercase().starts_with("graph[")
}

fn read_node<'a>(
    source: &mut Source,
    scanner: &mut Scanner<'a>,
    network: &mut Network<'a>,
) -> Result<(), Error> {
    let line = scanner.line;
    let (mut id, mut label, mut name) = (None, None, None);
    while let Some((key, value)) = scanner.scalar_pair()? {
        match key.to_lowercase().as_str() {
            "id" => id = Some(value),
            "label" => label = Some(value),
            "name" => name = Some(value),
            _ => network.pass_over(source, scanner.line, key, &value),
        }
    }
    network.nodes.push(DeclaredNode { line, id, name: label.or(name) });
    Ok(())
}

fn read_edge<'a>(scanner: &mut Scanner<'a>, network: &mut Network<'a>) -> Result<(), Error> {
    let line = scanner.line;
    let (mut source, mut target) = (None, None);
    while let Some((key, value)) = scanner.scalar_pair()? {
        match key.to_lowercase().as_str() {
            "source" => source = Some(value),
            "target" => target = Some(value),
            "directed" if value == "0" => {}
            "directed" => _ = network.directed.get_or_insert(scanner.line),
            _ => network.attributes.add(network.edges.len(), key.into(), value),
        }
    }
    let (Some(source), Some(target)) = (source, target) else {
        return Err(scanner.text.error(line, "this edge lacks a source or a target"));
    };
    network.edges.push(DeclaredEdge { line, ends: [source, target] });
    Ok(())
}

fn read_graph<'a>(source: &mut Source, scanner: &mut Scanner<'a>) -> Result<Network<'a>, Error> {
    let mut network = Network::default();
    while let Some((key, item)) = scanner.pair()? {
        match (key.to_lowercase().as_str(), item) {
            ("node", Item::List) => read_node(source, scanner, &mut network)?,
            ("edge", Item::List) => read_edge(scanner, &mut network)?,
            ("node" | "edge", _) => return Err(scanner.error(format!("expected `{key} [`"))),
            ("directed", Item::Scalar(value)) if value != "0" => {
                network.directed = Some(scanner.line);
            }
            (_, Item::Scalar(value)) => network.pass_over(source, scanner.line, key, &value),
            (_, Item::List) => {
                let effect = "only `node` and `edge` lists make the graph";
                if network.reported.insert(key.into()) {
                    source.warn(scanner.line, format!("ignored `{}`; {effect}", excerpt(key)));
                }
                scanner.skip_list()?;
            }
        }
    }
    Ok(network)
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut scanner = Scanner::new(source.text);
    let mut network = None;
    while let Some(key) = scanner.token()? {
        match (key.to_lowercase().as_str(), scanner.item(key)?) {
            ("graph", Item::List) if network.is_none() => {
                network = Some(read_graph(source, &mut scanner)?);
            }
            ("graph" | "node" | "edge", _) => {
                return Err(scanner.error(format!("this `{key}` is outside the file's one graph")));
            }
            (_, Item::List) => scanner.skip_list()?,
            (_, Item::Scalar(_)) => {}
        }
    }
    network.ok_or_else(|| source.error(1, "expected GML's `graph [`"))?.finish(source)
}
