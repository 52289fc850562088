//! Reads captures into chunks: raw bytes, lines of hex, and candump logs.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail};

use crate::{
    dissect::{Chunk, Medium},
    record::hex_text,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Auto,
    Raw,
    Hex,
}

impl Form {
    pub fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "auto" => Self::Auto,
            "raw" => Self::Raw,
            "hex" | "candump" => Self::Hex,
            _ => bail!("the forms are auto, raw, hex and candump"),
        })
    }
}

pub fn read(
    input: impl Read,
    form: Form,
    medium: Medium,
    sink: &mut dyn FnMut(&Chunk<'_>),
) -> Result<()> {
    let mut input = BufReader::new(input);
    if form == Form::Raw || form == Form::Auto && matches!(medium, Medium::Text { .. }) {
        while let data @ [_, ..] = input.fill_buf()? {
            sink(&Chunk { data, ..Chunk::default() });
            let len = data.len();
            input.consume(len);
        }
        return Ok(());
    }
    for (text, line) in input.lines().zip(1..) {
        let text = text?;
        let (mut time, mut can_id, mut rest) = (None, None, text.trim());
        if let Some((stamp, frame)) = rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            (time, rest) =
                (stamp.parse().ok(), frame.split_whitespace().nth(1).unwrap_or_default());
        }
        if rest.is_empty() {
            continue;
        }
        if medium == Medium::Can {
            let (id, data) = rest.split_once(['#', ' ']).unwrap_or((rest, ""));
            (can_id, rest) =
                (Some(u32::from_str_radix(id, 16).with_context(|| format!("line {line}"))?), data);
        }
        let data = hex_text::parse(rest).with_context(|| format!("line {line}"))?;
        sink(&Chunk { data: &data, can_id, from: None, time, line: Some(line) });
    }
    Ok(())
}
