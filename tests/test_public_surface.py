"""What the first release promised still works, and is explained. Additions are allowed."""

import ast
import dataclasses
import inspect
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import typer

import bci
from bci.cli.main import build_app

PACKAGE = Path(bci.__file__).parent
STORED_MODEL = Path(__file__).parent / "fixtures" / "v1" / "models" / "blend.bci"

NAMES = """
    BciError BciWarning Chunk Event Features InputError Model Paradigm Recording Result Scene
    Source Step Stimulus StreamInfo __version__ calibrate convert evaluate load_epochs load_model
    load_profile make_classifier read_recording replay run serve spell train write_report
"""

#: What docs/api.md and docs/analysis.md promise. `...` is a default that is no plain value.
SIGNATURES = {
    "bci:calibrate": "profile, *, text=None, keyboard=None, flash=None",
    "bci:convert": "source, root, *, subject=None, task=None, labels=None, progress=None",
    "bci:evaluate": (
        "recordings, classifiers=None, *, test=None, split='cv', channels=None, labels=None, "
        "column='trial_type', window=None, shuffle=False, seed=0, jobs=1, cluster=None, "
        "progress=None"
    ),
    "bci:load_epochs": (
        "recordings, classifier=None, *, channels=None, labels=None, column='trial_type', "
        "window=None"
    ),
    "bci:load_model": "path, *, trust=False",
    "bci:load_profile": "profile, overrides=None",
    "bci:make_classifier": "classifier='blend', params=None",
    "bci:read_recording": "source",
    "bci:replay": (
        "recording, model, *, via='direct', repetitions=None, language=None, labels=None, "
        "speed='max', console=False, settings=None"
    ),
    "bci:run": "paradigm, profile, *, trials=None, model=None",
    "bci:serve": "source='simulated', name='bci-stream', speed=1.0, wait=True",
    "bci:spell": "profile, model, *, copy=None, keyboard=None, flash=None, force=False",
    "bci:train": (
        "recordings, classifier=None, *, channels=None, labels=None, column='trial_type', "
        "window=None, progress=None"
    ),
    "bci:write_report": (
        "sources, output, model=None, progress=None, *, analyses=..., classifier=None, "
        "channels=None, labels=None, column=None, window=None"
    ),
    "bci:Chunk": "data, times, counter=None",
    "bci:Event": (
        "onset, sample, trial_type=None, selection=None, symbols=..., attended=None, "
        "duration=None, extra=..."
    ),
    "bci:Features": ("l_freq=0.5, h_freq=16.0, sfreq=40.0, tmin=0.0, tmax=0.8, order=2, notch=..."),
    "bci:Recording": (
        "sfreq, channels, n_samples, read, events=..., path=None, meta=..., format='array', "
        "other_channels=..."
    ),
    "bci:Scene": "stimuli=..., rest=..., keys=..., faces=..., pictures=...",
    "bci:Step": (
        "duration, gap=0.0, show=..., lit=..., look='letter', bar=False, lines=None, "
        "faces=None, event=None, answer=None"
    ),
    "bci:Stimulus": (
        "*, text=None, picture=None, shape=None, sound=None, colour='white', size=0.3"
    ),
    "bci:StreamInfo": ("name, sfreq, channels, aux=..., counter_period=4294967296, counter_step=1"),
    "bci:Paradigm": (
        "*, name='custom', kind, description='', instructions='', question='', trials, "
        "trials_per_block=None, seed=None, training=..."
    ),
    "bci:Paradigm.scene": "",
    "bci:Paradigm.schedule": "rng",
    "bci:Source.read": "timeout",
    "bci:Source.close": "",
    "bci:Model.score": "X",
    "bci:Model.save": "path",
    "bci:Recording.chunks": "seconds=8.0",
    "bci:Recording.from_array": "data, sfreq, channels, events=..., path=None",
    "bci:Recording.to_raw": "",
    "bci:Recording.to_epochs": "tmin=-0.2, tmax=0.8",
    "bci.analysis.weights:compare_weights": "trials, channel=None, seed=0",
    "bci.analysis.correlation:similarity": "correlations",
    "bci.analysis.weights:sweep_lambda": "trials, channel=None, lambdas=..., codes=..., seed=0",
    "bci.analysis.weights:channel_grids": "trials, n_channels=6, seed=0",
    "bci.analysis.class_maps:class_maps": "trials, som=None",
    "bci.analysis.som:SelfOrganisingMap": (
        "shape=..., sigma_max=15.0, sigma_min=3.0, n_steps=1000"
    ),
    "bci.analysis.class_maps:class_subsets": "trials, split='onishi'",
    "bci.analysis.patterns:find_patterns": (
        "trials, channel=None, *, within=None, n_units=None, seed=0"
    ),
    "bci.analysis.patterns:weight_variance": "learning_rate, noise_variance=1.0",
    "bci.analysis.patterns:learning_rate_bound": "snr, distortion=0.1",
    "bci.analysis.hidden_units:hidden_units": "trials, net=None, layer=None, n_units=24, seed=0",
    "bci.analysis.slice_errors:slice_errors": "trials, classifier='perceptron', split='cv'",
    "bci.analysis.plots.weights:plot_weights": "weights",
    "bci.analysis.plots.weights:plot_correlations": "weights",
    "bci.analysis.plots.weights:plot_sweep": "sweep",
    "bci.analysis.plots.weights:plot_grids": "grids",
    "bci.analysis.plots.learning:plot_class_maps": "maps",
    "bci.analysis.plots.learning:plot_patterns": "found",
    "bci.analysis.plots.learning:plot_bound": "found",
    "bci.analysis.plots.learning:plot_reconstructions": "hidden",
    "bci.analysis.plots.learning:plot_hidden_units": "hidden",
    "bci.analysis.plots.learning:plot_slice_errors": "errors",
}

