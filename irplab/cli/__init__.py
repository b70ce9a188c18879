"""The `irplab` command. Exit status: 0 done, 2 bad input, 3 infeasible or no plan found."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence

from irplab.cli.compiled import keep_compiled_code
from irplab.cli.parser import build_parser
from irplab.core.errors import InputError, IrplabError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # an old console must not fail on a name or on η
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    if argv is None:  # the process is ours
        keep_compiled_code()
        _collect_garbage_rarely()
        warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        status = arguments.command(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(error.worded("terminal"), file=sys.stderr)
        return 2
    except IrplabError as error:
        print(error, file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `irplab list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _collect_garbage_rarely() -> None:
    """The libraries make a million lasting objects. Searching those for garbage would cost a short run a second."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # which spares the last search, as the process ends
