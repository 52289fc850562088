//! `get`, `set` and `--plot` as real processes, on pseudo-terminals and TCP.

use std::{
    fs,
    io::{BufRead, BufReader, Lines, Read, Write},
    process::{Child, Command},
};

use crate::command::{command, gaswire};

/// A process that ends with the test.
struct Running(Child);

impl Running {
    fn start(arguments: &str) -> Self {
        Self(command().args(arguments.split(' ')).spawn().unwrap())
    }

    fn interrupt(&mut self) -> Option<i32> {
        let kill = format!("kill -INT {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn lines<R: Read>(pipe: &mut Option<R>) -> Lines<BufReader<R>> {
    BufReader::new(pipe.take().unwrap()).lines()
}

fn wait_for(lines: &mut Lines<impl BufRead>, text: &str) -> String {
    lines.map(Result::unwrap).find(|line| line.contains(text)).expect(text)
}

/// A simulator, and where it listens.
fn simulator(arguments: &str) -> (Running, String) {
    let mut running = Running::start(&format!("sim {arguments}"));
    let greeting = wait_for(&mut lines(&mut running.0.stdout), "ready on");
    let place = greeting.split("ready on ").nth(1).unwrap().split(' ').next().unwrap();
    (running, place.into())
}

#[test]
fn the_exit_status_tells_a_faulty_instrument_from_a_wrong_call() {
    let (_simulator, place) = simulator("-p mks-g --address 1 --tcp 0");
    let run = |verb, words| gaswire(&format!("{verb} -p mks-g --tcp {place} {words}"), "");
    let set = run("set", "--address 1 setpoint -5");
    assert_eq!((set.status, &set.stdout[..11]), (0, "setpoint -5"), "{}", set.stderr);

    let get = run("get", "--address 1 ZZ full-scale --count 2 --format json");
    assert_eq!((get.status, get.stderr.lines().count()), (1, 2));
    let [_, row] = &get.records()[..] else { panic!("{}", get.stdout) };
    let expected = serde_json::json!({
        "time": row["time"].as_f64().unwrap(),
        "address": 1, "name": "full-scale", "value": 100.0, "unit": "sccm",
    });
    assert_eq!(*row, expected);

    let absent = run("set", "--address 2 --timeout 0.02 setpoint 5");
    assert!(
        absent.status == 1 && absent.stderr.contains("nothing was written"),
        "{}",
        absent.stderr
    );
    for (verb, words) in [
        ("set", "setpoint 500"),
        ("set", "auto-zero"),
        ("get", "flw"),
        ("get", "flow --every=-1"),
        ("get", "flow --plot capture.log"),
        ("get", "flow --address 255"),
    ] {
        let output = run(verb, words);
        assert_eq!((output.status, &*output.stdout), (2, ""), "{verb} {words}");
    }
    assert!(gaswire("get -p mks-g --can vcan0 flow", "").stderr.contains("only devicenet"));
}

#[test]
fn a_log_outlasts_its_instrument_and_ends_cleanly_with_a_gap_in_its_plot() {
    let folder = tempfile::tempdir().unwrap();
    let [link, plot] =
        ["mfc", "flow.svg"].map(|name| folder.path().join(name).display().to_string());
    for (listen, reach) in [("--pty", "--port"), ("--tcp", "--tcp")] {
        let first = if listen == "--pty" { &link } else { "0" };
        let (simulated, address) = simulator(&format!("-p mks-g {listen} {first}"));
        let place = if listen == "--pty" { &link } else { &address };
        let mut logger = Running::start(&format!(
            "get -p mks-g {reach} {place} full-scale --every 0.02 --format csv --plot {plot}"
        ));
        let (mut rows, mut messages) = (lines(&mut logger.0.stdout), lines(&mut logger.0.stderr));
        assert_eq!(rows.next().unwrap().unwrap(), "time,address,name,value,unit");
        wait_for(&mut rows, ",254,full-scale,100.0,sccm");
        drop(simulated);
        wait_for(&mut messages, "cannot get full-scale");
        _ = fs::remove_file(&link);
        let _again = simulator(&format!("-p mks-g --full-scale 500 {listen} {place}"));
        wait_for(&mut rows, ",254,full-scale,500.0,sccm");
        assert_eq!(logger.interrupt(), Some(1));

        // No line joins 100 to 500. Two pieces in this colour are those of the legend.
        let svg = fs::read_to_string(&plot).unwrap();
        let drawn = svg.lines().filter(|it| it.starts_with("<polyline") && it.contains("#0072B2"));
        for line in drawn.clone() {
            let points = line.split("points=\"").nth(1).unwrap().split('"').next().unwrap();
            let mut heights = points.split_whitespace().map(|it| it.split(',').nth(1).unwrap());
            let first = heights.next();
            assert!(heights.all(|height| Some(height) == first), "{line}");
        }
        assert!(drawn.count() >= 4, "{svg}");
    }
}

#[test]
fn a_capture_is_drawn_with_one_panel_a_unit_even_when_interrupted() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("flow.svg");
    let mut decoder =
        Running::start(&format!("decode -p mks-g --input raw --plot {}", plot.display()));
    let round = "@@@001S!50;FF@@@000ACK;FF@@@001F?;FF@@@000ACK49.5;FF@@@001TA?;FF@@@000ACK26.5;FF";
    let capture = round.repeat(3) + "@@@001MD?;FF";
    decoder.0.stdin.as_mut().unwrap().write_all(capture.as_bytes()).unwrap();
    let mut records = lines(&mut decoder.0.stdout);
    wait_for(&mut records, "model");
    decoder.interrupt();
    let svg = fs::read_to_string(plot).unwrap();
    let count = |text| svg.lines().filter(|line| *line == text).count();
    assert_eq!(
        ["flow", "setpoint (sent)", "temperature", "%FS", "°C", "record"].map(count),
        [1, 1, 1, 1, 1, 2]
    );
}

#[test]
fn the_setup_language_is_read_and_written() {
    let mut simulated = Running::start("sim -p mf1-ascii --tcp 0 --setup-tcp 0");
    let greeting = wait_for(&mut lines(&mut simulated.0.stdout), "its setup is on");
    let place = greeting.rsplit(' ').next().unwrap();
    let run = |verb, words| gaswire(&format!("{verb} -p mf1-setup --tcp {place} {words}"), "");
    let (set, get) = (run("set", "SigProc TripPointHigh 90"), run("get", "SigProc TripPointHigh"));
    assert!(set.stdout.starts_with("trip-point-high 90"), "{}{}", set.stdout, set.stderr);
    assert_eq!((get.status, get.stdout), (0, set.stdout));
    assert_eq!(run("set", "run Meter Wink").status, 0);
}

#[test]
fn every_example_of_a_live_command_gets_as_far_as_its_link() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("missing").display().to_string();
    for verb in ["get", "set", "scan", "probe"] {
        let help = gaswire(&format!("{verb} --help"), "").stdout;
        let examples: Vec<_> =
            help.lines().filter_map(|it| it.strip_prefix("  gaswire ")).collect();
        assert!(examples.len() >= 3);
        for example in examples {
            assert!(!example.contains('\''), "Windows' cmd has no single quotes: {example}");
            let mut words: Vec<_> = example.split(" > ").next().unwrap().split(' ').collect();
            let link =
                words.iter().position(|it| ["--port", "--tcp", "--can"].contains(it)).unwrap();
            (words[link], words[link + 1]) = ("--port", &missing);
            let mut run = command();
            let output = crate::command::run(run.args(words).current_dir(folder.path()), b"");
            assert!(output.stderr.contains("cannot open"), "{example}: {}", output.stderr);
        }
    }
}
