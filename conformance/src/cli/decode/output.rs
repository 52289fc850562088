//! Prints on a thread of its own, while the next records are decoded.

use std::{
    io::{self, ErrorKind, Write},
    sync::mpsc::{self, Receiver, SyncSender},
    thread::{self, JoinHandle},
};

use crate::{print::Printer, record::Record};

const BATCH_LEN: usize = 256;

#[derive(Default)]
struct Batch {
    /// Those from `len` on are printed already, and wait to be overwritten: memory is freed
    /// fastest by the thread that allocated it, a little at a time.
    records: Vec<Record>,
    len: usize,
    is_flushed: bool,
}

pub struct Output {
    batch: Batch,
    full: SyncSender<Batch>,
    printed: Receiver<Batch>,
    thread: JoinHandle<io::Result<()>>,
}

impl Output {
    pub fn new(mut printer: Printer<impl Write + Send + 'static>) -> Self {
        let (full, batches) = mpsc::sync_channel::<Batch>(4);
        let (done, printed) = mpsc::channel();
        let thread = thread::spawn(move || {
            for batch in batches {
                batch.records[..batch.len].iter().try_for_each(|record| printer.print(record))?;
                if batch.is_flushed {
                    printer.flush()?;
                }
                _ = done.send(batch);
            }
            printer.flush()
        });
        Self { batch: Batch::default(), full, printed, thread }
    }

    #[inline]
    pub fn print(&mut self, record: Record) {
        match self.batch.records.get_mut(self.batch.len) {
            Some(slot) => *slot = record,
            None => self.batch.records.push(record),
        }
        self.batch.len += 1;
        if self.batch.len == BATCH_LEN {
            _ = self.send(false);
        }
    }

    /// Fails once the output has failed. `finish` says why.
    pub fn flush(&mut self) -> io::Result<()> {
        self.send(true)
    }

    pub fn finish(mut self) -> io::Result<()> {
        _ = self.flush();
        drop(self.full);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn send(&mut self, is_flushed: bool) -> io::Result<()> {
        let next = Batch { len: 0, ..self.printed.try_recv().unwrap_or_default() };
        let batch = Batch { is_flushed, ..std::mem::replace(&mut self.batch, next) };
        self.full.send(batch).map_err(|_| ErrorKind::BrokenPipe.into())
    }
}
