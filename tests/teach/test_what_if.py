import base64
import json
import re
from datetime import datetime

import pytest
from helpers import INPUTS

from irplab.models import NAMES, get_model
from irplab.teach.what_if import WhatIf


@pytest.fixture
def form():
    return WhatIf("fuel")


def upload(form, name, content, holds="sites"):
    form.holds.value = holds
    form.upload.value = (
        {
            "name": name,
            "type": "",
            "size": len(content),
            "content": memoryview(content),
            "last_modified": datetime.now(),
        },
    )


def download(form, name):
    return base64.b64decode(re.search(rf'download="{name}" href="[^,]*,([^"]*)"', form.downloads.value)[1])


def test_every_model_gets_a_control_for_each_parameter_and_option(form):
    for name in NAMES:
        form.model.value, model = name, get_model(name)
        assert list(form.parameters.controls) == [p.name for p in model.parameters]
        assert list(form.options.controls)[1:] == [option.name for option in model.methods[0].options]
        assert (form.data.value, form.result, form.downloads.value) == (model.example, None, "")
        assert "Ready" in form.message.value


def test_a_change_is_set_beside_the_baseline_and_downloaded(form):
    form.pin()
    form.parameters.controls["vehicles"].value = "3"
    form.solve()
    assert f"({form.result.cost / form.baseline.cost - 1:+.1%})" in form.changes.value
    assert all(words in form.changes.value for words in ("above the baseline", "vehicles", "only in"))
    assert json.loads(download(form, "result.json"))["problem"]["parameters"]["vehicles"] == 3
    assert download(form, "plan.xlsx").startswith(b"PK")


def test_uploads_are_used_and_a_bad_one_is_explained(form):
    form.model.value = "cyclic"
    upload(form, "../mine.csv", b"name,x,y,mean,std\nD,0,0,5,1\n<b>A,1,1,-5,1\n")
    assert "mine.csv, row 3 (&lt;b&gt;A): mean is -5" in form.message.value
    upload(form, "mine.csv", (INPUTS / "no-coordinates.csv").read_bytes())
    upload(form, "roads.csv", (INPUTS / "roads.csv").read_bytes(), "distances")
    form.options.controls["rounds"].value = "1"
    form.solve()
    assert (form.result.problem.sites.source, list(form.result.problem.tables)) == ("mine.csv", ["distances"])


@pytest.mark.parametrize(("value", "words"), [("many", "must be a number"), ("10", "Raise vehicle_capacity")])
def test_a_bad_or_infeasible_setting_is_explained_and_leaves_no_old_plan_on_show(value, words):
    form = WhatIf()
    form.pin()
    form.parameters.controls["vehicle_capacity"].value = value
    form.solve()
    assert words in form.message.value
    assert (form.summary.value, form.downloads.value, form.figure.layout.display) == ("", "", "none")
    assert form.baseline is not None
    assert not any(button.disabled for button in form.buttons)


def test_a_default_that_the_table_overrules_is_not_shown_as_in_force(form):
    form.model.value = "cyclic"
    upload(form, "mine.csv", (INPUTS / "dutch-excel.csv").read_bytes())
    shown = [form.parameters.controls[name].placeholder for name in ("capacity", "cycle_length")]
    assert shown == ["as in the data", "7"]
