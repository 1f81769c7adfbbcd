"""The `vantage` command, which lies in the package's folder."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn


def main() -> NoReturn:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
    program = Path(__file__).with_name("vantage")
    os.execv(program, [str(program), *sys.argv[1:]])
