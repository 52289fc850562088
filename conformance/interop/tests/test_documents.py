"""What gaswire ships and documents, read by other tools."""

import json
import re
import sys
from xml.etree import ElementTree

import jsonschema
import pytest
from conftest import GASWIRE, ROOT, run

VECTORS = ROOT / "conformance/vectors"
SCHEMA = jsonschema.Draft202012Validator(json.loads((VECTORS / "schema.json").read_text()))


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


@pytest.mark.parametrize("folder", [path.name for path in VECTORS.iterdir() if path.is_dir()])
def test_the_vectors_follow_their_schema(folder):
    for file in (VECTORS / folder).iterdir():
        SCHEMA.validate(json.loads(file.read_text()))


def test_recorded_vectors_follow_the_schema_and_damaged_ones_do_not():
    sample = ROOT / "conformance/samples/alta.log"
    recorded = json.loads(run(GASWIRE, "vectors", "record", "-p", "devicenet", sample))
    SCHEMA.validate(recorded)
    recorded["vectors"][0]["provenance"] = "corrected"
    assert not SCHEMA.is_valid(recorded)


def test_the_documented_vector_passes(tmp_path):
    (tmp_path / "bench.json").write_text(block("docs/conformance.md", "json"))
    assert "2 passed" in run(GASWIRE, "check", "--vectors", tmp_path, "--no-built-in")


def test_the_documented_adapter_passes_and_its_report_is_xml(tmp_path):
    (tmp_path / "tiny.py").write_text(block("docs/adapter.md", "python"))
    adapter = f"{sys.executable} {tmp_path / 'tiny.py'}"
    report = run(GASWIRE, "check", "-p", "mks-g", "--adapter", adapter, "--format", "junit")
    assert sum(len(case) == 0 for case in ElementTree.fromstring(report).iter("testcase")) > 40
