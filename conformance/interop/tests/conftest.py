import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
GASWIRE = ROOT / "target/debug/gaswire"


def run(*words, status=0):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def eventually(read, expected):
    """Flow takes about a second to follow."""
    deadline = time.monotonic() + 20
    while (found := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.1)
    assert found == expected


@pytest.fixture
def sim(tmp_path):
    """Starts `gaswire sim ARGUMENTS`, and gives its link or its loopback port."""
    processes = []

    def start(arguments, tcp=False):
        link = tmp_path / f"port{len(processes)}"
        place = ["--tcp", "0"] if tcp else ["--pty", link]
        command = [GASWIRE, "sim", *arguments.split(), *place]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        ready = processes[-1].stdout.readline().split()[-1]
        return int(ready.removeprefix("127.0.0.1:")) if tcp else ready

    yield start
    for process in processes:
        process.terminate()
    assert [process.wait(timeout=20) for process in processes] == [0] * len(processes)
    assert not any(path.is_symlink() for path in tmp_path.iterdir())
