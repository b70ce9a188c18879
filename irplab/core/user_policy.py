"""Turns a user's own function into a policy, in the same way for every model."""

import inspect
from collections.abc import Callable, Sequence

from irplab.core.errors import InputError
from irplab.core.inputs import Document


class UserPolicy:
    """The part of a policy that calls a user's function.

    The function's first argument gets the stocks. A later one gets what it is named after, such as `period`. Under
    another name it keeps its default, and without a default it gets the next of what the model offers.
    """

    kind = "function"

    def __init__(self, function: Callable[..., object], offered: Sequence[str]) -> None:
        self.function, self._signature = function, inspect.signature(function)
        self._receivers = _match_arguments(list(self._signature.parameters.values()), offered)

    @property
    def takes_period(self) -> bool:
        return any("period" in names for names in self._receivers.values())

    def ask(self, stocks: object, **offered: Callable[[], object]) -> object:
        """Return the function's answer. Each of `offered` makes its value, and is called only if that is needed."""
        offered["stocks"] = lambda: stocks
        call = self._signature.bind_partial()
        for argument, names in self._receivers.items():
            values = tuple(offered[name]() for name in names)
            is_starred = self._signature.parameters[argument].kind is inspect.Parameter.VAR_POSITIONAL
            call.arguments[argument] = values if is_starred else values[0]
        return self.function(*call.args, **call.kwargs)

    def to_dict(self) -> Document:
        raise InputError("A policy that is a Python function cannot be saved. Keep the function's code instead.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UserPolicy) and self.function == other.function


def _match_arguments(arguments: list[inspect.Parameter], offered: Sequence[str]) -> dict[str, list[str]]:
    """Return what each argument gets, by its name. Only `*args` may get more than one thing."""
    advice = f"A policy takes ({', '.join(['stocks', *offered])}), and may leave out all but the first."
    if not arguments or arguments[0].kind in (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD):
        raise InputError(f"The policy has no argument for the stocks. {advice}")
    first, *others = arguments
    receivers = {first.name: ["stocks"]} | {each.name: [each.name] for each in others if each.name in offered}
    left = [name for name in offered if name not in receivers]
    for each in others:
        if each.name in receivers or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.default is each.empty and (not left or each.kind is each.KEYWORD_ONLY):
            raise InputError(f"The policy's argument {each.name!r} needs a default. {advice}")
        if each.default is each.empty or (_stands_for_period(each) and left[:1] == ["period"]):
            receivers[each.name] = [left.pop(0)]
    # `*args` says nothing of what it expects. Where only the period is on offer, it gets that.
    for each in arguments[:2]:
        if each.kind is each.VAR_POSITIONAL and others and left == list(offered) == ["period"]:
            receivers.setdefault(each.name, []).append("period")
    return receivers


def _stands_for_period(argument: inspect.Parameter) -> bool:
    """Tell whether an argument with a default is the period by another usual name, as in `day=1`."""
    default = argument.default
    return argument.name in ("day", "t") and (default is None or (type(default) is int and default in (0, 1)))
