//! The links of tokio, on its paused clock.

use std::{sync::Arc, time::Duration};

use gaswire_driver::{
    Alta, AsyncFlowController, AsyncPressureGauge, Bus, Dcmfc, Dma, GSeries, Gauge, Line, Mf1Ascii,
    Mf1Modbus, Quantity, Server, Unit,
    can::Slcan,
    g_series::commands::USER_TAG,
    gauge::{self, Reply, Value},
    link::Tokio,
    modbus::mf1::FACTORY_ORDER,
    protocol,
};
use tokio::{
    io::{DuplexStream, duplex},
    sync::Mutex,
};

fn link() -> Tokio<DuplexStream> {
    Tokio::new(duplex(64).0)
}

/// Each future must be `Send` to compile, and fails since the other end is gone.
#[tokio::test(start_paused = true)]
async fn every_instrument_can_be_used_in_a_task() {
    macro_rules! in_a_task {
        ($instrument:expr, $($call:ident($($argument:expr),*)),*) => {
            let mut instrument = $instrument;
            let failures = async move { [$(instrument.$call($($argument),*).await.err()),*] };
            for error in tokio::spawn(failures).await.unwrap() {
                assert_eq!(error.unwrap().to_string(), "the other end hung up");
            }
        };
    }
    macro_rules! controller {
        ($mfc:expr) => {
            in_a_task!(
                $mfc,
                identity_async(),
                flow_in_async(Unit::SLM),
                setpoint_async(),
                set_flow_in_async(1.0, Unit::SCCM),
                close_valve_async(),
                alarms_async(),
                wait_async(Duration::ZERO)
            );
        };
    }
    let bus = || Bus::new(Slcan::new(link(), 125_000).unwrap(), 0).unwrap();
    let range = Quantity::new(10.0, Unit::SCCM);
    controller!(GSeries::new(Line::new(protocol::MksG, link()), 1));
    controller!(Dcmfc::new(Arc::new(Mutex::new(Line::new(protocol::Uii485, link()))), 33));
    controller!(Mf1Ascii::new(Line::new(protocol::Mf1Ascii, link()), 1, range));
    controller!(Mf1Modbus::new(Line::new(protocol::ModbusTcp, link()), 1, range, FACTORY_ORDER));
    in_a_task!(
        Gauge::new(Line::new(protocol::MksGauge, link()), 1, 1),
        identity_async(),
        pressure_async(),
        alarms_async()
    );
    in_a_task!(
        Line::new(protocol::MksG, link()),
        read_async(1, USER_TAG),
        write_async(1, USER_TAG, "argon")
    );
    in_a_task!(
        Line::new(protocol::ModbusRtu, link()),
        read_coils_async(1, 0, 1),
        write_registers_async(1, 0, &[1])
    );

    let mut line = Line::new(protocol::MksG, link());
    let borrowing = async move { GSeries::new(&mut line, 1).set_flow_async(1.0).await };
    assert!(tokio::spawn(borrowing).await.unwrap().is_err());
    let (mut mfc, mut gauge) = (Alta::new(bus(), 1), Dma::new(Arc::new(Mutex::new(bus())), 1));
    let on_can = async move {
        let identity = mfc.identity_async().await.and(gauge.identity_async().await);
        let alarms = mfc.alarms_async().await.and(gauge.alarms_async().await);
        let set = mfc.set_flow_in_async(1.0, Unit::SLM).await.and(mfc.close_valve_async().await);
        identity.and(alarms).and(set).and(mfc.flow_async().await).and(gauge.pressure_async().await)
    };
    assert!(tokio::spawn(on_can).await.unwrap().is_err());
}

#[tokio::test(start_paused = true)]
async fn tasks_share_a_line_to_a_server() {
    let (near, far) = duplex(8);
    tokio::spawn(async move {
        let mut server =
            Server::new(gauge::Device::new(gauge::Address::new(7).unwrap()), Tokio::new(far));
        while let Ok(request) = server.receive_async(Duration::from_millis(30)).await {
            let Some(device) = request else { continue };
            let text = match device.request().unwrap().function() {
                "U" => "MBAR".into(),
                "AD" => "007".into(),
                reading => reading.replace("PR", ""),
            };
            device.respond(&Reply::new(Value::Text(&text)).unwrap()).unwrap();
        }
    });
    let line = Arc::new(Mutex::new(Line::new(protocol::MksGauge, Tokio::new(near))));
    let tasks = [1, 2, 3].map(|reading| {
        let mut gauge = Gauge::new(line.clone(), 7, reading);
        tokio::spawn(async move {
            for _ in 0..5 {
                let expected = Quantity::new(reading.into(), Unit::MILLIBAR);
                assert_eq!(gauge.pressure_async().await.unwrap(), expected);
                gauge.wait_async(Duration::from_millis(50)).await.unwrap();
            }
        })
    });
    for task in tasks {
        task.await.unwrap();
    }
    let started = tokio::time::Instant::now();
    let silent = Gauge::new(line, 8, 1).pressure_async().await.unwrap_err();
    assert_eq!(silent.failure(), Some(gaswire_driver::Failure::Timeout));
    assert!((2..4).contains(&started.elapsed().as_secs()));
}

#[tokio::test]
async fn what_has_arrived_on_a_connection_is_read_after_the_deadline() {
    use std::io::Write;

    use gaswire_driver::{Instant, link::Link};

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let near = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let (mut far, watcher) = (listener.accept().unwrap().0, near.try_clone().unwrap());
    near.set_nonblocking(true).unwrap();
    let (mut link, mut buffer) =
        (Tokio::new(tokio::net::TcpStream::from_std(near).unwrap()), [0; 8]);
    assert_eq!(link.read(&mut buffer, Instant::ZERO).await.unwrap(), 0);

    // The runtime does not run while the byte arrives.
    far.write_all(b"a").unwrap();
    while watcher.peek(&mut [0]).is_err() {}
    assert_eq!(link.read(&mut buffer, Instant::ZERO).await.unwrap(), 1);

    let mut second = Tokio::tcp(&listener.local_addr().unwrap().to_string()).await.unwrap();
    assert_eq!((second.write(b"bc").await.unwrap(), second.baud()), (2, None));
}
