//! Warnings about options that the chosen method has no use for.

use super::Options;
use crate::bound::BoundKind;
use crate::heuristic::{Method, Parameters};

/// A warning for each of the `parameters` that is set, and that none of `methods` reads.
pub(crate) fn unused_parameters(parameters: &Parameters, methods: &[Method]) -> Vec<String> {
    let mut warnings = Vec::new();
    for name in parameters.chosen() {
        let reads = |method: &Method| method.parameters().contains(&name);
        if !methods.iter().any(reads) {
            let readers: Vec<&str> =
                Method::ALL.iter().filter(|method| reads(method)).map(|m| m.name()).collect();
            warnings.push(format!(
                "the parameter `{name}` is ignored: it is for {}, if that is among the chosen heuristics",
                readers.join(" or ")
            ));
        }
    }
    warnings
}

fn unused_options(options: &[(&str, bool)], reason: &str) -> Vec<String> {
    let given = options.iter().filter(|option| option.1);
    given.map(|(name, _)| format!("the option `{name}` is ignored: {reason}")).collect()
}

fn unused_cuts(options: &Options) -> Vec<String> {
    let linear =
        matches!(options.bound, Some(BoundKind::Cycle | BoundKind::Ilp | BoundKind::Simplex));
    unused_options(&[("cuts", linear && options.cuts.is_some())], "only the SDP bounds have cuts")
}

fn unused_by_all_but_the_search(options: &Options) -> Vec<String> {
    let given = [
        ("prove", options.prove),
        ("node_limit", options.node_limit.is_some()),
        ("gap", options.gap.is_some()),
        ("target", options.target.is_some()),
        ("solutions", options.solutions.is_some()),
        ("all_optima", options.all_optima),
        ("within", options.within.is_some()),
        ("branch", options.branch.is_some()),
        ("heuristics", options.heuristics.is_some()),
        ("certificate", options.certificate.is_some()),
        ("checkpoint", options.checkpoint.is_some()),
    ];
    unused_options(&given, "only `solve` searches")
}

/// `heuristics` is the list that runs at every subproblem; the default mix has its own parameters.
pub(super) fn by_search(options: &Options, heuristics: Option<&[Method]>) -> Vec<String> {
    let mut warnings = unused_parameters(&options.parameters, heuristics.unwrap_or_default());
    warnings.extend(unused_cuts(options));
    warnings
}

pub(super) fn by_heuristic(options: &Options, method: Method) -> Vec<String> {
    let mut warnings = unused_parameters(&options.parameters, &[method]);
    warnings.extend(unused_by_all_but_the_search(options));
    if !method.needs_embedding() {
        let given = [("bound", options.bound.is_some()), ("cuts", options.cuts.is_some())];
        warnings.extend(unused_options(&given, &format!("{method} does not start from an SDP")));
    }
    warnings
}

pub(super) fn by_bound(options: &Options) -> Vec<String> {
    let mut warnings = unused_parameters(&options.parameters, &[]);
    warnings.extend(unused_by_all_but_the_search(options));
    warnings.extend(unused_cuts(options));
    warnings
}
