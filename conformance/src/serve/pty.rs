//! A pseudo-terminal as a source of clients.

use std::{
    ffi::OsString,
    fs::{self, File},
    io::{self, Read},
    os::{
        fd::OwnedFd,
        unix::{ffi::OsStringExt, fs::symlink},
    },
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use anyhow::{Context, Result};
use rustix::{
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios::{self, OptionalActions, QueueSelector},
};

use super::{Event, Outlet, Server, ports::forward};

/// Removed when dropped.
pub struct Symlink {
    path: PathBuf,
    target: PathBuf,
}

impl Drop for Symlink {
    fn drop(&mut self) {
        if fs::read_link(&self.path).is_ok_and(|target| target == self.target) {
            _ = fs::remove_file(&self.path);
        }
    }
}

impl Server {
    pub fn on_pty(&mut self, path: PathBuf) -> Result<String> {
        // A link that a killed simulator left behind leads nowhere. Anything else is the user's.
        if fs::read_link(&path).is_ok_and(|target| target.starts_with("/dev")) && !path.exists() {
            fs::remove_file(&path)?;
        }
        let (master, target) = open_master().context("cannot make a pseudo-terminal")?;
        symlink(&target, &path)
            .with_context(|| format!("cannot make the link {}", path.display()))?;
        let place = path.display().to_string();
        self.link = Some(Symlink { path, target: target.clone() });

        let events = self.events.0.clone();
        thread::spawn(move || {
            for client in 1.. {
                // Reading fails for as long as nobody has the terminal open.
                let mut first = [0; 4096];
                let len = loop {
                    match (&master).read(&mut first) {
                        Ok(len @ 1..) => break len,
                        _ => thread::sleep(Duration::from_millis(2)),
                    }
                };
                let Ok(writer) = master.try_clone() else { continue };
                _ = events.send(Event::Joined(client, Outlet::new(writer)));
                _ = events.send(Event::Sent(client, first[..len].to_vec()));
                _ = forward(&master, client, &events);
                _ = events.send(Event::Left(client));
                // As on a real port, the next client does not get what this one left unread.
                _ = open_terminal(&target)
                    .and_then(|terminal| Ok(termios::tcflush(terminal, QueueSelector::IFlush)?));
            }
        });
        Ok(place)
    }
}

fn open_master() -> io::Result<(File, PathBuf)> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    pty::grantpt(&master)?;
    pty::unlockpt(&master)?;
    let target = PathBuf::from(OsString::from_vec(pty::ptsname(&master, Vec::new())?.into_bytes()));
    let terminal = open_terminal(&target)?;
    let mut settings = termios::tcgetattr(&terminal)?;
    settings.make_raw();
    termios::tcsetattr(&terminal, OptionalActions::Now, &settings)?;
    Ok((master.into(), target))
}

fn open_terminal(path: &Path) -> io::Result<OwnedFd> {
    Ok(rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?)
}
