"""`decode` of each client's debug log gives the frames that the simulator saw.

A relay between the client and the simulator keeps the bytes of each direction.
"""

import contextlib
import json
import os
import select
import socket
import subprocess
import sys
import tty
from pathlib import Path

import pytest
from conftest import GASWIRE, ROOT, run

CLIENT = [sys.executable, "-u", Path(__file__).with_name("debug_client.py")]
MODES = ["rtu", "ascii", "tcp"]
OLDER = ["2.5.3", "3.6.9"]


@pytest.fixture(scope="session")
def pymodbus():
    """Installs an older version beside the pinned one, and gives the variables that select it."""

    def environment(version):
        if version not in OLDER:
            return {}
        folder = ROOT / f"target/interop/pymodbus-{version}"
        if not (folder / "pymodbus").is_dir():
            options = ["--quiet", "--no-deps", "--target", folder]
            run(
                sys.executable,
                "-m",
                "pip",
                "install",
                *options,
                f"pymodbus=={version}",
                "six==1.17.0",
            )
        return {"PYTHONPATH": str(folder)}

    return environment


def relayed(sim, mode, command, log, environment):
    """Runs `command(port)` with its output in `log`, and gives the bytes that each side sent."""
    sent = {"host": b"", "device": b""}
    port = sim(f"-p modbus-{mode} --device mf1 --address 1", tcp=True)
    with contextlib.ExitStack() as stack:
        device = stack.enter_context(socket.create_connection(("127.0.0.1", port))).fileno()
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        terminal, far_end = os.openpty()
        stack.callback(os.close, terminal)
        stack.callback(os.close, far_end)
        tty.setraw(far_end)
        place = listener.getsockname()[1] if mode == "tcp" else os.ttyname(far_end)
        client = subprocess.Popen(
            list(map(str, command(place))),
            stdout=stack.enter_context(log.open("w")),
            stderr=subprocess.STDOUT,
            env=os.environ | environment,
        )
        stack.callback(client.kill)
        host = terminal
        while True:
            has_ended = client.poll() is not None
            ready = select.select([listener, host, device], [], [], 0.05)[0]
            if has_ended and not ready:
                return sent
            if listener in ready:
                host = stack.enter_context(listener.accept()[0]).fileno()
            elif device in ready:
                data = os.read(device, 4096)
                assert data, "the simulator has gone"
                sent["device"] += data
                os.write(host, data)
            elif ready and (data := os.read(host, 4096)):
                sent["host"] += data
                os.write(device, data)
            elif ready:
                host = terminal


def check(sim, tmp_path, mode, command, environment=None, sides=("host", "device")):
    log = tmp_path / "debug.log"
    sent = relayed(sim, mode, command, log, environment or {})
    output = run(GASWIRE, "decode", "--strict", "--format", "json", log)
    records = [json.loads(line) for line in output.splitlines()]
    assert {(it["kind"], it["protocol"]) for it in records} == {("frame", f"modbus-{mode}")}
    for side, data in sent.items():
        decoded = b"".join(bytes.fromhex(it["bytes"]) for it in records if it["from"] == side)
        assert data, log.read_text()
        assert decoded == (data if side in sides else b""), log.read_text()
    return records


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("version", "tool"),
    [
        ("2.5.3", "pymodbus"),
        ("3.6.9", "pymodbus"),
        ("3.6.9", "pymodbus-async"),
        ("pinned", "pymodbus-async"),
    ],
)
def test_pymodbus(sim, tmp_path, pymodbus, version, tool, mode):
    records = check(
        sim, tmp_path, mode, lambda port: [*CLIENT, tool, mode, port], pymodbus(version)
    )
    values = [[value["value"] for value in it.get("values", [])] for it in records]
    assert values.count([0xA120, 0x0007]) >= 3


@pytest.mark.parametrize("mode", MODES)
def test_the_pinned_pymodbus_logs_only_replies_unless_it_is_asynchronous(sim, tmp_path, mode):
    check(sim, tmp_path, mode, lambda port: [*CLIENT, "pymodbus", mode, port], sides=["device"])


@pytest.mark.parametrize("mode", ["rtu", "ascii"])
def test_minimalmodbus(sim, tmp_path, mode):
    check(sim, tmp_path, mode, lambda port: [*CLIENT, "minimalmodbus", mode, port])


@pytest.mark.parametrize("mode", ["rtu", "tcp"])
@pytest.mark.parametrize(("options", "values"), [("-a 1,2,1 -r 1 -c 2", []), ("-r 1", [25, 0])])
def test_mbpoll(sim, tmp_path, mode, options, values):
    def command(port):
        line = ["-p", port, "127.0.0.1"] if mode == "tcp" else ["-P", "none", port]
        return ["mbpoll", "-v", "-m", mode, "-0", "-1", "-o", 2, *options.split(), *line, *values]

    check(sim, tmp_path, mode, command)
