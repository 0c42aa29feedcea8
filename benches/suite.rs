//! Runs the `mcbb` command, and any peers, on a list of instances: `cargo bench --bench suite -- --help`.
//!
//! Our time is the whole process's. A peer's is the one it prints, which leaves out its start-up.

use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Parser;
use wait4::Wait4;

const DENSE_SET: &str = include_str!("dense-set.txt");

#[derive(Parser)]
struct Arguments {
    /// Files, folders or catalogue names [default: the dense set]
    instances: Vec<PathBuf>,
    /// The mcbb command line that each instance is added to
    #[arg(long, default_value = "solve --prove --threads 1")]
    run: String,
    /// NAME=COMMAND, where {} stands for the instance as a rudy file; the output must hold `value N`
    #[arg(long)]
    peer: Vec<String>,
    /// A table of `file sense value` to compare our values with
    #[arg(long)]
    values: Option<PathBuf>,
    /// Also solve with a certificate, and time its check
    #[arg(long)]
    certify: bool,
    /// `cargo bench` passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Run {
    output: String,
    seconds: f64,
    megabytes: f64,
}

impl Run {
    fn new(command: &mut Command) -> Result<Self, Box<dyn Error>> {
        let (started, mut output) = (Instant::now(), String::new());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        child.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
        let megabytes = child.wait4()?.rusage.maxrss as f64 / 1e6;
        Ok(Self {
            output: output.to_lowercase(),
            seconds: started.elapsed().as_secs_f64(),
            megabytes,
        })
    }

    /// The number after the last `word` that has one.
    fn number(&self, word: &str) -> Option<f64> {
        let words: Vec<&str> =
            self.output.split([' ', '\n', '=', ':']).filter(|word| !word.is_empty()).collect();
        words.windows(2).rev().filter(|pair| pair[0] == word).find_map(|pair| pair[1].parse().ok())
    }

    fn cells(&self, seconds: f64) -> String {
        let [value, nodes] =
            ["value", "nodes"].map(|word| self.number(word).map_or("-".into(), |n| n.to_string()));
        format!("{value:>12} {nodes:>7} {seconds:>9.3} {:>6.0}", self.megabytes)
    }
}

fn mcbb(line: &str, paths: &[&Path]) -> Result<Run, Box<dyn Error>> {
    Run::new(Command::new(env!("CARGO_BIN_EXE_mcbb")).args(line.split_whitespace()).args(paths))
}

fn expand(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(&path) else { return vec![path] };
    let mut paths: Vec<PathBuf> =
        entries.flatten().flat_map(|entry| expand(entry.path())).collect();
    paths.sort();
    paths
}

fn published(table: &str, instance: &Path) -> Option<f64> {
    let row = table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .find(|row| instance.ends_with(row[0]));
    let listed = || {
        mcbb::catalogue()
            .iter()
            .find(|it| Path::new(it.name) == instance)
            .map(|it| it.optimum as f64)
    };
    row.and_then(|row| row.get(2)?.parse().ok()).or_else(listed)
}

fn main() -> Result<(), Box<dyn Error>> {
    let Arguments { mut instances, run, peer, values, certify, .. } = Arguments::parse();
    if instances.is_empty() {
        instances = DENSE_SET.lines().map(PathBuf::from).collect();
    }
    let peers: Vec<(&str, &str)> =
        peer.iter().map(|peer| peer.split_once('=').unwrap_or((peer, peer))).collect();
    let (table, scratch) = (
        values.map(std::fs::read_to_string).transpose()?.unwrap_or_default(),
        tempfile::tempdir()?,
    );
    let (proof, graph) = (scratch.path().join("proof"), scratch.path().join("graph"));
    let mut means: std::collections::BTreeMap<String, Vec<f64>> = Default::default();
    let mut note = |name: &str, figure: f64| means.entry(name.into()).or_default().push(figure);

    println!(
        "{:<24} {:<10} {:>12} {:>7} {:>9} {:>6}",
        "instance", "solver", "value", "nodes", "seconds", "MB"
    );
    for instance in instances.into_iter().flat_map(expand) {
        let name = instance.file_name().unwrap_or_default().to_string_lossy();
        let ours = mcbb(&run, &[&instance])?;
        let bound = ours.number("bound").filter(|_| !ours.output.contains("optimal"));
        let differs =
            published(&table, &instance).filter(|&value| ours.number("value") != Some(value));
        let remarks = [
            bound.map(|bound| format!("  bound {bound}")),
            differs.map(|value| format!("  published {value}")),
        ];
        println!(
            "{name:<24} {:<10} {}{}",
            "mcbb",
            ours.cells(ours.seconds),
            remarks.into_iter().flatten().collect::<String>()
        );
        note("seconds", ours.seconds);
        if certify {
            let (writing, checking) = (
                mcbb(&format!("{run} --certificate"), &[&proof, &instance])?,
                mcbb("verify", &[&instance, &proof])?,
            );
            let verdict = if checking.output.contains("optimal") { "" } else { "  NOT PROVED" };
            println!(
                "{name:<24} {:<10} {}  {} kB",
                "certify",
                writing.cells(writing.seconds),
                proof.metadata()?.len() / 1000
            );
            println!("{name:<24} {:<10} {}{verdict}", "verify", checking.cells(checking.seconds));
            note("certify / mcbb", writing.seconds / ours.seconds);
            note("verify / mcbb", checking.seconds / ours.seconds);
        }
        for (peer, template) in &peers {
            mcbb("convert --to rudy", &[&instance, &graph])?;
            let words: Vec<String> = template
                .split_whitespace()
                .map(|word| word.replace("{}", &graph.to_string_lossy()))
                .collect();
            let theirs = Run::new(Command::new(&words[0]).args(&words[1..]))?;
            let seconds =
                theirs.number("time").or(theirs.number("seconds")).unwrap_or(theirs.seconds);
            println!(
                "{name:<24} {peer:<10} {}  {:.1}×",
                theirs.cells(seconds),
                seconds / ours.seconds
            );
            note(&format!("{peer} / mcbb"), seconds / ours.seconds);
        }
    }
    for (name, figures) in means {
        let mean =
            (figures.iter().map(|figure| figure.ln()).sum::<f64>() / figures.len() as f64).exp();
        println!("geometric mean of {name}: {mean:.3}");
    }
    Ok(())
}
