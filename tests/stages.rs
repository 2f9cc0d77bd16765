//! Checks the layout of `src/`: each top-level module (a stage) imports only from those listed before it in `lib.rs`,
//! no files import each other in a circle, and no two types have the same name.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};

/// A module's path from the crate's root, or an item's.
type Name = Vec<String>;

/// What one file names, outside its tests. Paths are as written.
#[derive(Default)]
struct Source {
    children: Vec<String>,
    imports: Vec<Name>,
    exports: Vec<Name>,
    types: Vec<String>,
    /// The inline modules around the item that is being visited.
    depth: usize,
}

fn is_test(attributes: &[syn::Attribute]) -> bool {
    let mut conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    conditions.any(|condition| condition.meta.require_list().unwrap().tokens.to_string().contains("test"))
}

fn paths(tree: &syn::UseTree) -> Vec<Name> {
    match tree {
        syn::UseTree::Path(path) => {
            paths(&path.tree).into_iter().map(|rest| [vec![path.ident.to_string()], rest].concat()).collect()
        }
        syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
            vec![vec![ident.to_string()]]
        }
        syn::UseTree::Glob(_) => vec![Vec::new()],
        syn::UseTree::Group(group) => group.items.iter().flat_map(paths).collect(),
    }
}

impl Visit<'_> for Source {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if is_test(&module.attrs) {
            return;
        }
        self.children.extend(module.content.is_none().then(|| module.ident.to_string()));
        self.depth += 1;
        visit::visit_item_mod(self, module);
        self.depth -= 1;
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let is_import = matches!(item.vis, syn::Visibility::Inherited);
        for path in paths(&item.tree).into_iter().filter(|path| self.depth == 0 || path[0] == "crate") {
            if is_import { self.imports.push(path) } else { self.exports.push(path) }
        }
    }

    fn visit_item(&mut self, item: &syn::Item) {
        if let syn::Item::Struct(syn::ItemStruct { ident, .. })
        | syn::Item::Enum(syn::ItemEnum { ident, .. })
        | syn::Item::Trait(syn::ItemTrait { ident, .. })
        | syn::Item::Type(syn::ItemType { ident, .. }) = item
        {
            self.types.extend((self.depth == 0).then(|| ident.to_string()));
        }
        visit::visit_item(self, item);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.imports.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

struct Library(BTreeMap<Name, Source>);

impl Library {
    fn read() -> Library {
        let mut library = Library(BTreeMap::new());
        library.add(Vec::new(), &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "lib.rs");
        library
    }

    fn add(&mut self, module: Name, stem: &Path, index: &str) {
        let file: PathBuf =
            if stem.join(index).exists() { stem.join(index) } else { stem.with_extension("rs") };
        let mut source = Source::default();
        source.visit_file(&syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap());
        for child in &source.children {
            self.add([&module[..], std::slice::from_ref(child)].concat(), &stem.join(child), "mod.rs");
        }
        self.0.insert(module, source);
    }

    /// The module that defines what a path names, through any re-exports; `None` outside this crate.
    fn defining_module(&self, from: &[String], path: &[String]) -> Option<Name> {
        let (first, rest) = path.split_first()?;
        let next = match first.as_str() {
            "crate" => Vec::new(),
            "self" => from.to_vec(),
            "super" => from[..from.len() - 1].to_vec(),
            _ if self.0[from].children.contains(first) => [from, &path[..1]].concat(),
            _ => {
                return self.defining_module(
                    from,
                    self.0[from]
                        .exports
                        .iter()
                        .find(|export| export.len() > 1 && export.last() == Some(first))?,
                );
            }
        };
        self.defining_module(&next, rest).or(Some(next))
    }

    fn imports(&self, module: &Name) -> BTreeSet<Name> {
        let defining_modules =
            self.0[module].imports.iter().filter_map(|path| self.defining_module(module, path));
        defining_modules.filter(|defining_module| defining_module != module).collect()
    }
}

#[test]
fn a_stage_imports_only_from_those_before_it() {
    let library = Library::read();
    let stages = &library.0[&Vec::new()].children;
    let rank = |module: &Name| stages.iter().position(|stage| Some(stage) == module.first());
    let mut backwards = Vec::new();
    for module in library.0.keys() {
        let later = library.imports(module).into_iter().filter(|import| rank(import) > rank(module));
        backwards.extend(later.map(|import| format!("{} imports {}", module.join("::"), import.join("::"))));
    }
    assert!(backwards.is_empty(), "src/lib.rs lists the stages in order, but {backwards:#?}");
    assert!(
        library
            .imports(&vec!["ffi".into(), "paths".into()])
            .contains(&vec!["pricing".into(), "paths".into()])
    );
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let library = Library::read();
    let mut left: BTreeMap<Name, BTreeSet<Name>> =
        library.0.keys().map(|module| (module.clone(), library.imports(module))).collect();
    // A file that imports none of those left, or that none of them imports, is in no circle.
    while let Some(free) = left.keys().find(|module| {
        left[*module].iter().all(|import| !left.contains_key(import))
            || left.values().all(|imports| !imports.contains(*module))
    }) {
        left.remove(&free.clone());
    }
    let circles: Vec<String> = left.keys().map(|module| module.join("::")).collect();
    assert!(circles.is_empty(), "these import each other: {circles:#?}");
}

#[test]
fn no_two_types_have_one_name() {
    let library = Library::read();
    let mut defining_modules: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (module, source) in &library.0 {
        source
            .types
            .iter()
            .for_each(|name| defining_modules.entry(name).or_default().push(module.join("::")));
    }
    assert_eq!(defining_modules["Marginal"], ["distribution::marginal"]);
    defining_modules.retain(|_, modules| modules.len() > 1);
    assert!(defining_modules.is_empty(), "{defining_modules:#?}");
}
