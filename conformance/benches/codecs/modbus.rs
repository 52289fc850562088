use std::hint::black_box;

use codec_modbus::{
    Answer, Config, Direction, Exchange, Host, Instant, Registers, Reply, Request, Rtu, Step, Unit,
    frame::{ascii, rtu, tcp},
};
use modbus_core::{Response, rtu::client};
use rmodbus::{ModbusProto, client::ModbusRequest};

use crate::harness::{Bench, Target, noise};

const UNIT: Unit = Unit(1);

pub fn add(bench: &mut Bench) {
    for (quantity, frames, host) in [
        (2, "Modbus RTU: read 2 registers, frames", "Modbus RTU: read 2 registers, Host"),
        (7, "Modbus RTU: read 7 registers, frames", "Modbus RTU: read 7 registers, Host"),
        (125, "Modbus RTU: read 125 registers, frames", "Modbus RTU: read 125 registers, Host"),
    ] {
        let reply: &[u8] = rtu_reply(quantity).leak();
        bench
            .work(frames, Target::Faster(1.0), read_with_frames(quantity, reply))
            .against("modbus-core", read_with_modbus_core(quantity, reply));
        bench
            .work(host, Target::Within(2.0), read_with_host(quantity, reply))
            .against("modbus-core", read_with_modbus_core(quantity, reply));
    }
    decode_ascii(bench, "Modbus ASCII: decode 7 registers", 7);
    decode_ascii(bench, "Modbus ASCII: decode 125 registers", 125);

    let frame =
        reply(7, |pdu, buffer| tcp::Frame { transaction: 1, unit: UNIT, pdu }.encode(buffer));
    bench.work("Modbus TCP: decode 7 registers", Target::None, move || {
        sum(tcp::Frame::decode(black_box(&frame)).complete().unwrap().pdu)
    });
    let stream = [vec![1, 4, 0, 0, 0, 7, 0xB1, 0xC8], rtu_reply(7)].concat();
    let mut deframer = rtu::Deframer::default();
    bench.work("Modbus RTU: deframe a request and its reply", Target::None, move || {
        let (mut input, mut len) = (black_box(&stream[..]), 0);
        while let Some(event) = deframer.next(&mut input) {
            len += black_box(event).bytes().len() as u64;
        }
        len
    });

    bench.linear("Modbus RTU: deframe noise", rtu::Deframer::default, noise);
    // Every third byte starts a reply of the greatest length, whose CRC must be worked out.
    bench.linear("Modbus RTU: deframe false headers", rtu::Deframer::default, |len| {
        repeated(&[1, 3, 250], len)
    });
    // Each false header has frames inside, which are looked at twice.
    bench.linear("Modbus RTU: deframe false headers among frames", rtu::Deframer::default, |len| {
        repeated(&[1, 3, 250, 2, 7, 0x41, 0x12], len)
    });
    bench.linear("Modbus ASCII: deframe noise", ascii::Deframer::default, noise);
    bench.linear("Modbus ASCII: deframe endless frames", ascii::Deframer::default, |len| {
        repeated(&[&b":"[..], &[b'0'; 511]].concat(), len)
    });
    bench.linear("Modbus TCP: deframe noise", tcp::Deframer::default, noise);
    bench.linear("Modbus TCP: deframe false headers", tcp::Deframer::default, |len| {
        repeated(&[1, 0, 0, 0, 0xFF, 1, 3], len)
    });
}

fn repeated(pattern: &[u8], len: usize) -> Vec<u8> {
    pattern.iter().copied().cycle().take(len).collect()
}

// A whole read, as a driver does it: build the request, take the reply, check that it answers the
// request, and add up the registers.

fn read_with_frames(quantity: u16, reply: &'static [u8]) -> impl FnMut() -> u64 {
    let mut buffer = [0; rtu::Frame::MAX_LEN];
    move || {
        let (unit, address, quantity) = black_box((UNIT, 0, quantity));
        let pdu = Request::ReadInputRegisters { address, quantity };
        let len = rtu::Frame { unit, pdu }.encode(&mut buffer).unwrap();
        black_box(&buffer[..len]);
        let frame = rtu::Frame::decode(black_box(reply), Direction::Device).complete().unwrap();
        assert!(frame.unit == unit);
        let answer = Answer::new(&buffer[1..len - 2], frame.pdu).unwrap();
        answer.registers().unwrap().iter().fold(0, u16::wrapping_add).into()
    }
}

