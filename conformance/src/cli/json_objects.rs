//! Cuts the input of `encode --json` into records, each as soon as it is whole.

use std::io::{BufReader, Bytes, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::text_file;

const LARGEST: usize = 1 << 20;

/// JSON objects that follow each other, or stand in arrays. serde_json would hold a whole array,
/// and could not say on which line a record starts.
pub struct JsonObjects<R> {
    bytes: Bytes<BufReader<R>>,
    line: u64,
    is_in_array: bool,
}

impl<R: Read> JsonObjects<R> {
    pub fn new(input: R) -> Self {
        Self { bytes: BufReader::new(input).bytes(), line: 1, is_in_array: false }
    }

    /// The next object, with the line on which it starts.
    pub fn next(&mut self) -> Result<Option<(u64, String)>> {
        loop {
            match (self.byte()?, self.is_in_array) {
                (None, false) => return Ok(None),
                (None, true) => bail!("line {}: the array has no end", self.line),
                (Some(b'{'), _) => break,
                (Some(b'['), false) | (Some(b']'), true) => self.is_in_array ^= true,
                // Blanks, the mark of `jq --seq`, and the bytes of a byte-order mark.
                (Some(b' ' | b'\t' | b'\r' | b'\n' | 0x1E | 0xEF | 0xBB | 0xBF), _) => {}
                (Some(b','), true) => {}
                (Some(other), _) => {
                    let found = other.escape_ascii();
                    bail!(
                        "line {}: expected a record, which starts with `{{`, not `{found}`",
                        self.line
                    )
                }
            }
        }
        let line = self.line;
        let object = self.rest_of_object().with_context(|| format!("line {line}"))?;
        Ok(Some((line, object)))
    }

    /// Stops early at a flaw that would hide the end. The parser then names it.
    fn rest_of_object(&mut self) -> Result<String> {
        let (mut object, mut depth) = (vec![b'{'], 1_usize);
        let (mut is_in_string, mut is_escaped) = (false, false);
        while depth > 0 {
            let Some(byte) = self.byte()? else { break };
            ensure!(object.len() < LARGEST, "the record is longer than the limit of 1 MiB");
            match byte {
                b'\n' if is_in_string => break,
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = is_in_string,
                b'"' => is_in_string ^= true,
                b'{' if !is_in_string => depth += 1,
                b'}' if !is_in_string => depth -= 1,
                _ => {}
            }
            object.push(byte);
        }
        Ok(text_file::decode(&object).0.into())
    }

    fn byte(&mut self) -> Result<Option<u8>> {
        let byte = self.bytes.next().transpose()?;
        self.line += u64::from(byte == Some(b'\n'));
        Ok(byte)
    }
}
