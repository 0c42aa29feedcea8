//! Solves a small QUBO with named variables, and checks the proof: `cargo run --example qubo`.

use mcbb::{Options, Problem, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Choose projects for their profit, at a penalty for each pair that conflicts.
    let profits = [(0, 0, -3.0), (1, 1, -2.5), (2, 2, -2.0), (3, 3, -1.0)];
    let conflicts = [(0, 1, 10.0), (0, 2, 10.0), (2, 3, 10.0)];
    let problem = Problem::qubo(4, profits.into_iter().chain(conflicts))?
        .with_labels(["dam", "road", "port", "mine"])?;

    let folder = tempfile::tempdir()?;
    let mut options = Options::default();
    options.prove = true;
    options.certificate = Some(folder.path().join("proof"));
    let outcome = mcbb::solve(&problem, &options)?;

    let chosen = problem.labels().zip(&outcome.assignment).filter(|(_, state)| **state == 1);
    println!("{} with {:?}", outcome.value, chosen.map(|(label, _)| label).collect::<Vec<_>>());
    assert_eq!(mcbb::verify(&problem, folder.path().join("proof"))?.status, Status::Optimal);
    Ok(())
}
