"""How large a file the form can take. An upload is one message, and a Jupyter server drops those over its limit."""

import os

from irplab.io.files import LARGEST_FILE

# Well above the limit for files, so that a file that is too large still arrives, and is refused with a reason.
LARGEST_MESSAGE = 5 * LARGEST_FILE
SIGN = "IRPLAB_LARGE_UPLOADS"  # in the environment of a server that has that limit, and so in that of its kernels


def allow_large_uploads() -> dict[str, int]:
    """Call it in the process of a server. Returns the server's `tornado_settings`."""
    os.environ[SIGN] = "1"
    return {"websocket_max_message_size": LARGEST_MESSAGE}


def upload_limit() -> str:
    """Return the limit to show beside the button, since the kernel never hears of an upload that was dropped."""
    if os.environ.get(SIGN):
        return f"Up to {LARGEST_FILE // 10**6} MB."
    return (
        "Up to 10 MB: this Jupyter server drops a larger upload without a word. "
        f"Start it with irplab lab to upload up to {LARGEST_FILE // 10**6} MB."
    )
