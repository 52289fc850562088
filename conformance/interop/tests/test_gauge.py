from pymeasure.instruments.mksinst.mks974b import MKS974B, Unit


def test_pymeasure_reads_the_gauge(sim):
    link = sim("-p mks-gauge --full-scale 0.00246")
    gauge = MKS974B(f"ASRL{link}::INSTR", visa_library="@py", timeout=5000)
    assert gauge.pressure == 0.00123
    assert (gauge.manufacturer, gauge.serial_number) == ("MKS", "0123456789")
    gauge.user_tag = "CHAMBER"
    assert gauge.user_tag == "CHAMBER"
    gauge.adapter.close()


def test_pymeasure_sets_the_unit_and_a_relay(sim):
    link = sim("-p mks-gauge --full-scale 1520")
    gauge = MKS974B(f"ASRL{link}::INSTR", visa_library="@py", timeout=5000)
    gauge.unit = Unit.mbar
    assert (gauge.unit, gauge.pressure) == (Unit.mbar, 1013)
    relay = gauge.relay_2
    relay.setpoint, relay.direction = 900, "ABOVE"
    assert (relay.resetpoint, relay.status) == (810, "CLEAR")
    relay.enabled = "combined"
    assert (relay.enabled, relay.status) == ("combined", "SET")
    assert (gauge.status, gauge.temperature, gauge.operation_hours) == ("Ok", 25, 0)
    gauge.adapter.close()
