//! `mcbb instances`.

use serde_json::json;

use super::ANSWERED;
use super::terminal::{columns, print, to_json};
use crate::{Error, Instance, catalogue};

#[derive(clap::Args)]
pub(super) struct InstancesArguments {
    /// List only the names that start with this, such as g05_60
    #[arg(default_value = "", hide_default_value = true)]
    prefix: String,
    /// Print a JSON array
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(arguments: InstancesArguments) -> Result<u8, Error> {
    const KEYS: [&str; 6] = ["name", "vertices", "density", "weights", "seed", "optimum"];
    let values = |it: &Instance| {
        [
            json!(it.name),
            json!(it.vertices),
            json!(it.density),
            json!(it.weights.to_string()),
            json!(it.seed),
            json!(it.optimum),
        ]
    };
    let chosen: Vec<_> = catalogue()
        .iter()
        .filter(|it| it.name.starts_with(&arguments.prefix))
        .map(values)
        .collect();
    if chosen.is_empty() {
        return Err(Error::invalid(format!(
            "no catalogue name starts with `{}`",
            arguments.prefix
        )));
    }
    let text = if arguments.json {
        let object = |row: [_; 6]| {
            KEYS.map(String::from).into_iter().zip(row).collect::<serde_json::Map<_, _>>()
        };
        to_json(&chosen.into_iter().map(object).collect::<Vec<_>>())
    } else {
        let cells = |row: [serde_json::Value; 6]| {
            row.map(|value| value.to_string().replace('"', "")).to_vec()
        };
        let rows: Vec<_> = [KEYS.map(String::from).to_vec()]
            .into_iter()
            .chain(chosen.into_iter().map(cells))
            .collect();
        columns(&rows, 1)
    };
    print(&text).map(|()| ANSWERED)
}
