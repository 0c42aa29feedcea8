//! The file in which studies keep the optima that they have proved.
//!
//! An optimum goes by a fingerprint of its whole problem, so that it is never taken for that of an edited file, or
//! of the same file under other constraints. The names are only for the reader.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::io::{Text, write_packed};
use crate::model::{Decimal, Domain, Error, Factor, Problem, Value};

const BANNER: &str = "# mcbb optima, version ";
const VERSION: &str = "1";
const HEADER: [&str; 5] = ["name", "value", "sense", "status", "fingerprint"];

pub(super) struct KeptOptima {
    path: PathBuf,
    content: String,
    values: HashMap<String, Value>,
}

impl KeptOptima {
    pub fn empty(path: &Path) -> Self {
        let content = format!("{BANNER}{VERSION}\n{}\n", HEADER.join("\t"));
        Self { path: path.into(), content, values: HashMap::new() }
    }

    /// `None` if the text is some other table.
    pub fn read(path: &Path, text: &Text) -> Result<Option<Self>, Error> {
        let mut lines = text.lines();
        let Some(first) = lines.next() else { return Ok(Some(Self::empty(path))) };
        match first.text.strip_prefix(BANNER).map(str::trim) {
            None => return Ok(None),
            Some(VERSION) => {}
            Some(_) => return Err(text.error(first.number, "these optima need a newer mcbb")),
        }
        let mut values = HashMap::new();
        for line in lines.filter(|line| !line.text.trim_start().starts_with('#')) {
            let fields: Vec<&str> = line.text.split_whitespace().collect();
            if fields == HEADER {
                continue;
            }
            let row = match fields[..] {
                [_, value, _, "optimal", fingerprint] => plain_number(value).zip(Some(fingerprint)),
                _ => None,
            };
            let cause = "expected a name, a value, a sense, `optimal` and a fingerprint";
            let (value, fingerprint) = row.ok_or_else(|| text.error(line.number, cause))?;
            values.insert(fingerprint.to_owned(), value);
        }
        Ok(Some(Self {
            path: path.into(),
            content: text.content.trim_end().to_owned() + "\n",
            values,
        }))
    }

    pub fn get(&self, problem: &Problem, bisection: bool) -> Option<&Value> {
        self.values.get(&fingerprint(problem, bisection))
    }

    /// Adds an optimum, and writes the file.
    pub fn keep(
        &mut self,
        name: &str,
        problem: &Problem,
        bisection: bool,
        value: &Value,
    ) -> Result<(), Error> {
        // Another study may have added to the file since it was read.
        if self.path.is_file() {
            let changed =
                || Error::in_file(self.path.display(), "it no longer holds a study's optima");
            *self = Self::read(&self.path, &Text::open(&self.path, None)?)?.ok_or_else(changed)?;
        }
        let is_plain = |c: char| c.is_alphanumeric() || "_.-".contains(c);
        let name = name.replace(|c| !is_plain(c), "_");
        let name = if name.is_empty() || name.starts_with('-') { format!("_{name}") } else { name };
        let (digits, fingerprint) = (value.0.to_plain_string(), fingerprint(problem, bisection));
        self.content += &format!("{name}\t{digits}\t{}\toptimal\t{fingerprint}\n", problem.sense());
        self.values.insert(fingerprint, value.clone());
        write_packed(&self.path, |out| out.write_all(self.content.as_bytes()))
    }
}

/// A number of any length, without an exponent.
fn plain_number(text: &str) -> Option<Value> {
    text.parse().ok().filter(|_| !text.contains(['e', 'E'])).map(Value)
}

/// A hash of all that the optimum depends on. Stored files rely on it.
fn fingerprint(problem: &Problem, bisection: bool) -> String {
    let mut hash = Sha256::new();
    let mut add = |line: String| hash.update(line + "\n");
    let monomial = |(factors, coefficient): (Vec<Factor>, Decimal)| {
        let factor = |it: &Factor| format!("{} {}", it.variable(), optional(it.case()));
        format!("{coefficient} {}", factors.iter().map(factor).collect::<Vec<_>>().join(" "))
    };
    add(format!("{} {} {} {bisection}", problem.kind(), problem.sense(), problem.offset()));
    add(format!("{} {}", pair(problem.alike_parts()), optional(problem.row_tolerance())));
    for domain in (0..problem.variables()).map(|variable| problem.domain(variable)) {
        let (lower, upper) = domain.bounds();
        add(format!("{} {} {}", domain == Domain::Spin, optional(lower), optional(upper)));
    }
    problem.terms().for_each(|(i, j, coefficient)| add(format!("term {i} {j} {coefficient}")));
    problem.monomials().map(monomial).for_each(&mut add);
    for row in problem.constraints() {
        add(format!("row {} {} {}", optional(row.lower()), optional(row.upper()), row.origin()));
        add(format!("{} {}", pair(row.condition()), pair(row.softness())));
        row.terms().for_each(|(i, coefficient)| add(format!("term {i} {coefficient}")));
        row.monomials().map(monomial).for_each(&mut add);
    }
    let digits: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("sha256:{digits}")
}

fn optional(value: Option<impl Display>) -> String {
    value.map_or("none".into(), |value| value.to_string())
}

fn pair(values: Option<(impl Display, impl Display)>) -> String {
    optional(values.map(|(first, second)| format!("{first} {second}")))
}
