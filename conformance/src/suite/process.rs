//! A child process that is spoken to in lines, and that can never hold its parent up.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    process::{Command, Stdio},
    sync::{
        Arc, Mutex,
        mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel},
    },
    thread,
    time::{Duration, Instant},
};

use process_wrap::std::{StdChildWrapper, StdCommandWrap};

const LONGEST_LINE: usize = 1 << 20;
/// How much of the end of its standard error explains a death.
const LAST_WORDS: usize = 600;
const GRACE: Duration = Duration::from_millis(500);

/// Why no line came.
pub enum Lost {
    Died(String),
    Mute,
    Flooded,
}

pub struct Process {
    /// The shell, in a process group or job of its own, so that what it starts is killed with it.
    child: Box<dyn StdChildWrapper>,
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    errors: Arc<Mutex<Vec<u8>>>,
    error_reader: thread::JoinHandle<()>,
}

impl Process {
    /// Runs `command` in the system's shell, with these variables added to its environment.
    pub fn start(command: &str, variables: &[(&str, String)]) -> io::Result<Self> {
        let mut shell = shell(command);
        shell
            .command_mut()
            .envs(variables.iter().cloned())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = shell.spawn()?;
        let pipes = (child.stdin().take(), child.stdout().take(), child.stderr().take());
        let (Some(mut stdin), Some(stdout), Some(mut stderr)) = pipes else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };

        let (input, requests) = channel::<String>();
        thread::spawn(move || {
            requests.iter().try_for_each(|line| stdin.write_all((line + "\n").as_bytes()))
        });
        let (lines, output) = sync_channel(1);
        thread::spawn(move || {
            let mut stdout = BufReader::new(stdout);
            loop {
                let mut line = Vec::new();
                let read = (&mut stdout).take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line);
                if !matches!(read, Ok(1..)) || lines.send(line).is_err() {
                    return;
                }
            }
        });
        let errors = Arc::new(Mutex::new(Vec::new()));
        let kept = Arc::clone(&errors);
        let error_reader = thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let (Ok(len @ 1..), Ok(mut kept)) = (stderr.read(&mut buffer), kept.lock()) {
                kept.extend(&buffer[..len]);
                let excess = kept.len().saturating_sub(LAST_WORDS);
                kept.drain(..excess);
            }
        });
        Ok(Self { child, input: Some(input), output, errors, error_reader })
    }

    pub fn send(&self, line: String) {
        // A process that has died is noticed when its answer is due.
        _ = self.input.as_ref().map(|input| input.send(line));
    }

    /// The next line that is not blank.
    pub fn receive(&mut self, timeout: Duration) -> Result<String, Lost> {
        let deadline = Instant::now() + timeout;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            match self.output.recv_timeout(left) {
                Ok(line) if line.len() > LONGEST_LINE => return Err(Lost::Flooded),
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => {
                    return Ok(String::from_utf8_lossy(&line)
                        .trim_start_matches('\u{FEFF}')
                        .trim()
                        .into());
                }
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => return Err(Lost::Died(self.obituary())),
            }
        }
        Err(Lost::Mute)
    }

    fn obituary(&mut self) -> String {
        let status =
            self.await_exit().map_or("it closed its output".into(), |status| status.to_string());
        let errors = self
            .errors
            .lock()
            .map(|errors| String::from_utf8_lossy(&errors).into_owned())
            .unwrap_or_default();
        match errors.trim() {
            "" => status,
            errors => format!("{status}; its standard error ends:\n{errors}"),
        }
    }

    fn await_exit(&mut self) -> Option<std::process::ExitStatus> {
        let deadline = Instant::now() + GRACE;
        loop {
            let status = self.child.inner_mut().try_wait().ok().flatten();
            if status.is_some() && self.error_reader.is_finished() || Instant::now() >= deadline {
                return status;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Process {
    /// The end of its input asks the process to leave. What is left of it soon after is killed.
    fn drop(&mut self) {
        self.input = None;
        self.await_exit();
        _ = self.child.start_kill();
        // Only the shell is waited for, since the wrapper's own wait has no limit.
        _ = self.child.inner_mut().kill();
        _ = self.child.inner_mut().wait();
    }
}

#[cfg(unix)]
fn shell(command: &str) -> StdCommandWrap {
    let mut shell = StdCommandWrap::from(Command::new("sh"));
    shell.wrap(process_wrap::std::ProcessGroup::leader()).command_mut().args(["-c", command]);
    shell
}

#[cfg(windows)]
fn shell(command: &str) -> StdCommandWrap {
    use std::os::windows::process::CommandExt;
    let mut shell = StdCommandWrap::from(Command::new("cmd"));
    shell
        .wrap(process_wrap::std::JobObject)
        .command_mut()
        .args(["/S", "/C"])
        .raw_arg(format!("\"{command}\""));
    shell
}
