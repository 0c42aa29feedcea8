//! The MPS format, free or fixed, with quadratic terms, indicators and ordered sets.

mod cards;
mod columns;
mod comments;
mod quadratic;
mod rows;
mod sets;

use rustc_hash::FxHashMap;

use super::stated::{StatedModel, read_limit};
use super::{Source, lp};
use crate::io::Text;
use crate::io::text::{Line, excerpt, read_fortran};
use crate::model::{Decimal, Error, Problem, Sense, Setting};
use cards::Heading;
pub(super) use cards::is_mps;
pub(super) use comments::is_comment_line;
use quadratic::QuadraticSection;
use rows::DeclaredRow;

/// An error that is complete but for its line.
type CardError = String;

#[derive(Default)]
struct Deck<'a> {
    line: usize,
    model: StatedModel<'a>,
    sense: Option<Sense>,
    objective: Option<&'a str>,
    rows: Vec<DeclaredRow<'a>>,
    row_indices: FxHashMap<&'a str, usize>,
    is_within_markers: bool,
    /// For each column, whether its upper bound is the 1 that a marker gives by default.
    has_default_bounds: Vec<bool>,
    /// The line and name of the first variable that has bounds and no column.
    first_unlisted: Option<(usize, &'a str)>,
    /// The first line that was skipped as a comment, although it starts as a name could.
    first_doubtful_comment: Option<usize>,
    /// The name of the set of right sides, ranges or bounds that is being read.
    set: Option<&'a str>,
    block: QuadraticSection,
    warnings: Vec<(usize, String)>,
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let text = source.text;
    let mut deck =
        Deck::read(text, false).or_else(|error| Deck::read(text, true).map_err(|_| error))?;
    if let (None, Some(line)) = (deck.sense, pulps_maximisation(text)) {
        deck.sense = Some(Sense::Maximize);
        let advice = Setting::Minimize.advice();
        let message =
            format!("maximising, as this comment says; most solvers ignore it, as {advice} does");
        source.warn(line, message);
    }
    deck.move_rows(source)?;
    deck.refuse_doubtful_bounds(source)?;
    deck.warn_of_default_bounds();
    deck.warn_of_unlisted_columns();
    deck.warn_of_doubtful_comments();
    for (line, warning) in deck.warnings {
        source.warn(line, warning);
    }
    deck.model.finish(source, deck.sense.unwrap_or(Sense::Minimize))
}

/// PuLP gives the sense only in a comment on the first line.
fn pulps_maximisation(text: &Text) -> Option<usize> {
    let mut comments = text.lines().take_while(|line| line.text.starts_with('*'));
    comments.find(|line| line.text.eq_ignore_ascii_case("*SENSE:Maximize")).map(|line| line.number)
}

fn number(field: &str) -> Result<Decimal, CardError> {
    read_fortran(field).map_err(|cause| format!("`{}` {cause}", excerpt(field)))
}

/// A number, or an infinity.
fn limit(field: &str) -> Result<Decimal, CardError> {
    read_limit(field).map_err(|cause| format!("`{}` {cause}", excerpt(field)))
}

impl<'a> Deck<'a> {
    fn read(text: &'a Text, is_fixed: bool) -> Result<Self, Error> {
        let (mut deck, mut present) = (Self::default(), None);
        for line in text.lines() {
            text.heed_stop(line.number)?;
            let Some(line) = deck.uncommented(text, line, present, is_fixed) else { continue };
            deck.line = line.number;
            if present == Some(Heading::End) {
                // Some writers append the quadratic terms as a second model.
                if cards::heading(text, line, None).is_some() {
                    return Err(text.error(line.number, "the model goes on after ENDATA"));
                }
                deck.warnings.push((line.number, "skipped the text after ENDATA".into()));
                break;
            }
            let outcome = match (cards::heading(text, line, present), present) {
                (Some((heading, rest)), _) => {
                    present = Some(heading);
                    deck.close_block(text)?;
                    deck.open(heading, rest)
                }
                (None, Some(heading)) => deck.card(heading, text, line, is_fixed),
                (None, None) => {
                    deck.warnings.push((line.number, "skipped this line as a title".into()));
                    Ok(())
                }
            };
            outcome.map_err(|cause| text.error(line.number, cause))?;
        }
        match present {
            Some(Heading::End) => Ok(deck),
            Some(_) => Err(text.error(deck.line, "the file is truncated: it has no ENDATA")),
            None => Err(text.error(1, "expected NAME or ROWS")),
        }
    }

    fn open(&mut self, heading: Heading, rest: &'a str) -> Result<(), CardError> {
        self.set = None;
        match heading {
            Heading::Sense | Heading::ObjectiveName if !rest.is_empty() => {
                self.setting(heading, rest)
            }
            Heading::Triangle | Heading::Matrix | Heading::RowMatrix => {
                self.open_block(heading, rest)
            }
            _ => Ok(()),
        }
    }

    fn setting(&mut self, heading: Heading, value: &'a str) -> Result<(), CardError> {
        if heading == Heading::Sense {
            self.sense = Some(lp::sense(value).ok_or("expected MAX or MIN")?);
        } else if self.objective.replace(value).is_some() {
            return Err("OBJNAME must come once, and before ROWS".into());
        }
        Ok(())
    }

    fn card(
        &mut self,
        heading: Heading,
        text: &'a Text,
        line: Line<'a>,
        is_fixed: bool,
    ) -> Result<(), CardError> {
        if matches!(heading, Heading::Sense | Heading::ObjectiveName) {
            return self.setting(heading, line.text.trim());
        }
        let fields = cards::fields(text, line, is_fixed).ok_or("a field is out of place")?;
        let shown = || excerpt(line.text.trim());
        match (heading, &fields[..]) {
            (Heading::Sets, _) => self.set_card(&fields),
            (Heading::Name, _) | (_, [_]) => Err(format!("`{}` is no known section", shown())),
            (Heading::Rows | Heading::Cuts, _) => self.declare_row(heading, &fields),
            (Heading::Columns, _) => self.column(&fields),
            (Heading::RightSides | Heading::Ranges, _) => self.right_sides(heading, &fields),
            (Heading::Bounds, _) => self.bound(&fields),
            (Heading::Triangle | Heading::Matrix | Heading::RowMatrix, _) => self.product(&fields),
            (Heading::Indicators, _) => self.indicator(&fields),
            _ => Err(format!(
                "general constraints, cones, piecewise terms, scenarios and the section SETS cannot \
                 be solved; `{}` is one",
                shown()
            )),
        }
    }

    /// A file may hold several sets of right sides, ranges or bounds, and solvers choose differently.
    fn require_one_set(&mut self, name: &'a str) -> Result<(), CardError> {
        let first = *self.set.get_or_insert(name);
        if first == name {
            return Ok(());
        }
        Err(format!("`{}` is a second set, after `{}`; keep one", excerpt(name), excerpt(first)))
    }
}
