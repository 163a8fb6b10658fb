"""What `make run` does: open the window or, without a display, print the default design."""

import sys

from polarlab.cli import run
from polarlab.design.presets import DEFAULT_DIMENSION, DEFAULT_LENGTH
from polarlab.gui import system


def main() -> int:
    if system.has_display():
        system.install_libraries()
        return run(["gui"])
    print("There is no display, so the window cannot open. This is the default design:\n")
    code = ["-N", str(DEFAULT_LENGTH), "-K", str(DEFAULT_DIMENSION)]
    status = run(["code", *code])
    print()
    if status != 0:
        return status
    return run(["simulate", *code, "--esn0", "-2:0:0.5"])


if __name__ == "__main__":
    sys.exit(main())
