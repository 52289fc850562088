"""minimalmodbus, with its defaults. The argument is rtu or ascii."""

import sys

import minimalmodbus  # type: ignore[import-untyped]
from line_protocol import ADDRESS, PORT, TIMEOUT, serve

FUNCTIONS = {"coils": 1, "discrete": 2, "holding": 3, "input": 4}
device = minimalmodbus.Instrument(PORT, ADDRESS, mode=sys.argv[1])
device.serial.timeout = TIMEOUT


def call(verb: str, table: str, *words: str) -> list[int]:
    address, *numbers = map(int, words)
    if verb == "read":
        read = device.read_bits if FUNCTIONS[table] <= 2 else device.read_registers
        return list(read(address, numbers[0], FUNCTIONS[table]))
    (device.write_bits if table == "coils" else device.write_registers)(address, numbers)
    return []


serve(call)
