"""Puts pymodbus's framers and PDUs behind the gaswire adapter protocol (docs/adapter.md).

It only translates between records and pymodbus's objects. Every check is pymodbus's own.
"""

import asyncio
import copy
import json
import logging
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import pymodbus
from pymodbus.constants import ExcCodes
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerAscii, FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu.file_message import FileRecord

Json = dict[str, Any]
FRAMERS = {"modbus-rtu": FramerRTU, "modbus-ascii": FramerAscii, "modbus-tcp": FramerSocket}


class UnsupportedError(Exception):
    """The case needs something that pymodbus does not claim to do."""


class EndlessStore:
    """A server's data in which every address exists, so that only a request's form is judged."""

    async def async_getValues(self, _unit: int, _code: int, _at: int, count: int = 1) -> list[int]:
        return [0] * count

    async def async_setValues(self, *_written: object) -> None:
        return None


class Key(NamedTuple):
    """A key of a record's frame, and the attribute of a PDU that holds it."""

    name: str
    attribute: str
    to_record: Callable[[Any], Any] = lambda value: value
    to_pdu: Callable[[Any], Any] = lambda value: value


def words(data: bytes) -> list[int]:
    return list(struct.unpack_from(f">{len(data) // 2}H", data))


def packed(registers: list[int]) -> bytes:
    return struct.pack(f">{len(registers)}H", *registers)


def diagnostic_words(message: bytes | int | tuple[int, ...]) -> list[int]:
    if isinstance(message, bytes):
        return words(message)
    return [message] if isinstance(message, int) else list(message)


def group_of(record: FileRecord) -> Json:
    return {
        "file": record.file_number,
        "record": record.record_number,
        "quantity": record.record_length,
        "registers": words(record.record_data),
    }


def file_record(group: Json) -> FileRecord:
    data = packed(group.get("registers", []))
    record = FileRecord(group.get("file", 0), group.get("record", 0), data)
    record.record_length = group.get("quantity", record.record_length)
    return record


ADDRESS = Key("address", "address")
QUANTITY = Key("quantity", "count")
REGISTERS = Key("registers", "registers")
BITS = Key("bits", "bits", lambda bits: list(map(int, bits)), lambda bits: list(map(bool, bits)))
COIL = Key("value", "bits", lambda bits: 0xFF00 * bits[0], lambda value: [bool(value)])
REGISTER = Key("value", "registers", lambda registers: registers[0], lambda value: [value])
BUSY = Key("status", "status", lambda ready: 0 if ready else 0xFFFF, lambda status: status == 0)
DIAGNOSTIC = [
    Key("sub_function", "sub_function_code"),
    Key("registers", "message", diagnostic_words),
]
FILES = Key(
    "records",
    "records",
    lambda records: list(map(group_of, records)),
    lambda groups: list(map(file_record, groups)),
)
MASKS = [ADDRESS, Key("and_mask", "and_mask"), Key("or_mask", "or_mask")]
READ_CODE = Key("read_code", "read_code")
OBJECTS = Key(
    "objects",
    "information",
    lambda found: [{"id": id_, "value": text.decode("latin-1")} for id_, text in found.items()],
    lambda objects: {item["id"]: item["value"].encode("latin-1") for item in objects},
)

# For each function, the keys of its request and of its reply.
KEYS: dict[int, tuple[list[Key], list[Key]]] = {
    1: ([ADDRESS, QUANTITY], [BITS]),
    2: ([ADDRESS, QUANTITY], [BITS]),
    3: ([ADDRESS, QUANTITY], [REGISTERS]),
    4: ([ADDRESS, QUANTITY], [REGISTERS]),
    5: ([ADDRESS, COIL], [ADDRESS, COIL]),
    6: ([ADDRESS, REGISTER], [ADDRESS, REGISTER]),
    7: ([], [Key("value", "status")]),
    8: (DIAGNOSTIC, DIAGNOSTIC),
    11: ([], [BUSY, Key("event_count", "count")]),
    12: (
        [],
        [
            BUSY,
            Key("event_count", "event_count"),
            Key("message_count", "message_count"),
            Key("events", "events", lambda events: bytes(events).hex(" ").upper(), bytes.fromhex),
        ],
    ),
    15: ([ADDRESS, QUANTITY, BITS], [ADDRESS, QUANTITY]),
    16: ([ADDRESS, QUANTITY, REGISTERS], [ADDRESS, QUANTITY]),
    17: ([], []),
    20: ([FILES], [FILES]),
    21: ([FILES], [FILES]),
    22: (MASKS, MASKS),
    23: (
        [
            Key("address", "read_address"),
            Key("quantity", "read_count"),
            Key("write_address", "write_address"),
            Key("registers", "write_registers"),
        ],
        [REGISTERS],
    ),
    24: ([ADDRESS], [Key("registers", "values")]),
    43: (
        [READ_CODE, Key("object_id", "object_id")],
        [
            READ_CODE,
            Key("conformity", "conformity"),
            Key("more_follows", "more_follows", bool, lambda more: 0xFF * more),
            Key("next_object_id", "next_object_id"),
            OBJECTS,
        ],
    ),
}


