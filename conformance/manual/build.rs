//! Makes an item of every page, so that a new page is tested without being listed.

use std::{env, fs, path::Path};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=../../docs");
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut items = String::new();
    let pages = fs::read_dir(root.join("docs"))?.flatten().map(|entry| entry.path());
    for page in pages.chain([root.join("README.md")]).filter(|page| page.is_file()) {
        let name = page.file_name().unwrap_or_default().to_string_lossy().replace(['-', '.'], "_");
        items += &format!("#[doc = include_str!({page:?})] mod {} {{}}\n", name.to_lowercase());
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("pages.rs"), items)
}
