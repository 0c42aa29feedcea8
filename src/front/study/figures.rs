//! What a study says about some runs.

use serde::Serialize;

/// The normal quantile for intervals of 95%.
const Z: f64 = 1.959_963_984_540_054;
/// The time to solution is that of reaching the reference with this certainty.
const CERTAINTY: f64 = 0.99;

/// One run, compared with its reference.
#[derive(Serialize)]
pub(crate) struct Measured {
    pub seed: u64,
    /// Both are `None` if the run failed.
    pub value: Option<crate::Value>,
    /// The shortfall from the reference, as a fraction of it.
    pub gap: Option<f64>,
    pub hit: bool,
    pub seconds: f64,
    #[serde(skip)]
    pub cuts_generated: u64,
    pub error: Option<String>,
}

/// A time to solution that is infinite is `null` in JSON.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Figures {
    /// The means over the runs that did not fail, if there are any.
    pub mean: Option<f64>,
    pub gap: Option<f64>,
    /// The share of all runs that reached the reference, and its confidence interval.
    pub hit_rate: f64,
    pub hit_low: f64,
    pub hit_high: f64,
    pub cuts_generated: f64,
    pub seconds: f64,
    /// The time to solution, and what the ends of the hit rate's interval give for it.
    pub tts: f64,
    pub tts_low: f64,
    pub tts_high: f64,
    pub failures: usize,
}

impl Figures {
    pub fn of(runs: &[&Measured]) -> Self {
        let hits = runs.iter().filter(|run| run.hit).count();
        let hit_rate = hits as f64 / runs.len().max(1) as f64;
        let [hit_low, hit_high] = wilson_interval(hits, runs.len());
        let seconds = mean(runs.iter().map(|run| run.seconds)).unwrap_or(0.0);
        Self {
            mean: mean(runs.iter().filter_map(|run| Some(run.value.as_ref()?.to_f64()))),
            gap: mean(runs.iter().filter_map(|run| run.gap)),
            hit_rate,
            hit_low,
            hit_high,
            cuts_generated: mean(runs.iter().map(|run| run.cuts_generated as f64)).unwrap_or(0.0),
            seconds,
            tts: time_to_solution(seconds, hit_rate),
            tts_low: time_to_solution(seconds, hit_high),
            tts_high: time_to_solution(seconds, hit_low),
            failures: runs.iter().filter(|run| run.error.is_some()).count(),
        }
    }

    /// The same with the medians of the instances' times to solution, as one hard instance would rule a mean.
    pub fn with_median_times(self, instances: &[Self]) -> Self {
        let median = |time: fn(&Self) -> f64| quantile(instances.iter().map(time).collect(), 0.5);
        let (tts_low, tts_high) = (median(|it| it.tts_low), median(|it| it.tts_high));
        Self { tts: median(|it| it.tts), tts_low, tts_high, ..self }
    }
}

pub(super) fn mean(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Halfway between the two nearest ranks. There must be some numbers, and they may be infinite.
pub(super) fn quantile(mut numbers: Vec<f64>, share: f64) -> f64 {
    numbers.sort_by(f64::total_cmp);
    let rank = share * (numbers.len() - 1) as f64;
    (numbers[rank.floor() as usize] + numbers[rank.ceil() as usize]) / 2.0
}

/// Wilson's score interval, which stays honest for few runs and for rates of 0 and 1.
fn wilson_interval(hits: usize, runs: usize) -> [f64; 2] {
    let (k, n) = (hits as f64, runs.max(1) as f64);
    let centre = (k + Z * Z / 2.0) / (n + Z * Z);
    let radius = Z / (n + Z * Z) * (k * (n - k) / n + Z * Z / 4.0).sqrt();
    [
        if hits == 0 { 0.0 } else { centre - radius },
        if hits == runs { 1.0 } else { centre + radius },
    ]
}

/// The time of as many runs as it takes for one to succeed with that certainty, and of at least one.
fn time_to_solution(seconds: f64, chance: f64) -> f64 {
    if chance == 0.0 {
        return f64::INFINITY;
    }
    seconds * ((1.0 - CERTAINTY).ln() / (1.0 - chance).ln()).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The intervals are those of SciPy's `binomtest(k, n).proportion_ci(method="wilson")`.
    #[test]
    fn the_intervals_are_wilsons() {
        for (hits, runs, expected) in
            [(0, 10, [0.0, 0.277_533]), (3, 10, [0.107_791, 0.603_222]), (3, 3, [0.438_503, 1.0])]
        {
            let found = wilson_interval(hits, runs);
            assert!((0..2).all(|end| (found[end] - expected[end]).abs() < 1e-6), "{found:?}");
        }
    }

    #[test]
    fn the_time_to_solution_is_that_of_enough_runs() {
        assert!((time_to_solution(3.0, 0.9) - 6.0).abs() < 1e-9);
        assert_eq!([time_to_solution(3.0, 1.0), time_to_solution(3.0, 0.0)], [3.0, f64::INFINITY]);
    }
}
