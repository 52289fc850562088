//! The layout that `CONTRIBUTING.md` describes.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use gaswire_conformance::properties::{devices, protocol_names};

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src");
/// The command's help has examples, and the links to a CAN adapter carry DeviceNet's frames.
const MAY_NAME_PROTOCOLS: [&str; 3] = ["protocols", "cli", "link"];
const FAMILY_FILES: [&str; 9] = [
    "dissector",
    "encoder",
    "words",
    "catalogue",
    "simulator",
    "probe",
    "gate",
    "samples",
    "remote",
];

/// For each module, those that it imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().into()
}

fn families() -> impl Iterator<Item = PathBuf> {
    entries(&Path::new(SOURCE).join("protocols")).filter(|path| path.is_dir())
}

/// Each module at or under `path`, with its code. Tests may use and name anything, and are left out.
fn modules(path: &Path, mut module: Vec<String>) -> Vec<(Vec<String>, String)> {
    if ["tests", "testing"].contains(&&*name(path)) {
        return Vec::new();
    }
    if path.is_dir() {
        let under = |entry: PathBuf| modules(&entry, [&module[..], &[name(&entry)]].concat());
        return entries(path).flat_map(under).collect();
    }
    if ["mod", "lib", "main"].contains(&&*name(path)) {
        module.pop();
    }
    let text = String::from_utf8_lossy(&fs::read(path).unwrap()).replace('\r', "");
    vec![(module, text.split("\nmod tests {").next().unwrap().into())]
}

/// The whole paths that `code` reaches through `crate::` and `super::`.
fn paths(module: &[String], code: &str) -> Vec<Vec<String>> {
    let code: Vec<_> = code.lines().map(|line| line.split("//").next().unwrap()).collect();
    let spaced = ["::", "{", "}", ",", ";", "(", ")", "<", ">", "[", "]", "&"]
        .iter()
        .fold(code.join(" "), |code, mark| code.replace(mark, &format!(" {mark} ")));
    let (mut found, mut path, mut groups) = (Vec::new(), None::<Vec<String>>, Vec::new());
    for word in spaced.split_whitespace() {
        match (word, &mut path) {
            ("crate", None) => path = Some(Vec::new()),
            ("super", None) => path = Some(module[..module.len().saturating_sub(1)].into()),
            (_, None) | ("::", _) => {}
            ("super", Some(path)) => _ = path.pop(),
            ("{", Some(path)) => groups.push(path.clone()),
            (word, Some(path)) if word.starts_with(char::is_alphabetic) => path.push(word.into()),
            (mark, Some(_)) => {
                found.extend(path.take());
                match mark {
                    "}" => _ = groups.pop(),
                    "," | "*" => {}
                    _ => groups.clear(),
                }
                path = groups.last().cloned();
            }
        }
    }
    found
}

/// The imports between the modules directly under `parent`.
fn imports_under(parent: &[&str]) -> Imports {
    let child = |path: &[String]| {
        path.get(parent.len()).filter(|_| path[..parent.len()] == *parent).cloned()
    };
    let mut imports = Imports::new();
    for (module, code) in modules(Path::new(SOURCE), Vec::new()) {
        let Some(own) = child(&module) else { continue };
        let used = paths(&module, &code).into_iter().filter_map(|path| child(&path));
        imports.entry(own.clone()).or_default().extend(used.filter(|it| *it != own));
    }
    let known: BTreeSet<_> = imports.keys().cloned().collect();
    imports.values_mut().for_each(|used| used.retain(|it| known.contains(it)));
    imports
}

/// Takes away every module that builds only on those already taken. What is left holds a circle.
fn circles(mut imports: Imports) -> Imports {
    loop {
        let left: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|_, used| !used.is_disjoint(&left));
        if imports.len() == left.len() {
            return imports;
        }
    }
}

#[test]
fn no_modules_or_families_import_each_other_in_a_circle() {
    for parent in [&[][..], &["protocols"]] {
        assert_eq!(circles(imports_under(parent)), Imports::new());
    }
    assert_eq!(imports_under(&[])["record"], BTreeSet::new());
}

#[test]
fn a_circle_would_be_found() {
    let mut imports = imports_under(&[]);
    assert!(imports["protocols"].contains("dissect"));
    let code =
        "use crate::{link::{self, Link}, suite::Suite}; fn f() { super::super::cli::main() }";
    let found = paths(&["dissect".into(), "stream".into()], code);
    let used: BTreeSet<_> = found.into_iter().filter_map(|path| path.first().cloned()).collect();
    assert_eq!(Vec::from_iter(&used), ["cli", "link", "suite"]);
    imports.insert("dissect".into(), used);
    assert!(circles(imports).contains_key("dissect"));
}

#[test]
fn no_engine_names_a_protocol_or_an_instrument() {
    let registered =
        protocol_names().into_iter().flat_map(|it| [it, devices(it).first().unwrap_or(&it)]);
    let mut names: BTreeSet<_> =
        registered.map(|it| it.split('-').next().unwrap().to_owned()).collect();
    names.extend(families().map(|family| name(&family).replace('_', "-")));
    names.extend(["dma", "dcmfc", "profibus", "profinet", "ethercat"].map(String::from));
    for (module, code) in modules(Path::new(SOURCE), Vec::new()) {
        if module.first().is_some_and(|top| !MAY_NAME_PROTOCOLS.contains(&&**top)) {
            let words = code.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-");
            let named = names.iter().find(|name| words.contains(&format!("-{name}-")));
            assert_eq!(named, None, "in {}", module.join("::"));
        }
    }
}

#[test]
fn every_family_has_the_same_files() {
    for family in families() {
        let has: Vec<_> = entries(&family).map(|path| name(&path)).collect();
        let missing: Vec<_> =
            FAMILY_FILES.iter().filter(|it| !has.contains(&it.to_string())).collect();
        assert!(missing.is_empty(), "{} lacks {missing:?}", family.display());
    }
}
