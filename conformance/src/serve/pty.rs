//! A pseudo-terminal as a source of clients.
//!
//! A client may claim the terminal for itself (`TIOCEXCL`). If it is killed, that claim outlasts
//! it, and keeps out every user but root. So the claim is lifted through a descriptor that was open
//! before it. That descriptor is closed once the client speaks, or its leaving would go unseen.

use std::{
    ffi::OsString,
    fs::{self, File},
    io,
    os::{
        fd::OwnedFd,
        unix::{ffi::OsStringExt, fs::symlink},
    },
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError, mpsc::SyncSender},
    thread,
};

use anyhow::{Context, Result};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::{Mode, OFlags},
    io::Errno,
    pty::{self, OpenptFlags},
    termios::{self, OptionalActions, QueueSelector},
};

use super::{Client, Event, Outlet, Server, ports::forward};

/// How soon the claim of a client that has said nothing is lifted.
const PATROL: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };

/// Removed when dropped.
pub struct Symlink {
    path: PathBuf,
    target: Arc<Mutex<PathBuf>>,
}

impl Drop for Symlink {
    fn drop(&mut self) {
        let own = self.target.lock().unwrap_or_else(PoisonError::into_inner);
        if fs::read_link(&self.path).is_ok_and(|target| target == *own) {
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
        let terminal = Terminal::new().context("cannot make a pseudo-terminal")?;
        symlink(&terminal.name, &path)
            .with_context(|| format!("cannot make the link {}", path.display()))?;
        let target = Arc::new(Mutex::new(terminal.name.clone()));
        self.links.push(Symlink { path: path.clone(), target: target.clone() });

        let (events, first, place) =
            (self.events.0.clone(), self.first_client, path.display().to_string());
        thread::spawn(move || {
            let served = (first..).try_fold(terminal, |mut terminal, client| {
                terminal.serve(client, &events)?;
                terminal.or_replacement(&path, &target)
            });
            if let Err(error) = served.with_context(|| format!("{} is gone", path.display())) {
                _ = events.send(Event::Failed(error));
            }
        });
        Ok(place)
    }
}

pub(super) struct Terminal {
    pub master: File,
    pub name: PathBuf,
    /// The client's end, held open between clients.
    pub keeper: Option<OwnedFd>,
}

impl Terminal {
    pub fn new() -> io::Result<Self> {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        let name =
            PathBuf::from(OsString::from_vec(pty::ptsname(&master, Vec::new())?.into_bytes()));
        let keeper = open(&name)?;
        let mut settings = termios::tcgetattr(&keeper)?;
        settings.make_raw();
        termios::tcsetattr(&keeper, OptionalActions::Now, &settings)?;
        Ok(Self { master: master.into(), name, keeper: Some(keeper) })
    }

    /// Waits for a client to speak, and passes on what it says until it leaves.
    fn serve(&mut self, client: Client, events: &SyncSender<Event>) -> io::Result<()> {
        if let Some(keeper) = self.keeper.take() {
            let mut has_spoken = false;
            while !has_spoken {
                has_spoken = !self.poll(&PATROL).is_empty();
                _ = termios::ioctl_tiocnxcl(&keeper);
            }
        }
        _ = events.send(Event::Joined(client, Outlet::new(self.master.try_clone()?)));
        _ = forward(&self.master, client, events);
        _ = events.send(Event::Left(client));
        Ok(())
    }

    /// Makes it ready for the next client. If a claim came too late to be lifted and its owner is
    /// gone, the link is pointed to a new terminal.
    fn or_replacement(mut self, link: &Path, target: &Mutex<PathBuf>) -> io::Result<Self> {
        match open(&self.name) {
            Ok(keeper) => {
                // As on a real port, the next client does not get what this one left unread.
                _ = termios::tcflush(&keeper, QueueSelector::IFlush);
                self.keeper = Some(keeper);
            }
            // The next client is there already.
            Err(Errno::BUSY) if !self.poll(&Timespec::default()).contains(PollFlags::HUP) => {}
            Err(_) => {
                let mut target = target.lock().unwrap_or_else(PoisonError::into_inner);
                let fresh = Self::new()?;
                if fs::read_link(link)? == *target {
                    let mut beside = link.as_os_str().to_owned();
                    beside.push(format!(".{}", std::process::id()));
                    symlink(&fresh.name, &beside)?;
                    fs::rename(&beside, link)?;
                }
                target.clone_from(&fresh.name);
                return Ok(fresh);
            }
        }
        Ok(self)
    }

    fn poll(&self, patience: &Timespec) -> PollFlags {
        let mut watched = [PollFd::new(&self.master, PollFlags::IN)];
        _ = poll(&mut watched, Some(patience));
        watched[0].revents()
    }
}

fn open(path: &Path) -> Result<OwnedFd, Errno> {
    rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
}
