"""Modbus clients against the simulated MF1.

From the manual: coil 0 closes the valve, holding registers 1 and 2 are the setpoint, and input
registers 1 and 2 are the flow, in steps of 1e-4 with the low word first.
"""

import re

import minimalmodbus
import pytest
from conftest import eventually, run
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

MF1 = "--device mf1 --address 1"


@pytest.mark.parametrize("mode", ["rtu", "tcp"])
def test_mbpoll_opens_the_valve_and_reads_its_setpoint_back_as_flow(sim, mode):
    place = sim(f"-p modbus-{mode} {MF1}", tcp=mode == "tcp")
    line = ["-p", place, "127.0.0.1"] if mode == "tcp" else ["-b", 9600, "-P", "none", place]

    def mbpoll(table, register, *values):
        options = f"-m {mode} -a 1 -0 -1 -o 5 -t {table} -r {register}".split()
        return run("mbpoll", *options, *line, *values)

    def flow():
        return int(re.search(r"\[1\]:\s+(-?\d+)", mbpoll("3:int", 1))[1])

    mbpoll("4:int", 1, 425_000)
    assert flow() == 0
    mbpoll("0", 0, 0)
    eventually(flow, 425_000)


@pytest.mark.parametrize("mode", ["rtu", "ascii", "tcp"])
def test_pymodbus(sim, mode):
    place = sim(f"-p modbus-{mode} {MF1}", tcp=mode == "tcp")
    if mode == "tcp":
        client = ModbusTcpClient("127.0.0.1", port=place, timeout=5)
    else:
        client = ModbusSerialClient(place, framer=FramerType(mode), timeout=5)
    with client:
        assert client.read_coils(0, count=2).bits[:2] == [True, False]
        assert not client.write_coil(0, False).isError()
        assert not client.write_registers(1, [0xA120, 0x0007]).isError()
        eventually(lambda: client.read_input_registers(1, count=2).registers, [0xA120, 0x0007])
        assert client.read_holding_registers(1000).exception_code == 2


@pytest.mark.parametrize("mode", ["rtu", "ascii"])
def test_minimalmodbus(sim, mode):
    mf1 = minimalmodbus.Instrument(sim(f"-p modbus-{mode} {MF1}"), 1, mode=mode)
    mf1.serial.timeout = 2
    order = minimalmodbus.BYTEORDER_LITTLE_SWAP
    with mf1.serial:
        mf1.write_bit(0, 0)
        mf1.write_long(1, 123_456, byteorder=order)
        eventually(lambda: mf1.read_long(1, functioncode=4, byteorder=order), 123_456)
        mf1.address = 2
        with pytest.raises(minimalmodbus.NoResponseError):
            mf1.read_register(0)


def test_two_tcp_clients_share_one_instrument(sim):
    port = sim(f"-p modbus-tcp {MF1}", tcp=True)
    with (
        ModbusTcpClient("127.0.0.1", port=port, timeout=5, retries=0) as writer,
        ModbusTcpClient("127.0.0.1", port=port, timeout=5, retries=0) as reader,
    ):
        for value in range(1, 6):
            writer.write_registers(1, [value, 0])
            assert reader.read_holding_registers(1, count=2).registers == [value, 0]
