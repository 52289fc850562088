"""The example drivers and the probe, each against its simulator on a pseudo-terminal."""

import re

import pytest
from conftest import GASWIRE, ROOT, run

INSTRUMENTS = {
    "g_series": "-p mks-g",
    "gauge": "-p mks-gauge",
    "uii485": "-p uii485",
    "mf1": "-p mf1-ascii",
    "modbus_rtu": "-p modbus-rtu --device mf1",
    "devicenet": "-p devicenet --device alta",
}
OTHERS = ["-p modbus-ascii", "-p modbus-tcp", "-p devicenet --device dma"]


@pytest.mark.parametrize("example", INSTRUMENTS)
def test_a_driver_reads_what_it_should(sim, example):
    link = sim(f"{INSTRUMENTS[example]} --address 33")
    setpoint, expected = ([], 50) if example == "gauge" else ([25], 25)
    output = run(ROOT / "target/debug/examples" / example, link, 33, *setpoint)
    reading = re.search(r"^(?:flow|pressure) ([-\d.]+)", output, re.MULTILINE)
    assert float(reading[1]) == pytest.approx(expected, abs=0.1), output


@pytest.mark.parametrize("tcp", [False, True])
@pytest.mark.parametrize("instrument", [*INSTRUMENTS.values(), *OTHERS])
def test_the_probe_passes(sim, instrument, tcp):
    instrument += " --address 33"
    place = ["--tcp" if tcp else "--port", sim(instrument, tcp)]
    assert ", 0 failed" in run(GASWIRE, "probe", *instrument.split(), *place, "--allow-writes")
