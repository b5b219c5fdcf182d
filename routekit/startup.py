"""Savings for a process that is routekit's alone: the command line, or one of its workers."""

import atexit
import gc
import importlib
import sys


def trim_own_process() -> None:
    # Importing makes a million objects that never die; do not keep searching them, even at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # igraph imports all of pyplot if it can, for drawings that routekit never asks of it.
    if "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("igraph")
        finally:
            del sys.modules["matplotlib"]
