from pymeasure.instruments.mksinst.mks974b import MKS974B


def test_pymeasure_reads_the_gauge(sim):
    link = sim("-p mks-gauge --full-scale 0.00246")
    gauge = MKS974B(f"ASRL{link}::INSTR", visa_library="@py", timeout=5000)
    assert gauge.pressure == 0.00123
    assert (gauge.manufacturer, gauge.serial_number) == ("MKS", "0123456789")
    gauge.user_tag = "CHAMBER"
    assert gauge.user_tag == "CHAMBER"
    gauge.adapter.close()
