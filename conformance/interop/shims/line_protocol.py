"""The driver protocol of `gaswire check --driver`, for the shims beside this file."""

import os
import sys
from collections.abc import Callable, Iterable

PORT = os.environ["GASWIRE_PORT"]
ADDRESS = int(os.environ["GASWIRE_ADDRESS"])
TIMEOUT = float(os.environ["GASWIRE_TIMEOUT"])


def serve(call: Callable[..., Iterable[object]]) -> None:
    """Gives the words of each line to `call`, and answers with the values that it returns."""
    print("ready", flush=True)
    for line in sys.stdin:
        try:
            print("ok", *call(*line.split()), flush=True)
        except NotImplementedError:
            print("unsupported", flush=True)
        except Exception as error:  # noqa: BLE001
            print("error", repr(error), flush=True)
