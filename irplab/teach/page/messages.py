"""The line under the Solve button."""

import re
from pathlib import Path

import ipywidgets as widgets

from irplab.core.errors import InputError, IrplabError
from irplab.core.text import html_text
from irplab.teach.page.case import Found


class Message:
    """`folder` holds the uploads. Where they lie is of no interest to the reader."""

    def __init__(self, folder: Path) -> None:
        self._uploads = re.compile(re.escape(str(folder)) + r"[/\\][\w-]+[/\\]")
        self.view = widgets.HTML().add_class("irplab-output")

    def say(self, text: str, wrong: bool = False) -> None:
        kind, text = "irplab-message irplab-error" if wrong else "irplab-message", self._uploads.sub("", text)
        self.view.value = f'<div class="{kind}" role="status">{html_text(text)}</div>' if text else ""

    def failed(self, error: Exception) -> None:
        ours = f"Something went wrong in irplab itself. {type(error).__name__}: {error}"
        if isinstance(error, InputError):
            self.say(error.worded("page"), wrong=True)
        else:
            self.say(str(error) if isinstance(error, IrplabError) else ours, wrong=True)

    def after_reading(self, found: Found, has_plan: bool, is_stale: bool, uploaded: bool) -> None:
        if found.problem is None:
            self.say(why_unread(found), wrong=True)
        elif obstacles := found.problem.model.obstacles(found.problem):
            self.say("\n".join(obstacles), wrong=True)
        else:
            lines = list((found.idle or {}).values())
            if is_stale:
                lines.append("Changed. Press Solve to see what it does.")
            elif not has_plan:
                doubtful = uploaded and found.problem.warnings
                lines.append(
                    "Ready. Press Solve." + (" But first see the warnings under Your data." if doubtful else "")
                )
            self.say("\n".join(lines))


def why_unread(found: Found) -> str:
    for placing in found.placings.values():
        if placing.lacking:
            further = "\nIf another file gives it, upload that too." if placing.table == "sites" else ""
            return f"{placing.source}: say under Your data which column is {' and '.join(placing.lacking)}.{further}"
    return InputError(*found.errors).worded("page")
