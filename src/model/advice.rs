//! Advice in errors and warnings: which setting to change, and to what.
//!
//! The command calls a setting `--missing-weight 1`, Python `missing_weight=1`, and a Rust program by
//! its field. Errors and warnings are public as strings, so an [`Advice`] is worded as it is formatted
//! into one, by the [`Wording`] of the front end that runs the library. No finished message is ever
//! rewritten, so a user's own text in it stays as it is.

use std::fmt::{self, Debug, Display};
use std::sync::{PoisonError, RwLock};

use super::{Kind, named_enum};

named_enum! {
    /// The options that advice can name. Each has an entry of this name in the table of options.
    Setting, "setting" {
        /// The format of a file.
        Format = "format",
        /// What a file's entries stand for.
        Kind = "kind",
        /// The columns of an edge list.
        Columns = "columns",
        /// The column or attribute with the weights.
        Weight = "weight",
        /// Which problem of a file to read.
        Index = "index",
        /// Whether a table has column names.
        Header = "header",
        /// The decimal mark.
        Decimal = "decimal",
        /// The code page.
        Encoding = "encoding",
        /// The weight of edges without one.
        MissingWeight = "missing_weight",
        /// Minimising.
        Minimize = "minimize",
        /// Maximising.
        Maximize = "maximize",
        /// How many variables are 1.
        Cardinality = "cardinality",
        /// How far a row may be off.
        RowTolerance = "row_tolerance",
        /// Sides of equal size.
        Bisection = "bisection",
        /// The number of a graph's parts.
        Parts = "parts",
        /// The length of a list.
        Solutions = "solutions",
        /// The relaxation.
        Bound = "bound",
        /// The file for a proof.
        Certificate = "certificate",
    }
}

impl Setting {
    /// Advice to give it this value.
    pub fn to(self, value: impl Into<Argument>) -> Advice {
        Advice { setting: self, value: Some(value.into()) }
    }

    /// Advice that only names it.
    pub fn advice(self) -> Advice {
        Advice { setting: self, value: None }
    }
}

/// A value for a setting.
pub enum Argument {
    /// Yes or no.
    Answer(bool),
    /// A number, as all front ends write it.
    Number(String),
    /// A name, which may be the user's own.
    Text(String),
    /// The numbers of columns, from 1.
    Columns(Vec<usize>),
    /// A variant of an enum.
    Variant {
        /// Its name, such as `edgelist`.
        name: String,
        /// Its path in Rust, such as `Format::EdgeList`.
        path: String,
    },
}

impl Argument {
    pub(crate) fn variant(enum_name: &str, variant: impl Display + Debug) -> Self {
        Self::Variant { name: variant.to_string(), path: format!("{enum_name}::{variant:?}") }
    }
}

impl From<bool> for Argument {
    fn from(answer: bool) -> Self {
        Self::Answer(answer)
    }
}

impl From<usize> for Argument {
    fn from(number: usize) -> Self {
        Self::Number(number.to_string())
    }
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<const N: usize> From<[usize; N]> for Argument {
    fn from(columns: [usize; N]) -> Self {
        Self::Columns(columns.into())
    }
}

impl From<Kind> for Argument {
    fn from(kind: Kind) -> Self {
        Self::variant("Kind", kind)
    }
}

/// A setting, and perhaps a value for it. It displays in the words of the front end.
pub struct Advice {
    /// Which setting.
    pub setting: Setting,
    /// Which value.
    pub value: Option<Argument>,
}

/// How a front end puts advice to its users.
pub type Wording = fn(&Advice) -> String;

/// A program has one front end, and messages arise on any of its threads.
static WORDING: RwLock<Wording> = RwLock::new(in_rust);

/// Words all advice by `wording` from now on, and returns the wording that held before.
pub fn set_wording(wording: Wording) -> Wording {
    let mut current = WORDING.write().unwrap_or_else(PoisonError::into_inner);
    std::mem::replace(&mut current, wording)
}

impl Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wording = *WORDING.read().unwrap_or_else(PoisonError::into_inner);
        f.write_str(&wording(self))
    }
}

/// The field or method, for a program that calls the library itself.
fn in_rust(advice: &Advice) -> String {
    let name = advice.setting.name();
    let value = advice.value.as_ref().map(|value| match value {
        Argument::Answer(answer) => answer.to_string(),
        Argument::Number(number) => number.clone(),
        Argument::Text(text) => format!("{text:?}"),
        Argument::Columns(columns) => {
            format!("{:?}", columns.iter().map(usize::to_string).collect::<Vec<_>>())
        }
        Argument::Variant { path, .. } => path.clone(),
    });
    let field = |owner: &str| match &value {
        Some(value) => format!("`{owner}::{name} = {value}`"),
        None => format!("`{owner}::{name}`"),
    };
    match advice.setting {
        Setting::Format
        | Setting::Kind
        | Setting::Columns
        | Setting::Weight
        | Setting::Index
        | Setting::Header
        | Setting::Decimal
        | Setting::Encoding
        | Setting::MissingWeight => field("ReadOptions"),
        Setting::Bisection | Setting::Bound | Setting::Certificate | Setting::Solutions => {
            field("Options")
        }
        Setting::Minimize => "`Problem::with_sense(Sense::Minimize)`".into(),
        Setting::Maximize => "`Problem::with_sense(Sense::Maximize)`".into(),
        Setting::Cardinality | Setting::RowTolerance | Setting::Parts => match &value {
            Some(value) => format!("`Problem::with_{name}({value})`"),
            None => format!("`Problem::with_{name}`"),
        },
    }
}
