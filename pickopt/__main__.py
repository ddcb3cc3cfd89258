"""The process behind `pickopt` and `python -m pickopt`."""

import gc
import sys

from pickopt.cli import main


def run() -> None:
    """Run the command, sparing it a quarter of its time: scans of numba's objects for garbage."""
    gc.freeze()
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
