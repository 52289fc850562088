//! Small text files, however an editor saved them.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest vector or known-failure file.
const LARGEST: u64 = 16 << 20;

/// The file's text, with `\n` for every kind of line end.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    let (name, limit) = (path.display(), LARGEST >> 20);
    ensure!(bytes.len() as u64 <= LARGEST, "{name} is larger than the limit of {limit} MiB");
    let (text, ..) = encoding_of(&bytes).decode(&bytes);
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=0xFF, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0xFF, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
