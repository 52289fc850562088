//! `gaswire sim` as a process: its arguments, its standard input and its ports.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    process::{Child, Command},
    sync::mpsc::{Receiver, channel},
    thread,
    time::Duration,
};

use crate::command::{command, gaswire};

const PATIENCE: Duration = Duration::from_secs(60);

struct Running {
    child: Child,
    log: Receiver<String>,
}

impl Running {
    fn new(command: &mut Command, arguments: &str) -> Self {
        let mut child = command.args(arguments.split(' ')).spawn().unwrap();
        let (lines, (sender, log)) =
            (BufReader::new(child.stdout.take().unwrap()).lines(), channel());
        thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, log }
    }

    fn logged(&mut self, text: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.log.recv_timeout(PATIENCE).ok());
        lines.find(|line| line.contains(text)).unwrap_or_else(|| panic!("the log lacks {text:?}"))
    }

    /// To the port at the end of the next line with this text.
    fn connect(&mut self, text: &str) -> TcpStream {
        let stream = TcpStream::connect(self.logged(text).rsplit(' ').next().unwrap()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    fn enter(&mut self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// The reply, without its last character, which is `end`.
fn ask(mut stream: &TcpStream, request: &str, end: u8) -> String {
    stream.write_all(request.as_bytes()).unwrap();
    String::from_utf8(BufReader::new(stream).split(end).next().unwrap().unwrap()).unwrap()
}

#[test]
fn standard_input_changes_the_world_and_may_end() {
    let mut sim =
        Running::new(&mut command(), "sim -p mks-g --address 1 --address 2 --tcp 0 --stdin");
    let line = sim.connect("g-series@1, g-series@2 speak mks-g and are ready");
    sim.enter("nonsense\nflow 12.5\n@2 flow -3");
    sim.logged("changed: @2 flow -3");
    drop(sim.child.stdin.take());
    assert!(ask(&line, "@@@001F?;FF", b';').ends_with("ACK12.50"));
    assert!(ask(&line, "@@@002F?;FF", b';').ends_with("ACK-3.00"));
    ask(&line, "@@@002WK!ON;FF", b';');
    sim.logged("g-series@2: wink is only stored");
    let complaint = BufReader::new(sim.child.stderr.take().unwrap()).lines().next();
    assert!(complaint.unwrap().unwrap().contains("\"nonsense\": a change is"));
}

#[test]
fn different_devices_share_a_bus() {
    let mut sim = Running::new(
        &mut command(),
        "sim -p devicenet --device alta@5 --device dma@6 --tcp 0 --stdin",
    );
    let mut bus = sim.connect("alta@5, dma@6");
    // Allocate each, and read attribute 6 of its sensor.
    for (request, logged) in [
        ("t42E6014B03010101", "42B 01 CB"),
        ("t42C5010E310106", "flow 0"),
        ("t4366014B03010101", "433 01 CB"),
        ("t4345010E310106", "pressure 11702"),
    ] {
        write!(bus, "{request}\r").unwrap();
        sim.logged(logged);
    }
}

#[test]
fn the_setup_port_reaches_the_same_instrument() {
    let mut sim = Running::new(&mut command(), "sim -p mf1-ascii --tcp 0 --setup-tcp 0 --stdin");
    let (telegrams, setup) = (sim.connect("ready"), sim.connect("its setup"));
    assert_eq!(ask(&setup, "$ Controller 1 SetpointF 12.5\r", b'\r'), "12.5");
    assert!(ask(&telegrams, "@01s\r", b'\r').ends_with("12.5000"));
    sim.enter("setup ? SetpointI");
    sim.logged("setup answers: 125");
}

#[test]
fn what_cannot_be_simulated_is_refused_with_its_cause() {
    for (arguments, cause) in [
        ("-p devicenet --device alta --device dma", "NAME@ADDRESS"),
        ("-p devicenet --device alta@5 --address 6", "alta or dma"),
        ("-p mks-g --fault lone-nak", "silence, lost-start, nak-sum-plus-nine"),
        ("-p mks-g --setup-tcp 0", "no setup port"),
    ] {
        let output = gaswire(&format!("sim --tcp 0 {arguments}"), "");
        assert!(output.status == 2 && output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_client_that_dies_with_a_claim_on_the_terminal_locks_nobody_out() {
    use std::{
        fs::{self, File},
        io::Read,
        os::unix::{fs::PermissionsExt, process::CommandExt},
        process::Stdio,
        time::Instant,
    };

    use rustix::{
        fs::{Mode, OFlags},
        termios::ioctl_tiocexcl,
    };

    // A claim does not bind root, so root runs the simulator and the next client as nobody.
    let unprivileged = |program: &std::path::Path| {
        let mut command = Command::new(program);
        if rustix::process::geteuid().is_root() {
            command.uid(65534).gid(65534);
        }
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        command
    };
    let folder = tempfile::tempdir().unwrap();
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o777)).unwrap();
    let (binary, link) = (folder.path().join("gaswire"), folder.path().join("link"));
    let mut install = Command::new("install");
    assert!(install.arg(env!("CARGO_BIN_EXE_gaswire")).arg(&binary).status().unwrap().success());
    let mut sim =
        Running::new(unprivileged(&binary).current_dir(&folder), "sim -p mks-g --pty link");
    sim.logged("ready");

    for steps in [&["claim"][..], &["claim", "ask"], &["ask", "claim"]] {
        let terminal =
            rustix::fs::open(&link, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty());
        let mut client = File::from(terminal.unwrap());
        for &step in steps {
            if step == "claim" {
                ioctl_tiocexcl(&client).unwrap();
            } else {
                client.write_all(b"@@@254MF?;FF").unwrap();
                client.read_exact(&mut [0; 15]).unwrap();
            }
        }
        drop(client);
        let (mut next, began) = (unprivileged("sh".as_ref()), Instant::now());
        next.current_dir(&folder).args(["-c", "exec 3<>link"]);
        while !next.status().unwrap().success() {
            assert!(began.elapsed() < PATIENCE, "locked after {steps:?}");
        }
    }
}
