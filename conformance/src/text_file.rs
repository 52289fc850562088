//! Text, however an editor saved it.

use std::{borrow::Cow, fs::File, io::Read, path::Path};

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
    let text = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((marked, _)), _) => marked.decode(&bytes).0,
        (None, [1..=0xFF, 0, ..]) => UTF_16LE.decode(&bytes).0,
        (None, [0, 1..=0xFF, ..]) => UTF_16BE.decode(&bytes).0,
        _ => decode(&bytes).0,
    };
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads UTF-8, or else Windows-1252. The encoding turns the text back into the very same bytes.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding) {
    match std::str::from_utf8(bytes) {
        Ok(text) => (text.into(), UTF_8),
        Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0, WINDOWS_1252),
    }
}
