"""Each mistake that is planted in the sample driver fails a scenario, which passes without it."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import GASWIRE, ROOT, run

SAMPLE = ROOT / "conformance/interop/shims/sample_driver.py"
# The protocol, the mistake, the scenario that it does not pass, and the verdict.
MISTAKES = [
    ("mks-g", "no-timeout", "fault/silence/read", "timed-out"),
    ("mks-g", "own-timeout", "clean/slow/read", "failed"),
    ("mks-g", "no-flush", "fault/old-reply/read", "failed"),
    ("mks-g", "no-rest", "fault/late/read", "failed"),
    ("mks-g", "no-rest", "fault/late/write", "failed"),
    ("mks-g", "one-read", "clean/pieces/read", "failed"),
    ("mks-g", "one-decimal", "clean/setpoint/write", "failed"),
    ("mks-g", "any-address", "clean/address/read", "failed"),
    ("mks-g", "no-sign", "clean/flow/negative", "failed"),
    ("mks-g", "cache", "clean/read", "failed"),
    ("mks-g", "checksum-ignored", "fault/digit/read", "failed"),
    ("mks-g", "refusal-ignored", "fault/refusal/write", "failed"),
    ("mks-g", "empty-is-zero", "fault/too-little/read", "failed"),
    ("mks-g", "errors-hidden", "fault/lost-request/write", "failed"),
    ("mks-g", "stays-broken", "fault/noise/before", "failed"),
    ("mks-g", "checksum-off", "manners/checksum", "differs"),
    ("modbus-rtu", "no-flush", "fault/old-reply/read", "failed"),
    ("modbus-rtu", "signed", "clean/registers/unsigned", "failed"),
    ("modbus-rtu", "counts-from-one", "clean/write", "failed"),
    ("modbus-rtu", "checksum-ignored", "fault/digit/read", "failed"),
    ("modbus-rtu", "unit-ignored", "fault/other-unit/read", "failed"),
    ("modbus-rtu", "function-ignored", "fault/other-function/read", "failed"),
    ("modbus-rtu", "length-ignored", "fault/too-little/read", "failed"),
    ("modbus-rtu", "echo-ignored", "fault/other-write/address", "failed"),
]


def verdicts(protocol, mistake, *options, status):
    driver = f"{sys.executable} -S {SAMPLE} {protocol} {mistake}"
    words = ["check", "-p", protocol, "--driver", driver, "--format", "json", *options]
    cases = json.loads(run(GASWIRE, *words, status=status))["cases"]
    return {re.fullmatch(f"{protocol}/(.*):driver", it["id"])[1]: it["verdict"] for it in cases}


@pytest.mark.parametrize("protocol", ["mks-g", "modbus-rtu"])
def test_without_mistakes_it_passes(protocol):
    found = verdicts(protocol, "", status=0)
    assert {found[row[2]] for row in MISTAKES if row[0] == protocol} == {"passed"}
    # It sends no fence.
    assert found["fault/overdue/read"] == "differs"


def test_each_mistake_is_caught():
    def outcome(row):
        protocol, mistake, scenario, verdict = row
        found = verdicts(protocol, mistake, "--id", scenario, status=int(verdict != "differs"))
        return (protocol, mistake, scenario, found[scenario])

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(outcome, MISTAKES)) == MISTAKES


def test_no_mistake_is_left_out():
    planted = re.findall(r"""(?:makes\(|unless=)["']([a-z-]+)""", SAMPLE.read_text())
    assert set(planted) == {row[1] for row in MISTAKES}
