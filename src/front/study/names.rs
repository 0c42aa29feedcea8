//! The instances of a study, with their names and their families.

use std::path::{Path, PathBuf};

use crate::generate::catalogue;
use crate::io::Format;

/// Replaces folders by their files, and catalogue families by their members.
pub fn expand(inputs: &[PathBuf]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for input in inputs {
        let family =
            catalogue().iter().filter(|it| Path::new(it.family()) == input && !input.exists());
        let mut members: Vec<PathBuf> = family.map(|instance| instance.name.into()).collect();
        if let Ok(entries) = std::fs::read_dir(input) {
            let visible = entries
                .flatten()
                .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            // A link to a folder could lead in a circle.
            let direct =
                visible.filter(|entry| !(entry.path().is_symlink() && entry.path().is_dir()));
            members = direct.map(|entry| entry.path()).collect();
            members.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
            members = expand(&members);
        }
        found.extend(if members.is_empty() { vec![input.clone()] } else { members });
    }
    found
}

/// The file's name without its folder and its format's extension.
pub fn name(path: &Path) -> String {
    let full = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let unpacked = full.strip_suffix(".gz").unwrap_or(&full);
    let has_extension = Format::from_extension(unpacked).is_some() || unpacked.ends_with(".txt");
    unpacked.rsplit_once('.').filter(|_| has_extension).map_or(unpacked, |parts| parts.0).to_owned()
}

/// The name without its instance number: `g05_60` for `g05_60.3`, and `gka*b` for `gka10b`.
pub(super) fn family(name: &str) -> String {
    let Some(last) = name.rfind(|c: char| c.is_ascii_digit()) else { return name.into() };
    let (stem, suffix) =
        (name[..last].trim_end_matches(|c: char| c.is_ascii_digit()), &name[last + 1..]);
    match stem.strip_suffix(['.', '-', '_']) {
        Some(family) if suffix.is_empty() => family.into(),
        _ => format!("{stem}*{suffix}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn families_drop_the_instance_number() {
        let cases = [
            ("g05_60.3", "g05_60"),
            ("x/gka10b.sparse", "gka*b"),
            ("bqp50-1.sparse.gz", "bqp50"),
            ("G14", "G*"),
        ];
        for (path, expected) in cases {
            assert_eq!(family(&name(path.as_ref())), expected);
        }
    }
}
