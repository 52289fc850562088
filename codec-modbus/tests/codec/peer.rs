//! Differential tests against rmodbus, on the functions and sizes where it is known to be right.

use codec_modbus::{
    Answer, Direction, Reply, Request, Unit,
    frame::{ascii, rtu, tcp},
};
use proptest::{collection::vec, prelude::*, sample::select};
use rmodbus::{
    ModbusProto,
    client::ModbusRequest,
    server::{ModbusFrame, context::ModbusContext, storage::ModbusStorage},
};

use crate::support::seeded;

const PROTOCOLS: &[ModbusProto] = &[ModbusProto::Rtu, ModbusProto::Ascii, ModbusProto::TcpUdp];
const SIZE: usize = 400;

fn ours(protocol: ModbusProto, unit: Unit, pdu: impl codec_modbus::frame::Pdu) -> Vec<u8> {
    let mut buffer = [0; 513];
    let len = match protocol {
        ModbusProto::Rtu => rtu::Frame { unit, pdu }.encode(&mut buffer),
        ModbusProto::Ascii => ascii::Frame { unit, pdu }.encode(&mut buffer),
        ModbusProto::TcpUdp => tcp::Frame { transaction: 1, unit, pdu }.encode(&mut buffer),
    };
    buffer[..len.unwrap()].to_vec()
}

/// rmodbus turns ASCII into hex in a pass of its own.
fn on_the_wire(protocol: ModbusProto, frame: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    rmodbus::generate_ascii_frame(frame, &mut text).unwrap();
    if protocol == ModbusProto::Ascii { text } else { frame.to_vec() }
}

fn pdu_of(protocol: ModbusProto, frame: &[u8], from: Direction) -> Vec<u8> {
    match protocol {
        ModbusProto::Rtu => rtu::Frame::decode(frame, from).complete().unwrap().pdu.to_vec(),
        ModbusProto::Ascii => ascii::Frame::decode(frame).complete().unwrap().pdu.to_vec(),
        ModbusProto::TcpUdp => tcp::Frame::decode(frame).complete().unwrap().pdu.to_vec(),
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn its_client_and_server_have_the_same_bytes_as_ours(
        protocol in select(PROTOCOLS),
        unit in 1..=247_u8,
        function in select(&[1, 2, 3, 4, 5, 6, 15, 16][..]),
        address in 0..200_u16,
        words in vec(any::<u16>(), 1..=120),
    ) {
        let bools: Vec<bool> = words.iter().map(|word| word & 1 == 1).collect();
        let mut storage = ModbusStorage::<SIZE, SIZE, SIZE, SIZE>::default();
        storage.set_coils_bulk(address, &bools).unwrap();
        storage.set_discretes_bulk(address, &bools).unwrap();
        storage.set_holdings_bulk(address, &words).unwrap();
        storage.set_inputs_bulk(address, &words).unwrap();

        let quantity = u16::try_from(words.len()).unwrap();
        let (bits, registers) = (bools[..].into(), words[..].into());
        let (mut client, mut asked) = (ModbusRequest::new(unit, protocol), Vec::new());
        let (made, request, reply) = match function {
            1 => (
                client.generate_get_coils(address, quantity, &mut asked),
                Request::ReadCoils { address, quantity },
                Reply::ReadCoils(bits),
            ),
            2 => (
                client.generate_get_discretes(address, quantity, &mut asked),
                Request::ReadDiscreteInputs { address, quantity },
                Reply::ReadDiscreteInputs(bits),
            ),
            3 => (
                client.generate_get_holdings(address, quantity, &mut asked),
                Request::ReadHoldingRegisters { address, quantity },
                Reply::ReadHoldingRegisters(registers),
            ),
            4 => (
                client.generate_get_inputs(address, quantity, &mut asked),
                Request::ReadInputRegisters { address, quantity },
                Reply::ReadInputRegisters(registers),
            ),
            5 => (
                client.generate_set_coil(address, bools[0], &mut asked),
                Request::WriteCoil { address, value: bools[0] },
                Reply::WriteCoil { address, value: bools[0] },
            ),
            6 => (
                client.generate_set_holding(address, words[0], &mut asked),
                Request::WriteRegister { address, value: words[0] },
                Reply::WriteRegister { address, value: words[0] },
            ),
            15 => (
                client.generate_set_coils_bulk(address, &bools, &mut asked),
                Request::WriteCoils { address, bits },
                Reply::WriteCoils { address, quantity },
            ),
            _ => (
                client.generate_set_holdings_bulk(address, &words, &mut asked),
                Request::WriteRegisters { address, registers },
                Reply::WriteRegisters { address, quantity },
            ),
        };
        made.unwrap();

        let mut given = Vec::new();
        let mut server = ModbusFrame::new(unit, &asked, protocol, &mut given);
        server.parse().unwrap();
        if server.readonly { server.process_read(&storage) } else { server.process_write(&mut storage) }.unwrap();
        server.finalize_response().unwrap();

        let (asked, given) = (on_the_wire(protocol, &asked), on_the_wire(protocol, &given));
        prop_assert_eq!(&ours(protocol, Unit(unit), request), &asked);
        prop_assert_eq!(&ours(protocol, Unit(unit), reply), &given);
        let asked = pdu_of(protocol, &asked, Direction::Host);
        let given = pdu_of(protocol, &given, Direction::Device);
        prop_assert_eq!(Request::decode(&asked), Ok(request));
        prop_assert_eq!(Answer::new(&asked, &given).unwrap().decode(), Ok(reply));
    }
}
