"""pymeasure's class for the MKS 974B, with its defaults."""

from line_protocol import ADDRESS, PORT, TIMEOUT, serve
from pymeasure.instruments.mksinst.mks974b import MKS974B  # type: ignore[import-untyped]

gauge = MKS974B(f"ASRL{PORT}::INSTR", address=ADDRESS, visa_library="@py", timeout=TIMEOUT * 1000)
# It returns what is no number as text, which `float` turns into an error.
serve(lambda *_: [float(gauge.pressure)])
