//! The process's streams and signals.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use log::{Level, LevelFilter};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Error, Value};

pub(super) fn start_log(quiet: bool, verbose: u8) {
    let levels = [LevelFilter::Info, LevelFilter::Debug, LevelFilter::Trace];
    let level = if quiet { LevelFilter::Warn } else { levels[usize::from(verbose).min(2)] };
    let mut builder = env_logger::Builder::new();
    builder.filter_module("mcbb", level).format(|out, record| match record.level() {
        Level::Error => writeln!(out, "error: {}", record.args()),
        Level::Warn => writeln!(out, "warning: {}", record.args()),
        _ => writeln!(out, "{}", record.args()),
    });
    _ = builder.try_init();
}

/// SIGINT and SIGTERM, and SIGHUP unless `nohup` has asked for it to be ignored.
fn interrupts() -> Vec<std::ffi::c_int> {
    #[cfg(unix)]
    if !crate::system::signals::is_ignored(signal_hook::consts::SIGHUP) {
        return vec![SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
    }
    vec![SIGINT, SIGTERM]
}

/// A flag that those signals set. From here on they no longer end the process.
pub(super) fn catch_interrupts() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in interrupts() {
        if let Err(error) = signal_hook::flag::register(signal, flag.clone()) {
            log::warn!("signals cannot be caught: {error}");
        }
    }
    flag
}

/// A line of progress, drawn only on a terminal and only when no log is being written.
pub(super) fn progress_bar(template: &str) -> ProgressBar {
    if log::max_level() != LevelFilter::Info {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    ProgressBar::no_length().with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
}

pub(super) fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes a result to standard output. A reader that has gone away is no error.
pub(super) fn print(text: &str) -> Result<(), Error> {
    print_with(|out| writeln!(out, "{}", text.trim_end()))
}

/// [`print`], for a result that is too large to build in memory.
pub(super) fn print_with(
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match content(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("standard output".as_ref(), error))
        }
        _ => Ok(()),
    }
}

/// Named values, one to a line.
pub(super) fn fields(rows: &[(&str, String)]) -> String {
    rows.iter().map(|(name, value)| format!("{name:<11}{value}\n")).collect()
}

/// Rows under a header, in aligned columns: the first `labels` to the left, the rest to the right.
pub(super) fn columns(rows: &[Vec<String>], labels: usize) -> String {
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let mut table = String::new();
    for row in rows {
        let mut cells = Vec::new();
        for (k, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            cells.push(if k < labels {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            });
        }
        table += cells.join("  ").trim_end();
        table.push('\n');
    }
    table
}

pub(super) fn yes_or_no(answer: bool) -> String {
    if answer { "yes" } else { "no" }.into()
}

/// The line for an answer that relies on a row tolerance.
pub(super) fn violation(amount: &Value) -> (&'static str, String) {
    ("violation", format!("{amount} (within the row tolerance)"))
}

pub(super) fn percent(fraction: f64) -> String {
    match fraction * 100.0 {
        0.0 => "0%".into(),
        percent if percent.abs() < 0.001 => format!("{percent:.1e}%"),
        percent => format!("{percent:.3}%"),
    }
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds that is not negative".into())
}

pub(super) fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}