def framer_for(protocol: str, sender: str | None) -> FramerBase:
    if sender is None:
        raise UnsupportedError("pymodbus is either a client or a server")
    return FRAMERS[protocol](DecodePDU(is_server=sender == "host"))


def frame_of(pdu: Any, is_reply: bool) -> Json:
    function = pdu.function_code & 0x7F
    frame = {"transaction": pdu.transaction_id, "unit": pdu.dev_id, "function": function}
    if pdu.isError():
        return frame | {"exception": pdu.exception_code}
    if function == 17 and is_reply:
        return frame | {"data": (pdu.identifier + bytes([0xFF * pdu.status])).hex(" ").upper()}
    keys = KEYS[function][is_reply]
    return frame | {key.name: key.to_record(getattr(pdu, key.attribute)) for key in keys}


def pdu_of(frame: Json, is_reply: bool) -> ModbusPDU:
    function = frame["function"]
    if "exception" in frame:
        return ExceptionResponse(function, frame["exception"])
    if function not in KEYS or ("data" in frame and function != 17):
        raise UnsupportedError("pymodbus needs a class registered for this function")
    if "padding" in frame:
        raise UnsupportedError("pymodbus always pads with zeros")
    classes = DecodePDU.pdu_sub_table[43][14] if function == 43 else DecodePDU.pdu_table[function]
    pdu: Any = classes[is_reply]()
    for key in KEYS[function][is_reply]:
        setattr(pdu, key.attribute, key.to_pdu(frame[key.name]))
    if function == 17 and is_reply:
        data = bytes.fromhex(frame["data"])
        pdu.identifier, pdu.status = data[:-1], data[-1] == 0xFF
    if function == 23 and not is_reply:
        pdu.write_count = len(pdu.write_registers)
        pdu.write_byte_count = 2 * pdu.write_count
    built: ModbusPDU = pdu
    return built


def is_refused(request: Any) -> bool:
    """pymodbus checks a request's limits as it serves it, not as it decodes it."""
    reply = asyncio.run(copy.deepcopy(request).datastore_update(EndlessStore(), request.dev_id))
    return bool(reply.exception_code == ExcCodes.ILLEGAL_VALUE)


def decode(request: Json) -> Json:
    sender, data = request["input"].get("from"), bytes.fromhex(request["input"]["bytes"])
    framer, records = framer_for(request["protocol"], sender), []
    while data:
        try:
            used, pdu = framer.handleFrame(data, 0, 0)
        except ModbusException as rejection:
            used, pdu = getattr(rejection, "used_len", 0), None
        if pdu is not None and not (sender == "host" and is_refused(pdu)):
            frame = frame_of(pdu, sender == "device")
            records.append({"kind": "frame", "from": sender, "frame": frame})
        data = data[used:] if used else b""
    return {"records": records}


def encode(record: Json) -> Json:
    frame, framer = record["frame"], framer_for(record["protocol"], record.get("from"))
    pdu = pdu_of(frame, record["from"] == "device")
    pdu.dev_id, pdu.transaction_id = frame["unit"], frame.get("transaction", 0)
    try:
        return {"bytes": framer.buildFrame(pdu).hex()}
    except (ModbusException, ValueError) as refusal:
        return {"refused": str(refusal)}


def answer(request: Json) -> Json:
    try:
        return decode(request["decode"]) if "decode" in request else encode(request["encode"])
    except UnsupportedError as reason:
        return {"unsupported": str(reason)}
    except Exception as crash:  # noqa: BLE001 - anything else is what "crashed" is for
        return {"crashed": repr(crash)}


def main() -> None:
    logging.disable(logging.CRITICAL)
    sys.stdin.readline()
    greeting = {
        "adapter": 1,
        "name": f"pymodbus {pymodbus.__version__}",
        "protocols": list(FRAMERS),
        "decode": ["host", "device"],
        "encode": ["host", "device"],
        "layers": ["frame", "message"],
    }
    print(json.dumps(greeting), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"]} | answer(request)), flush=True)


if __name__ == "__main__":
    main()
