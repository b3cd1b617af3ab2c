"""A program written against any release keeps working: each record in this folder still holds."""

import json

import pytest

from mortgui.analyses import DEFAULT_ANALYSES
from tests.compatibility import interface

RECORDS = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(interface.FOLDER.glob("release-*.json"))}
every_release = pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)


def each(section):
    """Each entry once, however many releases share it."""
    entries = {json.dumps(pair): pair for record in RECORDS.values() for pair in record[section].items()}
    return pytest.mark.parametrize(("name", "then"), entries.values(), ids=[name for name, _ in entries.values()])


def assert_accepts_the_same_calls(then, now, name):
    def positional(parameters):
        return [each[0] for each in parameters if each[1].startswith("POSITIONAL")]

    assert positional(now)[: len(positional(then))] == positional(then), name
    assert all(each in now for each in then), name
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in (p for p in now if p not in then))


@every_release
def test_functions_and_methods_accept_the_same_calls(record):
    now = interface.functions() | interface.members()
    for name, then in (record["functions"] | record["members"]).items():
        assert_accepts_the_same_calls(then, now[name], name)


@every_release
def test_commands_keep_their_flags(record):
    now = interface.flags()
    for command, flags in record["flags"].items():
        assert set(flags) <= set(now[command]), command


@every_release
def test_options_keep_their_names_defaults_and_choices(record):
    now = interface.options()
    for key, then in record["options"].items():
        assert now[key]["default"] == then["default"], key
        assert set(then["choices"]) <= set(now[key]["choices"]), key
    assert list(DEFAULT_ANALYSES) == record["default analyses"]


@each("tables")
def test_tables_keep_their_keys_and_columns(name, then):
    now = interface.tables(name)
    for key, columns in then.items():
        assert [column for column in now[key] if column in columns] == columns, key


@each("figures")
def test_models_give_the_same_figures(name, then):
    assert interface.figures(name) == pytest.approx(then, rel=1e-4)
