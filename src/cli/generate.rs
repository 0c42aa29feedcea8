//! `mcbb generate`.

use std::path::PathBuf;

use super::arguments::named;
use super::convert::{WRITABLE, output_format, write};
use crate::generate::{find_instance, suggest_instance};
use crate::{Couplings, Error, Format, Weights};

#[derive(clap::Args)]
#[command(arg_required_else_help = true, subcommand_negates_reqs = true)]
pub(super) struct GenerateArguments {
    /// A catalogue name such as g05_60.0
    #[arg(required = true)]
    name: Option<String>,
    #[command(subcommand)]
    family: Option<Family>,
    /// The file to write
    #[arg(short, long, global = true, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The format to write [default: by extension, else rudy]
    #[arg(long, global = true, value_name = "NAME", value_parser = named(WRITABLE, Format::name))]
    to: Option<Format>,
}

#[derive(clap::Subcommand)]
enum Family {
    /// A random graph, as the rudy generator makes it
    Random {
        /// The number of vertices
        #[arg(short = 'n', long, value_name = "N")]
        vertices: usize,
        /// The percentage of the possible edges
        #[arg(short, long, value_name = "PERCENT", default_value_t = 50.0)]
        density: f64,
        /// `1`, `pm1`, or a range such as -10..10
        #[arg(short, long, default_value = "1", allow_hyphen_values = true)]
        weights: Weights,
        /// The generator's seed
        #[arg(long, default_value_t = 0, allow_negative_numbers = true)]
        seed: i64,
    },
    /// A spin glass on a toroidal lattice
    Torus {
        /// The lattice, such as 20x20 or 7x7x7
        #[arg(long, value_name = "LxL[xL]", value_delimiter = 'x', required = true)]
        size: Vec<usize>,
        /// The couplings
        #[arg(short, long, default_value = "pm1", value_parser = named(Couplings::ALL, Couplings::name))]
        weights: Couplings,
        /// The generator's seed
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
}

pub(super) fn run(arguments: GenerateArguments) -> Result<u8, Error> {
    let format = output_format(arguments.to, &arguments.output)?;
    let problem = match (arguments.family, arguments.name) {
        (Some(Family::Random { vertices, density, weights, seed }), None) => {
            crate::random_graph(vertices, density, weights, seed)?
        }
        (Some(Family::Torus { size, weights, seed }), None) => crate::torus(&size, weights, seed)?,
        (None, Some(name)) => {
            let hint = suggest_instance(&name).map(|near| format!("; did you mean `{near}`?"));
            let unknown = format!(
                "`{name}` is not `random`, `torus` or a catalogue name{}",
                hint.unwrap_or_default()
            );
            find_instance(&name).ok_or(Error::Invalid(unknown))?.problem()
        }
        _ => return Err(Error::invalid("give one of a catalogue name, `random` and `torus`")),
    };
    write(&problem, format, &arguments.output)
}
