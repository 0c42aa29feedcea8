//! Which module of the crate uses which, by its `use` items and its paths. Unit tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

/// A path from the crate's root, such as `["solve", "store"]`.
pub type Name = Vec<String>;

/// What one file says.
#[derive(Default)]
pub struct Module {
    /// Every path that it names, as written.
    paths: Vec<Name>,
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, Name>,
    pub source: String,
}

impl Module {
    fn add_tree(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let joined = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
        let (alias, path) = match tree {
            syn::UseTree::Path(step) => return self.add_tree(&joined(&step.ident), &step.tree),
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_tree(prefix, tree));
            }
            syn::UseTree::Glob(_) => return self.paths.push(prefix.to_vec()),
            syn::UseTree::Name(leaf) => (&leaf.ident, joined(&leaf.ident)),
            syn::UseTree::Rename(leaf) => (&leaf.rename, joined(&leaf.ident)),
        };
        self.aliases.insert(alias.to_string(), path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let name: Name = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        if ["crate", "super"].contains(&name[0].as_str()) {
            self.paths.push(name);
        }
        visit::visit_path(self, path);
    }
}

#[derive(Default)]
pub struct Crate {
    pub modules: BTreeMap<Name, Module>,
}

impl Crate {
    pub fn read() -> Self {
        let mut found = Self::default();
        found.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        found
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let name = match stem {
                "tests" | "testing" | "main" => continue,
                "mod" | "lib" => parent.to_vec(),
                _ => [parent, &[stem.to_string()]].concat(),
            };
            if path.is_dir() {
                self.add_folder(&path, &name);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add_file(name, std::fs::read_to_string(&path).unwrap());
            }
        }
    }

    pub fn add_file(&mut self, name: Name, source: String) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(&source).unwrap());
        self.modules.insert(name, Module { source, ..module });
    }

    /// The module that defines what `path` names in `from`, behind any re-exports.
    fn definer(&self, from: &Name, path: &[String]) -> Name {
        let mut current = from.clone();
        for (position, segment) in path.iter().enumerate() {
            let child = [&current[..], std::slice::from_ref(segment)].concat();
            if segment == "crate" {
                current.clear();
            } else if segment == "super" {
                current.pop();
            } else if self.modules.contains_key(&child) {
                current = child;
            } else {
                let alias = self.modules[&current].aliases.get(segment).filter(|_| position > 0);
                return alias.map_or(current.clone(), |path| self.definer(&current, path));
            }
        }
        current
    }

    /// Each module with each that it uses.
    pub fn uses(&self) -> BTreeSet<(Name, Name)> {
        let mut uses = BTreeSet::new();
        for (name, module) in &self.modules {
            uses.extend(module.paths.iter().map(|path| (name.clone(), self.definer(name, path))));
        }
        uses
    }

    /// The uses among the parts of one folder that lie on a cycle, or between two.
    pub fn cycles(&self) -> Vec<(String, String)> {
        let mut among_siblings = BTreeSet::new();
        for (user, used) in self.uses() {
            let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
            if shared < user.len() && shared < used.len() {
                among_siblings.insert((user[..=shared].join("/"), used[..=shared].join("/")));
            }
        }
        let mut left = Vec::from_iter(among_siblings);
        loop {
            let (users, used): (BTreeSet<_>, BTreeSet<_>) = left.iter().cloned().unzip();
            let before = left.len();
            left.retain(|(from, to)| used.contains(from) && users.contains(to));
            if left.len() == before {
                return left;
            }
        }
    }
}
