//! Turns the frame-level golden vectors into Rust tables, one for each protocol.

use std::{env, fmt::Write, fs, path::Path};

use serde_json::Value;

fn main() {
    println!("cargo::rerun-if-changed=../vectors");
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg-bins=-Tlink.x");

    let mut code = String::new();
    for folder in entries("../vectors".as_ref()).filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_string_lossy().replace('-', "_").to_uppercase();
        writeln!(code, "pub static {name}: &[Vector] = &[").unwrap();
        for file in entries(&folder) {
            let file: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
            code.extend(
                list(&file["vectors"]).iter().filter(|vector| is_frame_level(vector)).map(row),
            );
        }
        writeln!(code, "];").unwrap();
    }
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("vectors.rs"), code).unwrap();
}

fn entries(folder: &Path) -> impl Iterator<Item = std::path::PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A frame is one whatever came before it. That bytes are not may depend on earlier traffic.
fn is_frame_level(vector: &Value) -> bool {
    let all_frames = list(&vector["expect"]).iter().all(is_frame);
    all_frames
        || vector["layer"].as_str().is_none_or(|layer| layer == "frame")
            && list(&vector["before"]).is_empty()
}

fn is_frame(record: &Value) -> bool {
    record["kind"].as_str().is_none_or(|kind| kind == "frame")
}

fn row(vector: &Value) -> String {
    let (id, input) = (vector["id"].as_str().unwrap(), &vector["input"]);
    let can_id = input["can_id"].as_str().map_or(0, |id| u32::from_str_radix(id, 16).unwrap());
    let (input_bytes, canonical) = (bytes(input), bytes(vector.get("canonical").unwrap_or(input)));
    let expect: String =
        list(&vector["expect"]).iter().filter_map(|record| expected(record, input)).collect();
    format!(
        "Vector {{ id: {id:?}, can_id: {can_id}, input: &{input_bytes:?}, canonical: &{canonical:?}, expect: &[{expect}] }},\n"
    )
}

fn expected(record: &Value, input: &Value) -> Option<String> {
    let from = match record.get("from").unwrap_or(&input["from"]).as_str() {
        Some("host") => "Some(Direction::Host)",
        Some(_) => "Some(Direction::Device)",
        None => "None",
    };
    let text = match record["error"]["code"].as_str() {
        Some(code) => code.into(),
        None if is_frame(record) => {
            record["frame"].as_object()?.iter().map(field).collect::<String>()
        }
        None => return None,
    };
    Some(format!("Expected {{ is_frame: {}, from: {from}, text: {text:?} }},", is_frame(record)))
}

fn field((key, value): (&String, &Value)) -> String {
    format!("{key}={}\n", value.as_str().map_or_else(|| value.to_string(), String::from))
}

fn bytes(traffic: &Value) -> Vec<u8> {
    match traffic["text"].as_str() {
        Some(text) => text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        None => hex::decode(traffic["bytes"].as_str().unwrap().replace(' ', "")).unwrap(),
    }
}
