"""What a release promised still works. Additions are allowed."""

import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import typer

import bci
from bci.cli.main import build_app
from tests.promises.surface import (
    CLASSIFIERS,
    COMMANDS,
    MEMBERS,
    NAMES,
    PLUGIN_GROUPS,
    READING_OPTIONS,
    SIGNATURES,
)

STORED_MODEL = Path(__file__).parents[1] / "fixtures" / "v1" / "models" / "blend.bci"

PLUGIN = """
import bci

def reached(*arguments):
    raise bci.InputError("The plug-in was reached.")

class Kind(bci.Paradigm):
    scene = schedule = reached
"""


def assert_takes(function, promised):
    """Every call that fitted the `promised` signature must still fit, and mean the same."""
    old = inspect.signature(eval(f"lambda {promised}: None")).parameters
    new = {k: v for k, v in inspect.signature(function).parameters.items() if k != "self"}
    assert not old.keys() - new.keys()
    for position, (name, before) in enumerate(old.items()):
        if before.kind is before.POSITIONAL_OR_KEYWORD:
            assert (list(new)[position], new[name].kind) == (name, before.kind)
        if before.default is ...:
            assert new[name].default is not before.empty, name
        elif before.default is not before.empty:
            assert new[name].default == before.default, name
    for added in (new[name] for name in new.keys() - old.keys()):
        assert added.default is not added.empty or added.kind is added.VAR_KEYWORD, added


def test_every_name_is_exported():
    assert set(NAMES.split()) <= set(bci.__all__) <= set(dir(bci))
    assert [name for name in bci.__all__ if not hasattr(bci, name)] == []
    assert issubclass(bci.InputError, bci.BciError)
    assert issubclass(bci.BciWarning, Warning)


def test_the_commands_are_listed_without_loading_the_heavy_libraries():
    script = "import sys, bci.cli.main as cli; cli.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"mne", "scipy", "sklearn", "matplotlib"} & set(loaded)


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_function_takes_its_arguments(path):
    assert_takes(resolve_name(path), SIGNATURES[path])


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_a_classifier_takes_its_parameters(name):
    assert_takes(type(bci.make_classifier(name)), CLASSIFIERS[name])


@pytest.mark.parametrize("name", MEMBERS)
def test_a_class_has_its_members(name):
    kind = getattr(bci, name)
    assert set(MEMBERS[name].split()) <= {*dir(kind), *inspect.get_annotations(kind)}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_its_arguments_and_flags(name):
    root = typer.main.get_command(build_app())
    parameters = (root.commands[name] if name else root).params
    flags = {flag for one in parameters for flag in one.opts + one.secondary_opts}
    promised = COMMANDS[name].split()
    assert {word for word in promised if word.startswith("-")} <= flags
    arguments = [word.lower() for word in promised if not word.startswith("-")]
    assert [one.name for one in parameters if one.param_type_name == "argument"] == arguments


def test_every_reading_option_is_taken():
    recording = bci.Recording.from_array(np.zeros((1, 10)), 100.0, ["Cz"])
    assert bci.read_recording(recording, **dict.fromkeys(READING_OPTIONS.split())) is recording


def test_every_option_of_a_run_is_taken(tmp_path):
    windows = {"headless": True, "console": False, "screen": 1, "windowed": False}
    options = {"subject": "ana", "out": tmp_path, "speed": "max", "seed": 1, "settings": {}}
    [path] = bci.run("oddball-digits", "simulated", trials=2, **windows, **options).recordings
    assert Path(path).is_relative_to(tmp_path / "sub-ana")


@pytest.mark.parametrize("group", PLUGIN_GROUPS)
def test_a_plug_in_is_found_in_its_group(group, tmp_path, monkeypatch):
    name = "Kind" if group == "bci.paradigms" else "reached"
    (tmp_path / "surface_probe.py").write_text(PLUGIN)
    (info := tmp_path / "surface_probe-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: surface-probe\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[{group}]\nprobe = surface_probe:{name}\n")
    (paradigm := tmp_path / "paradigm.toml").write_text('kind = "probe"\ntrials = 1\n')
    (profile := tmp_path / "profile.toml").write_text('source = "probe"\n')
    monkeypatch.syspath_prepend(tmp_path)
    options = {"headless": True, "out": tmp_path / "out"}
    model = dataclasses.replace(bci.load_model(STORED_MODEL), channels=("Fz", "Cz", "Pz", "Oz"))
    uses = {
        "bci.classifiers": lambda: bci.make_classifier("probe"),
        "bci.sources": lambda: bci.run("oddball-digits", profile, **options),
        "bci.paradigms": lambda: bci.run(paradigm, "simulated", speed="max", **options),
        "bci.languages": lambda: bci.spell(
            "simulated",
            model,
            copy="A",
            force=True,
            speed="max",
            settings={"language": "probe"},
            **options,
        ),
    }
    with pytest.raises(bci.BciError, match="The plug-in was reached"):
        uses[group]()
