"""pymodbus's blocking client, with its defaults. The argument is rtu, ascii or tcp."""

import sys

from line_protocol import ADDRESS, PORT, TIMEOUT, serve
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

READS = {
    "holding": "read_holding_registers",
    "input": "read_input_registers",
    "coils": "read_coils",
    "discrete": "read_discrete_inputs",
}
host, _, port = PORT.rpartition(":")
client = (
    ModbusTcpClient(host, port=int(port), timeout=TIMEOUT)
    if sys.argv[1] == "tcp"
    else ModbusSerialClient(PORT, framer=FramerType(sys.argv[1]), timeout=TIMEOUT)
)


def call(verb: str, table: str, *words: str) -> list[int]:
    address, first, *more = map(int, words)
    if verb == "read":
        reply = getattr(client, READS[table])(address, count=first, device_id=ADDRESS)
    else:
        name = ("write_coil" if table == "coils" else "write_register") + ("s" if more else "")
        reply = getattr(client, name)(address, [first, *more] if more else first, device_id=ADDRESS)
    if reply.isError():
        raise OSError(reply)
    # pymodbus documents that the caller drops the padding bits.
    return [*reply.registers, *map(int, reply.bits[:first])] if verb == "read" else []


client.connect()
serve(call)
