//! A study as a table, CSV, Markdown or JSON.

use std::path::Path;

use crate::Error;
use crate::cli::extension;
use crate::cli::terminal::columns;
use crate::front::study::{Figures, Study};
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
/// The further columns for a reader, and for a spreadsheet, where each number has its own.
const READER_COLUMNS: [&str; 4] = ["hit_interval", "tts", "tts_interval", "failures"];
const CSV_COLUMNS: [&str; 7] =
    ["hit_low", "hit_high", "tts", "tts_low", "tts_high", "failures", "error"];

/// One decimal place, or as many as give a small mean four digits.
fn rounded(mean: f64) -> String {
    let places =
        if mean == 0.0 { 1.0 } else { (3.0 - mean.abs().log10().floor()).clamp(1.0, 15.0) };
    format!("{mean:.*}", places as usize)
}

/// The cells after the method and the reference. Where all runs failed there is no `best`, and there are no means.
fn cells(optimum: String, best: Option<String>, figures: Figures, style: Style) -> Vec<String> {
    let missing = || if style == Style::Csv { String::new() } else { "failed".into() };
    let mut cells = vec![
        optimum,
        best.unwrap_or_else(missing),
        figures.mean.map_or_else(missing, rounded),
        figures.gap.map_or_else(missing, |gap| format!("{:.3}", 100.0 * gap)),
        format!("{:.2}", figures.hit_rate),
        format!("{:.0}", figures.cuts_generated),
        format!("{:.4}", figures.seconds),
    ];
    let [hit_low, hit_high] = [figures.hit_low, figures.hit_high].map(|rate| format!("{rate:.2}"));
    let [tts, low, high] =
        [figures.tts, figures.tts_low, figures.tts_high].map(|it| format!("{it:.4}"));
    if style == Style::Csv {
        cells.extend([hit_low, hit_high, tts, low, high]);
    } else {
        cells.extend([format!("{hit_low}–{hit_high}"), tts, format!("{low}–{high}")]);
    }
    cells.push(figures.failures.to_string());
    cells
}

pub(super) fn render(study: &Study, style: Style) -> String {
    let further: &[&str] = if style == Style::Csv { &CSV_COLUMNS } else { &READER_COLUMNS };
    let header = |first: &str| -> Vec<String> {
        [first].iter().chain(&COLUMNS).chain(further).map(|&name| name.into()).collect()
    };
    let line = |labels: [&str; 3], cells: Vec<String>, error: Option<&str>| -> Vec<String> {
        let error = (style == Style::Csv).then(|| error.unwrap_or_default().into());
        labels.map(String::from).into_iter().chain(cells).chain(error).collect()
    };
    let (mut instances, mut families) = (vec![header("instance")], vec![header("family")]);
    for row in &study.rows {
        let best = row.best.as_ref().map(ToString::to_string);
        let cells = cells(row.optimum.to_string(), best, row.figures, style);
        instances.push(line(
            [&row.instance, &row.method, row.reference],
            cells,
            row.error.as_deref(),
        ));
    }
    for summary in study.summaries() {
        let doubt = if summary.proved { "" } else { ", unproved" };
        let reference = format!("mean of {}{doubt}", summary.instances);
        let cells =
            cells(rounded(summary.optimum), summary.best.map(rounded), summary.figures, style);
        families.push(line([summary.family, summary.method, &reference], cells, None));
    }
    match style {
        Style::Table => format!("{}\n{}", columns(&instances, 3), columns(&families, 3)),
        Style::Markdown => format!("{}\n{}", markdown(&instances), markdown(&families)),
        Style::Csv => csv(&instances, &families[1..]),
        Style::Json => study.to_json() + "\n",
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
        (0..rows[0].len())
            .map(|k| if k < 3 { "---" } else { "---:" })
            .collect::<Vec<_>>()
            .join(" | "),
    );
    lines.iter().map(|line| format!("| {line} |\n")).collect()
}
