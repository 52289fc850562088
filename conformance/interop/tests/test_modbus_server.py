"""gaswire's Modbus client against a pymodbus server that holds an MF1's registers."""

import asyncio
import os
import pty
import select
import socket
import threading
import tty

import pytest
from conftest import GASWIRE, ROOT, run
from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

# Flow 123.45, temperature 26.5 and valve drive 48, in steps of 1e-4 with the low word first.
INPUTS = [0, 0xD644, 0x0012, 0x0B28, 0x0004, 0x5300, 0x0007]
HOLDING = [0x3C01, 0, 0]


def bits(registers):
    values = [bool(register >> bit & 1) for register in registers for bit in range(16)]
    return [SimData(0, values=values, datatype=DataType.BITS)]


def words(registers):
    return [SimData(0, values=list(registers), datatype=DataType.REGISTERS)]


@pytest.fixture
def server():
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    servers = []

    async def listen(framer):
        device = SimDevice(1, (bits(HOLDING), bits(INPUTS), words(HOLDING), words(INPUTS)))
        as_on_a_bus = {"ignore_missing_devices": True, "broadcast_enable": True}
        address = ("127.0.0.1", 0)
        servers.append(ModbusTcpServer(device, framer=framer, address=address, **as_on_a_bus))
        await servers[-1].serve_forever(background=True)
        return servers[-1].transport.sockets[0].getsockname()[1]

    yield lambda framer: asyncio.run_coroutine_threadsafe(listen(framer), loop).result(20)
    for running in servers:
        asyncio.run_coroutine_threadsafe(running.shutdown(), loop).result(20)
    loop.call_soon_threadsafe(loop.stop)


def relay(terminal, port, stop):
    with socket.create_connection(("127.0.0.1", port)) as stream:
        while not stop.is_set():
            ready = select.select([terminal, stream], [], [], 0.05)[0]
            if terminal in ready:
                stream.sendall(os.read(terminal, 512))
            if stream in ready:
                os.write(terminal, stream.recv(512))


def test_the_rtu_driver_writes_and_reads(server):
    port, stop = server(FramerType.RTU), threading.Event()
    master, slave = pty.openpty()
    tty.setraw(slave)
    wire = threading.Thread(target=relay, args=(master, port, stop))
    wire.start()
    try:
        output = run(ROOT / "target/debug/examples/modbus_rtu", os.ttyname(slave), 1, 100)
    finally:
        stop.set()
        wire.join()
    assert "flow 123.45" in output
    assert "temperature 26.5" in output
    with ModbusTcpClient("127.0.0.1", port=port, framer=FramerType.RTU) as client:
        assert client.read_holding_registers(0, count=3).registers == [0x3C00, 0x4240, 0x000F]


@pytest.mark.parametrize("mode", ["rtu", "ascii", "tcp"])
def test_the_probe_reads_every_table(server, mode):
    port = server(FramerType.SOCKET if mode == "tcp" else FramerType(mode))
    report = run(GASWIRE, *f"probe -p modbus-{mode} --address 1 --tcp {port} -v".split())
    for table in ["input-registers", "holding-registers", "coils", "discrete-inputs"]:
        assert f"passed: modbus-{mode}/probe/{table} " in report
