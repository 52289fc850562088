//! Lines on standard input that change the simulated world.

use std::{
    io::{self, BufRead, IsTerminal, Read},
    sync::mpsc::SyncSender,
    thread,
    time::Duration,
};

use anyhow::Result;

use super::Event;
use crate::{dissect::integer, simulate::Simulator};

const LONGEST_LINE: u64 = 4096;

/// Passes on each line until the input ends. The simulator runs on without it.
pub(super) fn listen(events: SyncSender<Event>) {
    thread::spawn(move || {
        // A job in the background that reads its terminal is stopped, unless it blocks the signal.
        // Then the read fails, until the job is brought to the foreground.
        #[cfg(unix)]
        if nix::sys::signal::SigSet::from(nix::sys::signal::SIGTTIN).thread_block().is_err() {
            return;
        }
        let mut input = io::stdin().lock();
        loop {
            let mut line = Vec::new();
            match (&mut input).take(LONGEST_LINE).read_until(b'\n', &mut line) {
                Ok(1..) => {
                    // No part of an overlong line may be taken for a change.
                    if line.len() as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
                        line = b"(a line that is too long)".into();
                        _ = input.skip_until(b'\n');
                    }
                    let line = String::from_utf8_lossy(&line);
                    let line = line.trim_start_matches('\u{FEFF}').trim();
                    if !line.is_empty() && !line.starts_with('#') {
                        _ = events.send(Event::Typed(line.into()));
                    }
                }
                Err(_) if input.is_terminal() => thread::sleep(Duration::from_millis(200)),
                Ok(0) | Err(_) => return,
            }
        }
    });
}

/// A line is a change, or `setup` and a line for the setup port. `@ADDRESS` before it picks one
/// instrument. Returns what the log should say.
pub(super) fn obey(simulator: &mut Simulator, line: &str) -> Result<String> {
    let picked = line.strip_prefix('@').and_then(|rest| rest.split_once(char::is_whitespace));
    let (address, order) = match picked {
        Some((address, order)) => (Some(integer(address)?), order.trim_start()),
        None => (None, line),
    };
    if let Some(setting) = order.strip_prefix("setup ") {
        let everyone = || simulator.members.iter().map(|member| member.address).collect();
        let mut answers = String::from("setup answers:");
        for address in address.map_or_else(everyone, |address| vec![address]) {
            let answer = simulator.setup(address, format!("{setting}\r").as_bytes())?;
            answers += &format!(" {}", answer.trim_ascii().escape_ascii());
        }
        return Ok(answers);
    }
    match address {
        Some(address) => simulator.change_at(address, order.parse()?)?,
        None => simulator.change(order.parse()?)?,
    }
    Ok(format!("changed: {line}"))
}
