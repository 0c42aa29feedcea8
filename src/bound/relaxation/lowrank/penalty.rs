//! Each clique's penalty ρ, and the curvature that the penalties give to each vertex.

use super::tuning::PenaltyTuning;
use crate::kernel::cliques::CliqueTable;
use crate::model::Clique;

pub(super) fn mean_firmness(firmness: &[f32]) -> f32 {
    firmness.iter().map(|d| d.abs()).sum::<f32>() / firmness.len() as f32 + 1e-9
}

/// Fills an empty table, with penalties in proportion to `rho`. `firmness` is the slack matrix's diagonal.
/// Returns Σρ over the cliques at each vertex.
pub(super) fn lay_out(
    table: &mut CliqueTable,
    cliques: &[Clique],
    multipliers: &[f32],
    firmness: &[f32],
    rho: f32,
    tuning: &PenaltyTuning,
) -> Vec<f32> {
    let mean = mean_firmness(firmness);
    // How easily each vertex gives way, and the Σρ of its cliques.
    let give = |d: &f32| [(mean / d.max(0.02 * mean)).powf(tuning.by_dual), 0.0];
    let mut vertices: Vec<[f32; 2]> = firmness.iter().map(give).collect();
    let by_size = [3f32, 5.0, 7.0].map(|size| rho * size * (5.0 / size).powf(tuning.by_size));
    for (clique, &lambda) in cliques.iter().zip(multipliers) {
        let growth = (1.0 + tuning.by_multiplier * lambda).min(8.0);
        match clique.codes().len() {
            3 => push::<3>(table, &mut vertices, clique, lambda, by_size[0] * growth),
            5 => push::<5>(table, &mut vertices, clique, lambda, by_size[1] * growth),
            _ => push::<7>(table, &mut vertices, clique, lambda, by_size[2] * growth),
        }
    }
    vertices.iter().map(|vertex| vertex[1]).collect()
}

/// Adds a clique to the table, with the penalty `rho` over the sum of its vertices' give.
fn push<const SIZE: usize>(
    table: &mut CliqueTable,
    vertices: &mut [[f32; 2]],
    clique: &Clique,
    lambda: f32,
    rho: f32,
) {
    let codes = &clique.codes()[..SIZE];
    let penalty = rho / codes.iter().map(|&code| vertices[usize::from(code / 2)][0]).sum::<f32>();
    table.push(codes, lambda, penalty);
    codes.iter().for_each(|&code| vertices[usize::from(code / 2)][1] += penalty);
}

/// The inverse curvature at each vertex. `stiffness` is what the penalties add to it.
pub(super) fn precondition(firmness: &[f32], stiffness: &[f32], scales: &mut Vec<f32>) {
    let curvature = |(d, stiffness): (&f32, &f32)| d.max(0.0) + stiffness;
    scales.clear();
    scales.extend(firmness.iter().zip(stiffness).map(|row| 1.0 / curvature(row).max(0.01)));
}
