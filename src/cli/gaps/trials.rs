//! Our own heuristics in a study, each with every setting that was asked for.

use crate::front::study::{GridPoint, Run};
use crate::{Error, Method, Options, Parameters, Problem};

/// A method with one setting of its parameters.
pub(super) struct Trial {
    pub method: Method,
    pub parameters: Parameters,
    pub label: String,
}

impl Trial {
    /// Each method with every setting in `grid` that makes a difference to it.
    pub fn all(methods: &[Method], grid: &[Parameters]) -> Vec<Self> {
        let mut trials: Vec<Self> = Vec::new();
        for &method in methods {
            let defaults = relevant(method, &Parameters::default());
            for parameters in grid {
                let shown =
                    relevant(method, parameters).into_iter().enumerate().filter(|(k, setting)| {
                        *setting != defaults[*k]
                            || grid.iter().any(|other| relevant(method, other)[*k] != *setting)
                    });
                let label = shown
                    .fold(method.to_string(), |label, (_, setting)| format!("{label} {setting}"));
                if trials.iter().all(|trial| trial.label != label) {
                    trials.push(Self { method, parameters: parameters.clone(), label });
                }
            }
        }
        trials
    }

    pub fn run(&self, problem: &Problem, options: &Options) -> Result<Run, Error> {
        let options = Options { parameters: self.parameters.clone(), ..options.clone() };
        let found = crate::heuristic(problem, self.method, &options)?;
        let none = || "found no assignment that obeys the constraints".to_owned();
        let value = found.status.has_assignment().then_some(found.value).ok_or_else(none);
        Ok(Run {
            seed: options.seed,
            seconds: found.seconds,
            cuts_generated: found.cuts_generated,
            value,
        })
    }

    pub fn grid_point(&self) -> Option<GridPoint> {
        let Parameters { starts, perturbations, .. } = self.parameters;
        let method = self.label.clone();
        (self.method == Method::Circut).then_some(GridPoint { method, starts, perturbations })
    }
}

fn relevant(method: Method, p: &Parameters) -> Vec<String> {
    fn optional(name: &str, value: Option<impl ToString>, otherwise: &str) -> String {
        format!("{name}={}", value.map_or(otherwise.into(), |value| value.to_string()))
    }
    let hyperplanes = format!("hyperplanes={}", p.hyperplanes);
    match method {
        Method::Greedy => vec![],
        Method::Gw => vec![hyperplanes],
        Method::Circut => vec![optional("M", p.starts, "auto"), format!("N={}", p.perturbations)],
        Method::Rank1 => vec![format!("rho={}", p.rho)],
        Method::Rank2 => vec![format!("rho={}", p.rho), format!("k={}", p.rank)],
        Method::Qp => vec![
            format!("alpha={}", p.alpha),
            format!("beta={}", p.beta),
            optional("threshold", p.threshold, "sweep"),
        ],
        _ => vec![optional("steps", p.steps, "auto")],
    }
}
