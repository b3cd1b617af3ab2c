import json
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from mortgui.errors import InputError
from mortgui.report import Axis, Chart, Line, Note, Report, Rule, Section
from mortgui.report.storage import pack_report, unpack_report
from tests.report.samples import awkward_report, sample_report

# As the first release wrote it. This must load for ever.
FIRST_FORMAT = """{"kind": "report", "summary": "S", "id": "i", "title": "T", "subject": "U", "method": "M",
"references": ["R"], "assumptions": [{"kind": "assumption", "group": "g", "label": "l", "value": "v"}],
"notes": [{"kind": "note", "text": "N", "level": "warning",
           "remedy": {"kind": "remedy", "label": "Fix", "changes": [["a.b", "1"]]}}],
"sections": [{"kind": "section", "title": "One", "items": [
  {"kind": "table", "key": "k", "title": "t", "caption": "c", "detail": false, "flagged": [[0, 0]], "rows": [[1.5]],
   "columns": [{"kind": "column", "title": "h", "format": "0.0", "help": ""}]},
  {"kind": "chart", "title": "C", "caption": "", "wide": true,
   "x": {"kind": "axis", "title": "x", "format": "0", "log": false, "limits": [0, 1], "categories": []},
   "y": {"kind": "axis", "title": "y", "format": "0", "log": true, "limits": null, "categories": ["a"]},
   "layers": [
    {"kind": "line", "label": "", "tag": "", "x": X, "y": Y, "colour": "ink", "dash": "dot"},
    {"kind": "points", "label": "", "tag": "", "x": X, "y": Y, "colour": "muted", "symbol": "cross"},
    {"kind": "bars", "label": "", "tag": "", "x": X, "y": Y, "colour": "#0072B2"},
    {"kind": "fan", "label": "", "tag": "", "x": X, "y": Z, "levels": [0.1, 0.9], "colour": "ink", "dash": "solid"},
    {"kind": "heat-map", "label": "", "tag": "", "x": X, "y": Y, "z": Z, "format": "0", "diverging": true,
     "limits": null},
    {"kind": "rule", "label": "", "axis": "y", "value": 2.5, "colour": "ink", "dash": "dash"}]}]}]}"""
ARRAYS = {": X": (0, [2]), ": Y": (2, [2]), ": Z": (0, [2, 2])}
NUMBERS = np.array([1.0, 2.0, 3.0, 4.0])


def first_format(old="", new=""):
    text = FIRST_FORMAT
    for name, (start, shape) in ARRAYS.items():
        text = text.replace(name, ": " + json.dumps({"start": start, "shape": shape}))
    assert old in text
    return json.loads(text.replace(old, new))


def flattened(value):
    if is_dataclass(value):
        return type(value), [flattened(getattr(value, each.name)) for each in fields(value)]
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    return (
        [flattened(each) for each in value] if isinstance(value, list | tuple) else "nan" if value != value else value
    )


def round_trip(report):
    data, numbers = pack_report(report)
    return unpack_report(json.loads(json.dumps(data, allow_nan=False)), numbers)


@pytest.mark.parametrize("make", [sample_report, awkward_report])
def test_nothing_is_lost(make):
    assert flattened(round_trip(make())) == flattened(make())


def test_numpy_scalars_are_stored_as_plain_numbers():
    chart = Chart("", Axis("", limits=(np.int64(1), np.float32(2))), Axis(""), [Rule("", "x", np.int64(7))])
    loaded = round_trip(Report("", [Section("", [chart])])).charts[0]
    assert (loaded.x.limits, loaded.layers[0].value) == ((1, 2), 7)


def test_the_first_format_still_loads():
    report = unpack_report(first_format(), NUMBERS)
    assert report.notes[0].remedy.changes == (("a.b", "1"),)
    assert report.tables["k"].rows == ((1.5,),) and report.tables["k"].flagged == {(0, 0)}
    assert report.charts[0].heat_map.z.tolist() == [[1, 2], [3, 4]]
    assert report.assumptions[0].value == "v"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"kind": "line"', '"kind": "note"'),
        ('"kind": "line"', '"kind": "os.system"'),
        ('"summary": "S"', '"summary": 3'),
        ('"summary": "S",', ""),
        ('"level": "warning"', '"level": "fatal"'),
        ('"start": 2', '"start": 3'),
        ('"start": 2', '"start": -2'),
        ('"levels": [0.1, 0.9]', '"levels": [0.5]'),
        ('"rows": [[1.5]]', '"rows": [[[1.5]]]'),
        ('"rows": [[1.5]]', '"rows": [[1, 2]]'),
        ('"flagged": [[0, 0]]', '"flagged": [[5, 0]]'),
        ('"limits": [0, 1]', '"limits": [0]'),
        ('"#0072B2"', '"blue-ish"'),
    ],
)
def test_damage_is_reported(old, new):
    with pytest.raises(InputError, match="damaged"):
        unpack_report(first_format(old, new), NUMBERS)


def test_what_could_not_be_loaded_cannot_be_made_or_saved():
    with pytest.raises(ValueError, match="shape"):
        Line("a", [1, 2], [1])
    with pytest.raises(ValueError, match="fatal"):
        pack_report(Report("", [], [Note("", "fatal")]))
