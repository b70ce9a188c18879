"""The one place that holds a state. The earlier ones are all that Undo needs."""

from collections.abc import Callable
from dataclasses import replace

from irplab.app.state import Notice, State

MOST_STEPS = 50
Action = Callable[..., State]  # takes a state, and any arguments


class Store:
    """`changed` is called whenever there is a new state."""

    def __init__(self, state: State, changed: Callable[[], None] = lambda: None) -> None:
        self.state, self._changed = state, changed
        self.earlier: list[State] = []
        self.undone: list[State] = []

    def do(self, action: Action, *arguments: object) -> None:
        """Take a step of the planner's, which can be undone."""
        new = action(self.state, *arguments)
        if vars(replace(new, notice=Notice())) != vars(replace(self.state, notice=Notice())):
            self.earlier, self.undone = [*self.earlier, self.state][-MOST_STEPS:], []
        self._move_to(new)

    def learn(self, action: Action, *arguments: object) -> None:
        """Take in an answer. It joins the earlier states too, so that Undo takes back entries, and never a solve."""
        self.earlier = [action(each, *arguments) for each in self.earlier]
        self.undone = [action(each, *arguments) for each in self.undone]
        self._move_to(action(self.state, *arguments))

    def tell(self, action: Action, *arguments: object) -> None:
        """Change what is on show, without a step to undo."""
        self._move_to(action(self.state, *arguments))

    def undo(self) -> None:
        if self.earlier:
            self.undone.append(self.state)
            self._move_to(self.earlier.pop().saying(""))

    def redo(self) -> None:
        if self.undone:
            self.earlier.append(self.state)
            self._move_to(self.undone.pop().saying(""))

    def _move_to(self, state: State) -> None:
        self.state = state
        self._changed()
