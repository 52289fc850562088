#!/usr/bin/env python3
"""Measure `gaswire decode` against tshark on pcap files, printed as text.

usage: conformance/benches/decode_pcap.py [BINARY]      (default: a release build of this checkout)

The DeviceNet capture is conformance/samples/alta.log over and over, so it has explicit messages,
fragments and polls. The Modbus TCP one has reads of 2, 7 and 16 registers and a write of 2 in turn.
Needs tshark, hyperfine and GNU time; with valgrind it also counts instructions.
Exits 1 if a target is missed.
"""

import itertools
import json
import re
import shlex
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FRAMES = 360_000
SOCKETCAN, ETHERNET = 227, 1


def devicenet_packets() -> Iterator[bytes]:
    sample = (ROOT / "conformance/samples/alta.log").read_text()
    return itertools.cycle(
        struct.pack(">IB3x8s", int(can_id, 16), len(data) // 2, bytes.fromhex(data))
        for can_id, data in re.findall(r"(\w{3})#(\w*)", sample)
    )


def modbus_tcp_packets() -> Iterator[bytes]:
    def read(count: int) -> tuple[bytes, bytes]:
        registers = [index * 40_503 % 65_536 for index in range(1, count + 1)]
        reply = struct.pack(f">BB{count}H", 4, 2 * count, *registers)
        return struct.pack(">BHH", 4, 0, count), reply

    write = struct.pack(">BHHB2H", 16, 1, 2, 4, 0xA120, 7), struct.pack(">BHH", 16, 1, 2)
    hosts, ports, sent = [b"\x7f\0\0\1", b"\x7f\0\0\2"], [49_152, 502], [1, 1]
    for number, pdus in enumerate(itertools.cycle([read(2), read(7), read(16), write])):
        for side, pdu in enumerate(pdus):
            data = struct.pack(">HHHB", number % 65_536, 0, len(pdu) + 1, 1) + pdu
            ends = ports[side], ports[1 - side], sent[side], sent[1 - side]
            tcp = struct.pack(">HHIIBBHHH", *ends, 0x50, 0x18, 65_535, 0, 0)
            ip = struct.pack(">BBHIBBH", 0x45, 0, 40 + len(data), 0, 64, 6, 0)
            yield bytes(12) + b"\x08\0" + ip + hosts[side] + hosts[1 - side] + tcp + data
            sent[side] += len(data)


# Each protocol's link type, its packets, and what tshark needs to dissect them.
CAPTURES = {
    "devicenet": (SOCKETCAN, devicenet_packets, ["-d", "can.subdissector,devicenet"]),
    "modbus-tcp": (ETHERNET, modbus_tcp_packets, []),
}


def write_capture(path: Path, protocol: str, count: int) -> None:
    link_type, packets, _ = CAPTURES[protocol]
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, link_type))
        for index, packet in enumerate(itertools.islice(packets(), count)):
            seconds, millis = divmod(index * 2, 1000)
            time = 1_700_000_000 + seconds, millis * 1000
            file.write(struct.pack("<4I", *time, len(packet), len(packet)) + packet)


def stderr_of(command: list[str]) -> str:
    result = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return result.stderr.decode()


def peak_mib(command: list[str]) -> float:
    return int(stderr_of(["time", "-f", "%M", *command]).split()[-1]) / 1024


def timings(commands: list[list[str]], report: Path) -> list[dict[str, float]]:
    options = ["-N", "--warmup=1", "--runs=21", "--style=none", f"--export-json={report}"]
    stderr_of(["hyperfine", *options, *map(shlex.join, commands)])
    return list(json.loads(report.read_text())["results"])


def build() -> str:
    command = ["cargo", "build", "--release", "--bin", "gaswire", "--message-format=json"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    built = (json.loads(line).get("executable") for line in output.splitlines())
    return str(next(filter(None, built)))


def meets_targets(binary: str, protocol: str) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large = folder / "small.pcap", folder / "large.pcap"
        write_capture(small, protocol, FRAMES)
        write_capture(large, protocol, 10 * FRAMES)
        decode = [binary, "decode", "-p", protocol]
        gaswire = [*decode, str(small)]
        tshark = ["tshark", "-n", *CAPTURES[protocol][2], "-r", str(small)]
        if f"gaswire: {FRAMES} frames" not in (summary := stderr_of(gaswire)):
            sys.exit(f"decode_pcap: not every frame was decoded: {summary}")

        ours, theirs = timings([gaswire, tshark], folder / "times.json")
        memory, memory_large = peak_mib(gaswire), peak_mib([*decode, str(large)])
        print(f"\n{protocol}\n{FRAMES} frames   median      CPU     memory")
        for tool, result, mib in ("gaswire", ours, memory), ("tshark", theirs, peak_mib(tshark)):
            cpu = result["user"] + result["system"]
            print(f"{tool:13} {result['median']:6.3f} s {cpu:6.3f} s {mib:6.1f} MiB")
        if shutil.which("valgrind"):
            counter = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={folder / 'counts'}"]
            total = re.findall(r"Collected : (\d+)", stderr_of([*counter, *gaswire]))[0]
            print(f"gaswire takes {int(total) // FRAMES} instructions a frame")

    ratio = theirs["median"] / ours["median"]
    targets = {
        f"{ratio:.1f} times as fast as tshark (target 10)": ratio >= 10,
        f"{memory:.1f} MiB (target under 32)": memory < 32,
        f"{memory_large:.1f} MiB at ten times the size (target no more)": memory_large < memory + 1,
    }
    for text, is_met in targets.items():
        print("met   " if is_met else "MISSED", text)
    return all(targets.values())


def main() -> int:
    if missing := [tool for tool in ("tshark", "hyperfine", "time") if not shutil.which(tool)]:
        sys.exit(f"decode_pcap: install {' and '.join(missing)}")
    binary = sys.argv[1] if sys.argv[1:] else build()
    results = [meets_targets(binary, protocol) for protocol in CAPTURES]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
