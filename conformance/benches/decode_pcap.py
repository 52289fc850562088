#!/usr/bin/env python3
"""Measure `gaswire decode` against tshark on a DeviceNet pcap, printed as text.

usage: conformance/benches/decode_pcap.py [BINARY]      (default: a release build of this checkout)

The capture is conformance/samples/alta.log over and over, so it has explicit messages, fragments
and polls. Needs tshark, hyperfine and GNU time; with valgrind it also counts instructions.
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
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FRAMES = 360_000
SOCKETCAN = 227


def write_capture(path: Path, count: int) -> None:
    sample = (ROOT / "conformance/samples/alta.log").read_text()
    frames = [
        struct.pack(">IB3x8s", int(can_id, 16), len(data) // 2, bytes.fromhex(data))
        for can_id, data in re.findall(r"(\w{3})#(\w*)", sample)
    ]
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, SOCKETCAN))
        for index, frame in zip(range(count), itertools.cycle(frames)):
            seconds, millis = divmod(index * 2, 1000)
            file.write(struct.pack("<4I", 1_700_000_000 + seconds, millis * 1000, 16, 16) + frame)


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


def main() -> int:
    if missing := [tool for tool in ("tshark", "hyperfine", "time") if not shutil.which(tool)]:
        sys.exit(f"decode_pcap: install {' and '.join(missing)}")
    binary = sys.argv[1] if sys.argv[1:] else build()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large = folder / "small.pcap", folder / "large.pcap"
        write_capture(small, FRAMES)
        write_capture(large, 10 * FRAMES)
        decode = [binary, "decode", "-p", "devicenet"]
        gaswire = [*decode, str(small)]
        tshark = ["tshark", "-n", "-d", "can.subdissector,devicenet", "-r", str(small)]
        if f"gaswire: {FRAMES} frames" not in (summary := stderr_of(gaswire)):
            sys.exit(f"decode_pcap: not every frame was decoded: {summary}")

        ours, theirs = timings([gaswire, tshark], folder / "times.json")
        memory, memory_large = peak_mib(gaswire), peak_mib([*decode, str(large)])
        print(f"{FRAMES} frames   median      CPU     memory")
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
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
