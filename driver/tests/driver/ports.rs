//! Real sockets and pseudo-terminals. A test waits for events, and only says how long it may not.

use std::{
    io::Write,
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
    time::Duration,
};

use gaswire_driver::{
    Error, Gauge, Instant, Line, PressureGauge, Server, Unit, finish,
    gauge::{Address, Device, Reply, Value},
    link::{Link, Port},
    protocol::MksGauge,
};

const LONG: Duration = Duration::from_secs(60);

#[test]
fn threads_share_a_line_to_a_server() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = Line::connect(MksGauge, &listener.local_addr().unwrap().to_string()).unwrap();
    let port = Port::try_from(listener.accept().unwrap().0).unwrap();
    let server = thread::spawn(move || -> Result<(), Error> {
        let mut server = Server::new(Device::new(Address::new(7)?), port);
        loop {
            let device = server.receive(LONG)?.unwrap();
            let text = device
                .request()?
                .function()
                .replace("PR", "")
                .replace("AD", "007")
                .replace('U', "TORR");
            device.respond(&Reply::new(Value::Text(&text))?)?;
        }
    });
    let line = Arc::new(Mutex::new(line.with_timeout(LONG / 6)));
    let readers = [1, 2, 3].map(|reading| {
        let mut gauge = Gauge::new(line.clone(), 7, reading);
        thread::spawn(move || (0..5).map(|_| gauge.pressure_in(Unit::TORR).unwrap()).sum::<f64>())
    });
    assert_eq!(readers.map(|reader| reader.join().unwrap()), [5.0, 10.0, 15.0]);
    drop(line);
    assert_eq!(server.join().unwrap().unwrap_err().to_string(), "the other end hung up");
}

/// Checks the rules of a link, whose other end is `far`.
fn keeps_the_rules(mut port: Port, mut far: impl Write + std::io::Read) {
    let (mut buffer, deadline) = ([0; 2], port.now() + Duration::from_millis(20).into());
    assert_eq!(finish(port.read(&mut buffer, deadline)).unwrap(), 0);
    assert!(port.now() >= deadline);

    far.write_all(b"abc").unwrap();
    let mut received = Vec::new();
    while received.len() < 3 {
        let len = finish(port.read(&mut buffer, port.now() + LONG.into())).unwrap();
        assert!(len > 0);
        received.extend(&buffer[..len]);
    }
    assert_eq!(
        (&received[..], finish(port.read(&mut buffer, Instant::ZERO)).unwrap()),
        (&b"abc"[..], 0)
    );

    assert_eq!(finish(port.write(b"de")).unwrap(), 2);
    far.read_exact(&mut buffer).unwrap();
    assert_eq!(&buffer, b"de");
    assert!(format!("{port:?}").starts_with("Port("));
    drop(far);
    assert_eq!(
        finish(port.read(&mut buffer, port.now() + LONG.into())).unwrap_err().failure(),
        None
    );
}

#[test]
fn a_connection_keeps_the_rules_of_a_link() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = Port::tcp(&listener.local_addr().unwrap().to_string()).unwrap();
    assert_eq!(port.baud(), None);
    keeps_the_rules(port, listener.accept().unwrap().0);
    assert!(Port::tcp("no port").unwrap_err().to_string().contains("HOST:PORT"));
}

#[cfg(all(feature = "serial", target_os = "linux"))]
#[test]
fn a_pseudo_terminal_opens_with_any_parity_and_keeps_the_rules() {
    use gaswire_driver::{
        link::Serial,
        protocol::{ModbusAscii, Protocol},
    };
    use serialport::{SerialPort, TTYPort};

    let (mut far, near) = TTYPort::pair().unwrap();
    far.set_timeout(LONG).unwrap();
    let path = near.name().unwrap();
    for odd in
        [Serial::new(0), Serial::new(9600).with_data_bits(9), Serial::new(9600).with_stop_bits(0)]
    {
        assert!(matches!(Port::serial(&path, odd), Err(Error::Usage(_))));
    }
    let port = Port::serial(&path, ModbusAscii::SERIAL).unwrap();
    assert_eq!(port.baud(), Some(9600));
    keeps_the_rules(port, far);

    let folder = env!("CARGO_MANIFEST_DIR");
    let error = Gauge::open(&format!("{folder}/no-port"), 1, 1).unwrap_err().to_string();
    assert!(error.starts_with(&format!("cannot open {folder}/no-port at 9600 8N1: ")));
}
