"""python-can against the DeviceNet simulators: master 1 and slave 5, in the manuals' bytes."""

import can
import pytest
from conftest import eventually


@pytest.fixture
def node(sim):
    buses = []

    def connect(device):
        link = sim(f"-p devicenet --device {device} --address 5")
        bus = can.Bus(interface="slcan", channel=link, bitrate=500_000, sleep_after_open=0)
        buses.append(bus)

        def ask(can_id, data, answer_id=0x42B):
            bus.send(
                can.Message(arbitration_id=can_id, data=bytes.fromhex(data), is_extended_id=False)
            )
            while (frame := bus.recv(5)).arbitration_id != answer_id:
                pass
            return frame.data.hex(" ").upper()

        assert ask(0x42E, "01 4B 03 01 03 01") == "01 CB 00"
        # No watchdog on either connection.
        assert ask(0x42C, "01 10 05 01 09 00 00") == "01 90 00 00"
        assert ask(0x42C, "01 10 05 02 09 00 00") == "01 90 00 00"
        assert ask(0x42C, "01 0E 01 01 01") == "01 8E 24 00"
        return ask

    yield connect
    for bus in buses:
        bus.shutdown()


def test_the_altas_flow_follows_a_polled_setpoint(node):
    ask = node("alta")
    eventually(lambda: ask(0x42D, "00 30", answer_id=0x3C5), "80 00 30")


def test_the_dma_answers_an_empty_poll_and_refuses_an_unknown_service(node):
    ask = node("dma")
    status, low, high = ask(0x42D, "", answer_id=0x3C5).split()
    assert (status, ask(0x42C, "01 0E 31 01 06")) == ("80", f"01 8E {low} {high}")
    assert ask(0x42C, "01 7E 01 01") == "01 94 08 FF"
