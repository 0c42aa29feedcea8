//! Imports run one way, as `docs/architecture.md` lays them out.

mod imports;

use imports::Crate;

/// Each module may import only from the rows after its own.
const LAYERS: [&[&str]; 9] = [
    &["cli"],
    &["front"],
    &["solve"],
    &["elaborate"],
    &["search"],
    &["bound", "heuristic", "presolve", "check", "io", "generate"],
    &["reformulate", "diagram"],
    &["proof", "system"],
    &["model", "kernel"],
];

/// All that a verdict rests on: no kernel, no heuristic and no search.
const TRUSTED: [&str; 5] = ["check", "reformulate", "proof", "system", "model"];

fn layer(module: &str) -> usize {
    let layer = LAYERS.iter().position(|row| row.contains(&module));
    layer.unwrap_or_else(|| panic!("`{module}` is on no layer"))
}

#[test]
fn modules_import_only_from_lower_layers() {
    for (user, used) in Crate::read().uses() {
        if let (Some(above), Some(below)) = (user.first(), used.first()) {
            assert!(above == below || layer(above) < layer(below), "{user:?} imports {used:?}");
        }
    }
}

#[test]
fn the_checker_imports_only_what_is_trusted() {
    let is_trusted = |name: &[String]| name.first().is_some_and(|top| TRUSTED.contains(&&**top));
    for (user, used) in Crate::read().uses() {
        assert!(!is_trusted(&user) || is_trusted(&used), "{user:?} imports {used:?}");
    }
}

/// `model/` is exempt: a `Problem` holds the types of its other files, and each of those adds its methods to it.
#[test]
fn no_folder_has_an_import_cycle() {
    let is_outside_model = |(user, _): &(String, String)| !user.starts_with("model/");
    let cycles: Vec<_> = Crate::read().cycles().into_iter().filter(is_outside_model).collect();
    assert_eq!(cycles, []);
}

#[test]
fn a_cycle_is_seen_through_groups_and_re_exports() {
    let mut sample = Crate::default();
    sample.add_file(vec![], "pub use a::First;".into());
    sample.add_file(vec!["a".into()], "use crate::{b::{Second}}; pub struct First;".into());
    sample.add_file(vec!["b".into()], "pub struct Second(super::First);".into());
    sample.add_file(vec!["c".into()], "use crate::a;".into());
    assert_eq!(sample.cycles(), [("a".into(), "b".into()), ("b".into(), "a".into())]);
}

#[test]
fn unsafe_code_stays_in_the_kernels_and_the_system_calls() {
    for (name, module) in Crate::read().modules {
        let may_be_unsafe = name.first().is_none_or(|top| top == "kernel" || top == "system");
        let mut code = module.source.lines().filter(|line| !line.trim_start().starts_with("//"));
        assert!(may_be_unsafe || !code.any(|line| line.contains("unsafe")), "{name:?}");
    }
}
