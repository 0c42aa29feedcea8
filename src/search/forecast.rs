//! An estimate of how many subproblems are still to come.
//!
//! Each finished subproblem is a sample: under a parent whose bound was heading this far above the goal, it
//! closed, or its own gap was that much. The size T(g) of a subtree under a gap of g is then 1 + 2·T(its own gap),
//! averaged over the samples whose parents' gaps were nearest to g. It never prunes.

/// Points at which T is worked out, and the samples that each uses.
const GRID: usize = 40;
const NEIGHBOURS: usize = 12;
/// Fewer samples say nothing, and beyond the most, those with small gaps are thinned out.
const MIN_SAMPLES: usize = 8;
const MAX_SAMPLES: usize = 2000;

#[derive(Default)]
pub(super) struct Forecast {
    /// A parent's gap, and by how much its child's was smaller. A child that closed took all of it.
    samples: Vec<(f64, Option<f64>)>,
    finished: usize,
    /// The last estimate of the whole tree, and when it was made.
    total: Option<f64>,
    made_at: usize,
}

impl Forecast {
    /// `own` is `None` if the subproblem closed.
    pub fn learn(&mut self, inherited: Option<f64>, own: Option<f64>) {
        self.finished += 1;
        self.samples.extend(inherited.map(|gap| (gap, own.map(|own| gap - own))));
        if self.samples.len() > MAX_SAMPLES {
            self.samples.sort_by(|a, b| b.0.total_cmp(&a.0));
            let thinned = self.samples.drain(MAX_SAMPLES / 4..).step_by(3).collect::<Vec<_>>();
            self.samples.extend(thinned);
        }
    }

    /// The subproblems to come over those finished, given the gaps that the waiting ones have inherited.
    pub fn outlook(&mut self, waiting: impl Iterator<Item = Option<f64>>) -> Option<f64> {
        if self.samples.len() >= MIN_SAMPLES && self.finished > self.made_at + self.made_at / 50 + 4
        {
            self.total = self
                .remaining(&waiting.collect::<Vec<_>>())
                .map(|left| left + self.finished as f64);
            self.made_at = self.finished;
        }
        self.total.map(|total| (total / self.finished as f64 - 1.0).max(0.0))
    }

    fn remaining(&mut self, waiting: &[Option<f64>]) -> Option<f64> {
        self.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let largest =
            waiting.iter().flatten().fold(self.samples.last()?.0, |most, &gap| most.max(gap));
        let spacing = Some(largest / GRID as f64).filter(|spacing| spacing.is_normal())?;
        let mut sizes = vec![1.0];
        for point in 1..=GRID {
            let gap = spacing * point as f64;
            let at = self.samples.partition_point(|sample| sample.0 < gap);
            let count = NEIGHBOURS.max(self.samples.len() / GRID).min(self.samples.len());
            let near = &self.samples
                [at.saturating_sub(count / 2).min(self.samples.len() - count)..][..count];
            let children = |&(parent, fall): &(f64, Option<f64>)| match fall {
                None if gap <= 1.5 * parent => 0.0,
                fall => {
                    2.0 * between(
                        &sizes,
                        ((gap - fall.unwrap_or(1.5 * parent)) / spacing).min(point as f64 - 1.0),
                    )
                }
            };
            sizes.push(1.0 + near.iter().map(children).sum::<f64>() / count as f64);
        }
        // One without a gap comes from a checkpoint, or is another block's root.
        waiting.iter().map(|gap| gap.map(|gap| between(&sizes, gap / spacing))).sum()
    }
}

/// `values` at a fractional `position`.
fn between(values: &[f64], position: f64) -> f64 {
    let position = position.clamp(0.0, (values.len() - 1) as f64);
    let (below, share) = (position as usize, position.fract());
    values[below] * (1.0 - share) + values.get(below + 1).map_or(0.0, |above| above * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_tree_is_foreseen_from_its_first_tenth() {
        // One branch lowers the gap by 1 and the other by 3.
        let (mut forecast, mut stack, mut foreseen) =
            (Forecast::default(), vec![(20.0, 1.0), (20.0, 3.0)], None);
        while let Some((gap, fall)) = stack.pop() {
            let own = Some(gap - fall).filter(|&own| own > 0.0);
            forecast.learn(Some(gap), own);
            stack.extend(own.into_iter().flat_map(|own| [(own, 1.0), (own, 3.0)]));
            if forecast.finished == 500 {
                foreseen = forecast.outlook(stack.iter().map(|task| Some(task.0)));
            }
        }
        let error = 500.0 * (1.0 + foreseen.unwrap()) / forecast.finished as f64;
        assert!(forecast.finished > 4000 && (0.4..2.5).contains(&error), "{error}");
    }
}
