"""A small sound driver, into which mistakes can be planted by name.

Usage: sample_driver.py mks-g|modbus-rtu [MISTAKE...]
Each mistake is a `makes(...)` below. It needs only the standard library.
"""

import os
import select
import struct
import sys
import termios
import time
from collections.abc import Callable, Sequence

from line_protocol import ADDRESS, PORT, TIMEOUT, serve

port = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
last: Sequence[float] = []


def makes(mistake: str) -> bool:
    return mistake in sys.argv[2:]


def require(condition: object, unless: str) -> None:
    if not condition and not makes(unless):
        raise ValueError(unless)


def exchange(request: bytes, is_whole: Callable[[bytes], bool]) -> bytes:
    time.sleep(0.005)  # t3.5
    if not makes("no-flush"):
        termios.tcflush(port, termios.TCIFLUSH)
    os.write(port, request)
    reply, deadline = b"", time.monotonic() + (0.05 if makes("own-timeout") else TIMEOUT)
    while not (is_whole(reply) or (reply and makes("one-read"))):
        left = None if makes("no-timeout") else max(deadline - time.monotonic(), 0)
        if not select.select([port], [], [], left)[0]:
            raise TimeoutError
        reply += os.read(port, 256 if makes("one-read") else 1)
    return reply


def g_series(verb: str, name: str, percent: str = "0") -> Sequence[float]:
    setting = f"S!{float(percent):.{1 if makes('one-decimal') else 2}f}"
    command = setting if verb == "set" else {"flow": "F?", "setpoint": "S?"}[name]
    request = f"@{254 if makes('any-address') else ADDRESS:03}{command};".encode()
    checksum = b"FF" if makes("checksum-off") else b"%02X" % (sum(request) % 256)
    reply = exchange(b"@@" + request + checksum, lambda reply: reply[-3:-2] == b";")
    true_sum = b"FF" if checksum == b"FF" else b"%02X" % (sum(reply[:-2]) % 256)
    require(reply[-2:] == true_sum, unless="checksum-ignored")
    require(reply.startswith(b"@@@000ACK"), unless="refusal-ignored")
    data = reply[9:-3].lstrip(b"-" if makes("no-sign") else b"")
    return [] if verb == "set" else [float(data or makes("empty-is-zero") * b"0")]


def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return struct.pack("<H", value)


def is_whole_rtu(reply: bytes) -> bool:
    if len(reply) < 5:
        return False
    return len(reply) >= (5 if reply[1] > 127 else 5 + reply[2] if reply[1] <= 4 else 8)


def modbus(verb: str, table: str, *words: str) -> Sequence[float]:
    address, *numbers = map(int, words)
    address = (address + makes("counts-from-one")) % 65536
    if table not in ("holding", "input"):
        raise NotImplementedError
    if verb == "read":
        pdu = struct.pack(">BHH", 3 if table == "holding" else 4, address, numbers[0])
    else:
        count = len(numbers)
        pdu = struct.pack(f">BHHB{count}H", 16, address, count, 2 * count, *numbers)
    request = bytes([ADDRESS]) + pdu
    reply = exchange(request + crc(request), is_whole_rtu)
    require(reply[-2:] == crc(reply[:-2]), unless="checksum-ignored")
    require(reply[0] == ADDRESS, unless="unit-ignored")
    require(reply[1] == pdu[0], unless="function-ignored")
    if verb == "write":
        require(reply[2:6] == pdu[1:5], unless="echo-ignored")
        return []
    require(reply[2] == 2 * numbers[0], unless="length-ignored")
    return struct.unpack(f">{reply[2] // 2}{'h' if makes('signed') else 'H'}", reply[3:-2])


def call(*words: str) -> Sequence[float]:
    global last, port
    if last and makes("cache"):
        return last
    try:
        last = (g_series if sys.argv[1] == "mks-g" else modbus)(*words)
    except (TimeoutError, ValueError):
        # The true reply may still be on its way, and must not be taken for the next call's.
        if not makes("no-rest"):
            time.sleep(TIMEOUT)
        if makes("stays-broken"):
            port = -1
        if not makes("errors-hidden"):
            raise
    return last


serve(call)
