"""Starting a solver as a child process, and pressing Ctrl-C for it, on every system."""

import ctypes
import signal
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO

Child = subprocess.Popen[bytes]

# Windows cannot send Ctrl-C to one process, only to all on a console. So the child gets a hidden console of its own,
# and this helper joins that console, turns a deaf ear, and presses Ctrl-C there.
_PRESS_CTRL_C = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
if windows.AttachConsole(int(sys.argv[1])):
    windows.SetConsoleCtrlHandler(None, True)
    windows.GenerateConsoleCtrlEvent(0, 0)
"""
_HIDDEN_CONSOLE = 0x08000000  # CREATE_NO_WINDOW


def start(command: list[str], folder: Path, log: BinaryIO) -> Child:
    """Run `command` in `folder`, with all its output in `log`."""
    flags = 0
    if sys.platform == "win32":
        # A Jupyter kernel starts deaf to Ctrl-C, and its children would inherit that.
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        flags = _HIDDEN_CONSOLE
    return subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, creationflags=flags)


def interrupt(child: Child) -> None:
    """Ask the child to end in good order."""
    if sys.platform == "win32":
        subprocess.run([sys.executable, "-I", "-S", "-c", _PRESS_CTRL_C, str(child.pid)], creationflags=_HIDDEN_CONSOLE)
    else:
        child.send_signal(signal.SIGINT)


def ends_within(child: Child, seconds: float) -> bool:
    try:
        child.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True
