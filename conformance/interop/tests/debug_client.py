"""Talks to the simulated MF1 with a client's debug output on. test_debug_logs.py runs it.

usage: debug_client.py pymodbus|pymodbus-async|minimalmodbus rtu|ascii|tcp PORT
"""

import asyncio
import contextlib
import inspect
import logging
import sys

TIMEOUT = 1

# A write and a read that each come twice, and a read that is refused.
CALLS = [
    ("write_coil", 0, {"value": False}),
    ("write_coil", 0, {"value": False}),
    ("write_registers", 1, {"values": [0xA120, 0x0007]}),
    ("read_holding_registers", 1, {"count": 2}),
    ("read_holding_registers", 1, {"count": 2}),
    ("read_holding_registers", 1000, {"count": 1}),
    ("read_input_registers", 1, {"count": 2}),
]


def connect(mode, port, is_async):
    """The client, and the keyword by which this version takes the unit."""
    import pymodbus

    options = {"timeout": TIMEOUT, "retries": 1}
    if pymodbus.__version__.startswith("2."):
        from pymodbus.client import sync

        if mode == "tcp":
            return sync.ModbusTcpClient("127.0.0.1", int(port), **options), "unit"
        return sync.ModbusSerialClient(mode, port=port, **options), "unit"

    from pymodbus import client

    is_old = pymodbus.__version__.startswith("3.6.")
    unit = "slave" if is_old else "device_id"
    if mode == "tcp":
        kind = client.AsyncModbusTcpClient if is_async else client.ModbusTcpClient
        return kind("127.0.0.1", port=int(port), **options), unit
    framer = (pymodbus.Framer if is_old else pymodbus.FramerType)(mode)
    kind = client.AsyncModbusSerialClient if is_async else client.ModbusSerialClient
    return kind(port, framer=framer, **options), unit


async def finished(result):
    return await result if inspect.isawaitable(result) else result


async def use_pymodbus(mode, port, is_async):
    from pymodbus.exceptions import ModbusException

    form = "%(asctime)s %(levelname)-5s %(module)s:%(lineno)s %(message)s"
    logging.basicConfig(level=logging.DEBUG, format=form if is_async else logging.BASIC_FORMAT)
    client, unit = connect(mode, port, is_async)
    await finished(client.connect())
    for name, address, arguments in CALLS:
        print(await finished(getattr(client, name)(address, **arguments, **{unit: 1})))
    # Nobody is at unit 2, so this write is at most sent again. Waiting for it once is enough.
    if mode == "rtu":
        with contextlib.suppress(ModbusException):
            print(await finished(client.write_coil(0, True, **{unit: 2})))
    client.close()


def use_minimalmodbus(mode, port):
    import minimalmodbus

    mf1 = minimalmodbus.Instrument(port, 1, mode=mode, debug=True)
    mf1.serial.timeout = TIMEOUT
    mf1.write_bit(0, 0)
    mf1.write_bit(0, 0)
    mf1.write_registers(1, [0xA120, 0x0007])
    print(mf1.read_registers(1, 2))
    mf1.address = 2
    for _ in range(2 if mode == "rtu" else 0):
        with contextlib.suppress(minimalmodbus.NoResponseError):
            mf1.write_bit(0, 1)


if __name__ == "__main__":
    tool, mode, port = sys.argv[1:]
    if tool == "minimalmodbus":
        use_minimalmodbus(mode, port)
    else:
        asyncio.run(use_pymodbus(mode, port, tool == "pymodbus-async"))
