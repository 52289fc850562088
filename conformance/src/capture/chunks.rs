//! A capture's traffic as it is, without decoding it.

use std::{fs::File, path::Path};

use anyhow::{Context, Result, anyhow};

use super::{Channel, Event, Form, read};
use crate::{dissect::Chunk, protocols::Protocol};

/// Gives the traffic of a capture that is whole and has one channel, as vectors need it.
pub fn chunks(
    path: &Path,
    form: Form,
    protocol: &'static Protocol,
    sink: &mut dyn FnMut(&Chunk<'_>),
) -> Result<()> {
    let mut file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    let (mut first, mut obstacle) = (None, None);
    read(&mut file, form, protocol, &mut |event| match event {
        _ if obstacle.is_some() => {}
        Event::Data(Channel { name, connection }, chunk) => {
            let first = first.get_or_insert_with(|| (name.to_owned(), connection));
            if (first.0.as_str(), first.1) == (name, connection) {
                sink(&chunk);
            } else {
                obstacle = Some(anyhow!("it holds several buses or connections; keep only one"));
            }
        }
        Event::Unended(chunk, _) => {
            obstacle = Some(anyhow!("line {} has no line end", chunk.line.unwrap_or_default()));
        }
        Event::Skipped(record) if record.data().is_empty() => {
            obstacle = Some(anyhow!(record.notes.join("; ")));
        }
        _ => {}
    })
    .and_then(|()| obstacle.map_or(Ok(()), Err))
    .with_context(|| format!("in {}", path.display()))
}
