//! A study as a table, CSV, Markdown or JSON.

use std::path::Path;

use serde::Serialize;

use super::study::{Means, Study, StudyRow, Summary};
use crate::Error;
use crate::cli::extension;
use crate::cli::terminal::{columns, to_json};
use crate::io::as_text_cell;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Table,
    Csv,
    Markdown,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
#[group(multiple = false)]
pub(super) struct Choice {
    /// Report as CSV
    #[arg(long)]
    csv: bool,
    /// Report as Markdown
    #[arg(long)]
    markdown: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

impl Choice {
    pub fn resolve(&self, output: Option<&Path>) -> Result<Style, Error> {
        const ADVICE: &str = "name it .csv, .md, .json or .txt";
        let styles = [
            (self.csv, "csv", Style::Csv),
            (self.markdown, "md", Style::Markdown),
            (self.json, "json", Style::Json),
        ];
        let path = output.unwrap_or("".as_ref());
        if let Some(flagged) = styles.iter().find(|style| style.0) {
            return extension::refuse_foreign(path, ADVICE).map(|()| flagged.2);
        }
        extension::require(path, "csv md json", ADVICE)?;
        let named = styles.iter().find(|style| style.1 == crate::io::extension(path));
        Ok(named.map_or(Style::Table, |style| style.2))
    }
}

#[derive(Serialize)]
struct Document<'a> {
    instances: &'a [StudyRow],
    families: &'a [Summary<'a>],
    errors: &'a [String],
}

const COLUMNS: [&str; 9] = [
    "method",
    "reference",
    "optimum",
    "best",
    "mean",
    "gap_percent",
    "hit_rate",
    "cuts",
    "seconds",
];

fn cells(labels: [&str; 3], values: [String; 2], means: Means) -> Vec<String> {
    let Means { mean, gap, hit_rate, cuts_generated, seconds } = means;
    let figures =
        [(mean, places(mean)), (100.0 * gap, 3), (hit_rate, 2), (cuts_generated, 0), (seconds, 4)];
    let figures = figures.map(|(figure, places)| format!("{figure:.places$}"));
    labels.map(String::from).into_iter().chain(values).chain(figures).collect()
}

/// One decimal place, or as many as give a small mean four digits.
fn places(mean: f64) -> usize {
    if mean == 0.0 { 1 } else { (3.0 - mean.abs().log10().floor()).clamp(1.0, 15.0) as usize }
}

pub(super) fn render(study: &Study, style: Style) -> String {
    let summaries = study.summaries();
    let header =
        |first: &str| [first].into_iter().chain(COLUMNS).map(String::from).collect::<Vec<_>>();
    let (mut instances, mut families) = (vec![header("instance")], vec![header("family")]);
    for row in &study.rows {
        let values = [row.optimum.to_string(), row.best.to_string()];
        instances.push(cells([&row.instance, &row.method, row.reference], values, row.means));
    }
    for summary in &summaries {
        let reference = format!(
            "mean of {}{}",
            summary.instances,
            if summary.proved { "" } else { ", unproved" }
        );
        let values = [summary.optimum, summary.best].map(|mean| format!("{mean:.*}", places(mean)));
        families.push(cells([summary.family, summary.method, &reference], values, summary.means));
    }
    match style {
        Style::Table => format!("{}\n{}", columns(&instances, 3), columns(&families, 3)),
        Style::Markdown => format!("{}\n{}", markdown(&instances), markdown(&families)),
        Style::Csv => csv(&instances, &families[1..]),
        Style::Json => {
            to_json(&Document {
                instances: &study.rows,
                families: &summaries,
                errors: &study.failures,
            }) + "\n"
        }
    }
}

/// One table, with a first column that tells instances from families.
fn csv(instances: &[Vec<String>], families: &[Vec<String>]) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    let scopes = ["scope"].into_iter().chain(std::iter::repeat("instance"));
    for (row, scope) in
        instances.iter().zip(scopes).chain(families.iter().zip(std::iter::repeat("family")))
    {
        let cells = row.iter().map(|cell| as_text_cell(cell).into_owned());
        table
            .write_record([scope.to_owned()].into_iter().chain(cells))
            .expect("rows are alike, and memory takes them");
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
}

fn markdown(rows: &[Vec<String>]) -> String {
    let escape = |cell: &String| -> String {
        let escaped = |c: char| match c {
            '<' => "&lt;".into(),
            '&' => "&amp;".into(),
            '|' | '\\' | '*' | '`' | '[' | ']' | '~' | '$' => format!("\\{c}"),
            _ if c.is_control() => " ".into(),
            _ => c.to_string(),
        };
        cell.chars().map(escaped).collect()
    };
    let mut lines: Vec<String> =
        rows.iter().map(|row| row.iter().map(escape).collect::<Vec<_>>().join(" | ")).collect();
    lines.insert(
        1,
        (0..=COLUMNS.len())
            .map(|k| if k < 3 { "---" } else { "---:" })
            .collect::<Vec<_>>()
            .join(" | "),
    );
    lines.iter().map(|line| format!("| {line} |\n")).collect()
}
