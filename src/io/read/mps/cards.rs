//! The lines of an MPS file: headings, and cards of fields.

use crate::io::Text;
use crate::io::text::Line;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heading {
    Name,
    Sense,
    ObjectiveName,
    /// Lazy constraints are among these.
    Rows,
    /// Rows that are only hints.
    Cuts,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// One triangle of Q, for ½xᵀQx.
    Triangle,
    /// All of Q, for ½xᵀQx.
    Matrix,
    /// All of a row's Q, for xᵀQx, or ½xᵀQx if the row is the objective.
    RowMatrix,
    Indicators,
    /// Special ordered sets.
    Sets,
    /// Cones and the like.
    Other,
    End,
}

impl Heading {
    /// Whether the cards under it start with a name, and not with a code such as `E` or `UP`.
    pub fn has_name_first(self) -> bool {
        matches!(
            self,
            Self::Columns
                | Self::RightSides
                | Self::Ranges
                | Self::Triangle
                | Self::Matrix
                | Self::RowMatrix
        )
    }
}

/// Where the fields of the fixed format stand, from 0.
const FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

fn heading_of(word: &str) -> Option<Heading> {
    Some(match word.to_ascii_uppercase().as_str() {
        "NAME" => Heading::Name,
        "OBJSENSE" | "OBJSENS" => Heading::Sense,
        "OBJNAME" => Heading::ObjectiveName,
        "ROWS" | "LAZYCONS" | "DELAYEDROWS" => Heading::Rows,
        "USERCUTS" | "MODELCUTS" => Heading::Cuts,
        "COLUMNS" => Heading::Columns,
        "RHS" => Heading::RightSides,
        "RANGES" => Heading::Ranges,
        "BOUNDS" => Heading::Bounds,
        "QUADOBJ" | "QSECTION" => Heading::Triangle,
        "QMATRIX" => Heading::Matrix,
        "QCMATRIX" => Heading::RowMatrix,
        "INDICATORS" => Heading::Indicators,
        "SOS" => Heading::Sets,
        "SETS" | "GENCONS" | "PWLOBJ" | "CSECTION" | "SCENARIOS" => Heading::Other,
        "ENDATA" => Heading::End,
        _ => return None,
    })
}

/// The heading that `line` is, and the text after it. `present` is the one that it stands under.
pub(super) fn heading<'a>(
    text: &Text,
    line: Line<'a>,
    present: Option<Heading>,
) -> Option<(Heading, &'a str)> {
    let content = line.text.trim();
    let (word, rest) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
    let is_heading = match heading_of(word)? {
        _ if rest.is_empty() || present.is_none() => true,
        Heading::Sense | Heading::ObjectiveName | Heading::Triangle | Heading::RowMatrix => {
            text.indentation(line) == 0
        }
        Heading::Name => matches!(present, Some(Heading::Sense | Heading::ObjectiveName)),
        // Gurobi gives the laziness of rows, and the number of scenarios.
        Heading::Rows | Heading::Cuts | Heading::Other => {
            text.indentation(line) == 0 && rest.parse::<u32>().is_ok()
        }
        // `RHS` is the usual name for a set of right sides.
        _ => false,
    };
    heading_of(word).filter(|_| is_heading).map(|heading| (heading, rest.trim()))
}

/// The fields that are not blank. Only the fixed format can have spaces in names.
pub(super) fn fields<'a>(text: &'a Text, line: Line<'a>, is_fixed: bool) -> Option<Vec<&'a str>> {
    if !is_fixed || line.text.contains("'MARKER'") {
        return Some(line.text.split_whitespace().collect());
    }
    let indentation = text.indentation(line);
    let column = |at: usize| at.saturating_sub(indentation).min(line.text.len());
    let (mut fields, mut taken) = (Vec::new(), 0);
    for (start, end) in FIELDS {
        if !line.text.get(taken..column(start))?.trim().is_empty() {
            return None;
        }
        taken = column(end);
        fields.push(line.text.get(column(start)..taken)?.trim());
    }
    fields.retain(|field| !field.is_empty());
    (taken == line.text.len()).then_some(fields)
}

/// Whether `ROWS` and a row's type stand near the top, with `COLUMNS` somewhere below.
pub(in crate::io::read) fn is_mps(text: &Text) -> bool {
    const LOOKAHEAD: usize = 16;
    let lines = || {
        let contents =
            text.lines().map(|line| line.text.split('$').next().unwrap_or_default().trim());
        contents.filter(|content| !content.is_empty() && !content.starts_with('*'))
    };
    lines().take(LOOKAHEAD).any(|line| line.eq_ignore_ascii_case("ROWS"))
        && lines().any(|line| line.eq_ignore_ascii_case("COLUMNS"))
}
