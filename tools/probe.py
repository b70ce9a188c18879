"""The cell that execute.py runs after a notebook's last."""


def _probe() -> None:
    # Imported here, so that none of the notebook's names changes.
    import gc
    import json
    import resource
    import sys
    import time

    from irplab.teach.widgets import DayPicker, Explorer

    def move(control):
        if isinstance(control, DayPicker):
            free = next(button for button in control.buttons if not button.value)
            free.value = True
        elif hasattr(control, "options"):
            control.index = (control.index + 1) % len(control.options)
        else:
            control.value += control.step * (1 if control.value + control.step <= control.max else -1)

    def seconds_to_move(control):
        started = time.perf_counter()
        move(control)
        return time.perf_counter() - started

    explorers, redraws = [each for each in gc.get_objects() if type(each) is Explorer], []

    def shown():
        return [(each.image.value, each.caption.value) for each in explorers]

    for explorer in explorers:
        changed = set()
        for control in explorer.controls.values():
            before = shown()
            if explorer.buttons:
                move(control)
            else:  # the median, since any one move may meet the garbage collector
                redraws.append(sorted(seconds_to_move(control) for _ in range(3))[1])
            changed |= {each for each, old, new in zip(explorers, before, shown(), strict=True) if old != new}
        for button in explorer.buttons:
            before = shown()
            button.click()
            changed |= {each for each, old, new in zip(explorers, before, shown(), strict=True) if old != new}
        assert changed == {explorer}, f"The controls {list(explorer.controls)} change {len(changed)} figures."
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps({"redraws": redraws, "megabytes": peak}))


_probe()