fn read_with_host(quantity: u16, reply: &'static [u8]) -> impl FnMut() -> u64 {
    let mut host = Host::<Rtu>::new(Config::default());
    move || {
        let (unit, address, quantity, now) = black_box((UNIT, 0, quantity, Instant::ZERO));
        host.start(unit, &Request::ReadInputRegisters { address, quantity }).unwrap();
        let mut input = &[][..];
        while let Step::Send(request) = host.poll(now, &mut input).unwrap() {
            black_box(request);
            input = black_box(reply);
        }
        host.reply().unwrap().registers().unwrap().iter().fold(0, u16::wrapping_add).into()
    }
}

fn read_with_modbus_core(quantity: u16, reply: &'static [u8]) -> impl FnMut() -> u64 {
    let mut buffer = [0; rtu::Frame::MAX_LEN];
    move || {
        let (slave, address, quantity) = black_box((UNIT.0, 0, quantity));
        let pdu =
            modbus_core::RequestPdu(modbus_core::Request::ReadInputRegisters(address, quantity));
        let adu = modbus_core::rtu::RequestAdu { hdr: modbus_core::rtu::Header { slave }, pdu };
        let len = client::encode_request(adu, &mut buffer).unwrap();
        black_box(&buffer[..len]);
        let adu = client::decode_response(black_box(reply)).unwrap().unwrap();
        let Ok(Response::ReadInputRegisters(registers)) = adu.pdu.0 else { panic!() };
        assert!(adu.hdr.slave == slave && registers.len() == quantity.into());
        registers.into_iter().fold(0, u16::wrapping_add).into()
    }
}

fn reply(
    quantity: u16,
    encode: impl FnOnce(Reply<'_>, &mut [u8]) -> Result<usize, codec_modbus::Error>,
) -> Vec<u8> {
    let registers: Vec<_> = (0..quantity).map(|index| index.wrapping_mul(40_503)).collect();
    let mut buffer = [0; 600];
    let len = encode(Reply::ReadInputRegisters(Registers::from(&registers[..])), &mut buffer);
    buffer[..len.unwrap()].to_vec()
}

fn rtu_reply(quantity: u16) -> Vec<u8> {
    reply(quantity, |pdu, buffer| rtu::Frame { unit: UNIT, pdu }.encode(buffer))
}

/// Every contender checks the checksum and adds up the registers.
#[inline(always)]
fn sum(pdu: &[u8]) -> u64 {
    let Ok(Reply::ReadInputRegisters(registers)) = Reply::decode(pdu) else { panic!() };
    registers.iter().fold(0, u16::wrapping_add).into()
}

/// By rmodbus's faster way, which lends the bytes.
#[inline(always)]
fn rmodbus_sum(request: &ModbusRequest, frame: &[u8]) -> u64 {
    let pairs = request.parse_slice(frame).unwrap().chunks_exact(2);
    pairs.map(|pair| u16::from_be_bytes([pair[0], pair[1]])).fold(0, u16::wrapping_add).into()
}

fn rmodbus_request(protocol: ModbusProto, quantity: u16) -> ModbusRequest {
    let mut request = ModbusRequest::new(UNIT.0, protocol);
    request.generate_get_inputs(0, quantity, &mut Vec::new()).unwrap();
    request
}

fn decode_ascii(bench: &mut Bench, name: &'static str, quantity: u16) {
    let text: &[u8] =
        reply(quantity, |pdu, buffer| ascii::Frame { unit: UNIT, pdu }.encode(buffer)).leak();
    let [high, low] = quantity.to_be_bytes();
    let asked = [4, 0, 0, high, low];
    let (request, mut bytes) = (rmodbus_request(ModbusProto::Ascii, quantity), [0; 256]);
    bench
        .work(name, Target::Faster(1.0), move || {
            let codec_modbus::Outcome::Complete(frame, _) = &ascii::Frame::decode(black_box(text))
            else {
                panic!()
            };
            // As rmodbus does, it checks the reply against the request.
            let answer = Answer::new(&asked, &frame.pdu).unwrap();
            answer.registers().unwrap().iter().fold(0, u16::wrapping_add).into()
        })
        .against("rmodbus", move || {
            let len =
                rmodbus::parse_ascii_frame(black_box(text), text.len(), &mut bytes, 0).unwrap();
            rmodbus_sum(&request, &bytes[..len.into()])
        });
}