#: Each classifier's parameters.
CLASSIFIERS = {
    "blend": "sfreq=40.0, tmin=0.0",
    "toeplitz-lda": "",
    "shrinkage-lda": "shrinkage='auto'",
    "swlda": "p_enter=0.1, p_remove=0.15, max_features=60",
    "xdawn-tangent": "n_filters=3, C=1.0",
    "average": "n_channels=None, random_state=0",
    "filtered-average": (
        "bands=None, validation=0.42857142857142855, n_channels=None, sfreq=62.5, random_state=0"
    ),
    "tikhonov": "lambda2=40.0, codes=..., scale=True, n_channels=None, random_state=0",
    "bayesian-net": "max_iter=30, tol=0.01, n_channels=None, random_state=0",
    "competitive": "n_units=None, learning_rate=0.02, n_iterations=300, random_state=0",
    "dbn": (
        "layers=..., pretrain_passes=..., pretrain_rates=..., momentum=0.9, "
        "weight_decay=0.0002, batch_size=10, learning_rate=0.001, max_passes=500, patience=50, "
        "validation=0.17647058823529413, pass_size=448, random_state=0"
    ),
    "perceptron": (
        "learning_rate=0.001, n_passes=40, bands=..., n_slices=71, sfreq=80.0, random_state=0"
    ),
    "mlp": (
        "n_hidden=40, learning_rate=0.001, momentum=0.9, n_passes=80, bands=..., n_slices=71, "
        "sfreq=80.0, random_state=0"
    ),
    "svm": (
        "kernel='linear', degree=3, C=1.0, max_per_class=150, bands=..., n_slices=71, "
        "sfreq=80.0, random_state=0"
    ),
    "csp-lda": "n_filters=6, shrinkage=0.001",
}

#: Each command's arguments and flags; "" is `bci` itself.
COMMANDS = {
    "": "--version --debug",
    "demo": (
        "--text --json --subject --out --headless --speed --seed --screen --windowed --publish "
        "--set"
    ),
    "check": (
        "--profile --seconds --timing --flashes --save --screen --headless --speed --set --json"
    ),
    "calibrate": (
        "--profile --text --keyboard --layout --flash --json --subject --out --headless --speed "
        "--seed "
        "--screen --windowed --publish --set"
    ),
    "train": (
        "RECORDINGS --output -o --classifier --param --channels --labels --column --window "
        "--json --events --sfreq --scale --eeg --rename --marker-column --encoding --decimal "
        "--board --xdf-stream"
    ),
    "spell": (
        "--profile --model --copy --keyboard --flash --confidence --repetitions --language "
        "--layout --output "
        "--force --trust --json --subject --out --headless --speed --seed --screen --windowed "
        "--publish --set"
    ),
    "run": (
        "PARADIGM --profile --trials --model --labels --trust --json --subject --out --headless "
        "--speed --seed --screen --windowed --publish --set"
    ),
    "replay": (
        "RECORDING --model --via --repetitions --language --confidence --labels --scores "
        "--speed --headless --console --set --trust --json --events --sfreq --scale --eeg "
        "--rename --marker-column --encoding --decimal --board --xdf-stream"
    ),
    "stream": (
        "RECORDING --name --profile --speed --wait --no-wait --set --events --sfreq --scale "
        "--eeg --rename --marker-column --encoding --decimal --board --xdf-stream"
    ),
    "evaluate": (
        "RECORDINGS --classifier --test --split --channels --labels --column --window --shuffle "
        "--seed --jobs --cluster --csv --json --events --sfreq --scale --eeg --rename "
        "--marker-column --encoding --decimal --board --xdf-stream"
    ),
    "simulate": (
        "RECORDINGS --model --text --keyboard --language --set --period --pause --seed --trust "
        "--json --events --sfreq --scale --eeg --rename --marker-column --encoding --decimal "
        "--board --xdf-stream"
    ),
    "report": (
        "FILES --output -o --model --analysis --classifier --channels --labels --column "
        "--window --trust --json --events --sfreq --scale --eeg --rename --marker-column "
        "--encoding --decimal --board --xdf-stream"
    ),
    "vocabulary": "--subject --add --encoding --forget --clear --pairs --messages --json",
    "download": "MODEL --again --json",
    "info": (
        "FILE --labels --json --events --sfreq --scale --eeg --rename --marker-column "
        "--encoding --decimal --board --xdf-stream"
    ),
    "convert": (
        "RECORDINGS --out --output -o --subject --task --labels --json --events --sfreq --scale "
        "--eeg --rename --marker-column --encoding --decimal --board --xdf-stream"
    ),
    "list": "KIND --json",
}

#: The fields, properties and methods of each class.
MEMBERS = {
    "Result": (
        "recordings stopped health text expected selections letters_per_minute onsets scores "
        "predictions confusion accuracy balanced_accuracy auc responses"
    ),
    "Recording": "sfreq channels n_samples events meta data chunks from_array to_raw to_epochs",
    "Event": "onset sample trial_type selection symbols attended duration extra",
    "Features": "l_freq h_freq sfreq tmin tmax",
    "Model": "auc usable verdict classes channels estimator score save",
    "Source": "info read close",
}
READING_OPTIONS = "events sfreq scale eeg rename marker_column encoding decimal board xdf_stream"
PLUGIN_GROUPS = ["bci.classifiers", "bci.sources", "bci.paradigms", "bci.languages"]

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


def unexplained(thing):
    """List the arguments that the docstring does not describe, or that have no real type."""
    text = inspect.getdoc(thing) or ""
    sections = re.findall(
        r"^(?:Parameters|Attributes)\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text, re.M | re.S
    )
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", "".join(sections), re.M)
    described = {name.strip(" *\\") for entry in entries for name in entry.split(",")}
    signature = inspect.signature(thing)
    faults = []
    for name, parameter in signature.parameters.items():
        if name in ("self", "watcher"):
            continue
        if name not in described:
            faults.append(f"{name} is not described")
        if parameter.annotation is parameter.empty or is_any(parameter.annotation):
            faults.append(f"{name} has no real type")
    return faults + ["it returns Any"] * is_any(signature.return_annotation)


def is_any(annotation):
    return bool(re.fullmatch(r"(typing\.)?(Any( \| None)?|Optional\[typing.Any])", str(annotation)))


def own_methods(kind):
    methods = inspect.getmembers(kind, inspect.isroutine)
    return [
        method
        for name, method in methods
        if not name.startswith("_") and getattr(method, "__module__", "").startswith("bci.")
    ]


@pytest.mark.parametrize("path", [*SIGNATURES, "bci:Model", "bci:Result", *CLASSIFIERS])
def test_every_argument_is_described_and_typed(path):
    thing = resolve_name(path) if ":" in path else type(bci.make_classifier(path))
    things = [thing, *(own_methods(thing) if inspect.isclass(thing) else [])]
    assert [f"{one.__qualname__}: {fault}" for one in things for fault in unexplained(one)] == []


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(str(file.relative_to(PACKAGE)))
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def test_no_folder_has_more_than_22_files():
    folders = {file.parent for file in PACKAGE.rglob("*.py")}
    counts = {folder: sum(path.is_file() for path in folder.iterdir()) for folder in folders}
    assert {folder: count for folder, count in counts.items() if count > 22} == {}
