"""Boards in Open Board Format."""

import base64
import json
import os
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci.base.errors import InputError
from bci.base.locations import shipped
from bci.paradigms.board_archive import MOST_FILE_BYTES
from bci.paradigms.keyboard import HOME, Keyboard, KeyDetail, load_keyboard

PICTURE = shipped("stimuli/pictures/keys/drink.png").read_bytes()
TWO = [{"label": "yes"}, {"label": "no"}]


def board(buttons, order=None, **more):
    numbered = [{"id": number, **button} for number, button in enumerate(buttons)]
    grid = {"order": order or [[str(number) for number in range(len(buttons))]]}
    return json.dumps({"format": "open-board-0.1", "buttons": numbered, "grid": grid, **more})


def single(folder, content):
    (folder / "mine.obf").write_text(content)
    return load_keyboard(folder / "mine.obf")


def archive(folder, files, prefix="", **manifest):
    with zipfile.ZipFile(folder / "mine.obz", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(f"{prefix}manifest.json", json.dumps({"root": "first.obf", **manifest}))
        for name, content in files.items():
            packed.writestr(prefix + name, content)
    return folder / "mine.obz"


def test_a_button_types_and_says_its_vocalization_and_holes_stay_empty(tmp_path):
    buttons = [{"label": "cold", "vocalization": "I am\ncold"}, {"label": "cold"}]
    buttons.append({"label": "secret", "hidden": True})
    order = [[0, None, None], [2, 1, 99], [None] * 3]
    opened = single(tmp_path, board(buttons, order, locale="es-MX"))
    assert opened.rows == (("<button-cold>", "<blank1>"), ("<blank2>", "<button-cold-2>"))
    assert opened.detail("<button-cold>") == KeyDetail("cold", None, "I am cold ", "I am cold")
    assert opened.language == "es"


def test_actions_become_the_spellers_own_keys(tmp_path):
    actions = ["+a", "+ing", ":space", ":backspace", ":speak", ":clear", ":ext_bci_call", ":ext_x"]
    buttons = [*({"action": action} for action in actions), {"actions": ["+b", ":space", ":home"]}]
    opened = single(tmp_path, board(buttons))
    assert opened.keys[3:7] == ("<back>", "<speak>", "<clear>", "<call>")
    assert list(opened.characters.values()) == ["a", "ing", " ", "b "]
    assert opened.detail(opened.keys[-1]).page == HOME and len(opened.keys) == 8


@pytest.mark.parametrize("prefix", ["", "folder/"])
def test_linked_boards_become_pages_with_a_way_back(tmp_path, prefix):
    links = [{"path": "boards/a.obf"}, {"id": "b"}, {"url": "https://example.invalid/c"}]
    files = {
        "first.obf": board([{"label": "go", "load_board": link} for link in links]),
        "boards/a.obf": board(TWO),
        "b.obf": board([{"label": "top", "load_board": {"path": "first.obf"}}]),
    }
    opened = load_keyboard(archive(tmp_path, files, prefix, paths={"boards": {"b": "b.obf"}}))
    assert [opened.detail(key).page for key in opened.keys] == ["boards/a.obf", "b.obf", None]
    assert list(opened.characters.values()) == ["go "]
    assert all(page.detail(page.keys[-1]).page == HOME for page in opened.pages.values())


def test_pictures_come_from_the_file_alone(tmp_path):
    images = [
        {"data": f"data:image/png;base64,{base64.b64encode(PICTURE).decode()}"},
        {"path": "drink.png"},
        {"url": "https://example.invalid/drink.png"},
        {"data": "data:image/svg+xml;base64,PHN2Zy8+"},
        {"path": "missing.png"},
    ]
    buttons = [{"label": "drink", "image_id": number} for number in range(len(images))]
    first = board(buttons, images=[{"id": str(n), **image} for n, image in enumerate(images)])
    opened = load_keyboard(archive(tmp_path, {"first.obf": first, "drink.png": PICTURE}))
    assert [opened.detail(key).picture for key in opened.keys] == [PICTURE] * 2 + [None] * 3


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "no manifest.json whose 'root'"),
        ({"first.obf": "{"}, "not valid JSON"),
        ({"first.obf": "[]"}, "holds no board"),
        ({"first.obf": "{}"}, "no 'grid'"),
        ({"first.obf": board(TWO[:1])}, "fewer than 2 buttons"),
        ({"first.obf": board(TWO * 200)}, "400 keys"),
        ({"first.obf": board(TWO), "../beside.png": ""}, "lies outside"),
        ({"first.obf": board([*TWO, {"load_board": {"path": "/other.obf"}}])}, "lies outside"),
    ],
)
def test_a_bad_archive_is_refused_by_name(tmp_path, files, message):
    with pytest.raises(InputError, match=f"mine.obz.*{message}"):
        load_keyboard(archive(tmp_path, files))


def test_an_archive_that_is_cut_short_or_too_large_is_refused_by_name(tmp_path):
    path = archive(tmp_path, {"first.obf": bytes(MOST_FILE_BYTES + 1)})
    with pytest.raises(InputError, match=r"mine\.obz.*the limit is"):
        load_keyboard(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"Can't read the board .*mine\.obz"):
        load_keyboard(path)


_TEXTS = st.text(max_size=50) | st.sampled_from(["+", "+_", "+<", ":home", ":space", "<blank1>"])
_VALUES = _TEXTS | st.none() | st.integers() | st.lists(_TEXTS, max_size=2)
_FIELDS = st.sampled_from(["label", "vocalization", "action", "actions", "image_id", "load_board"])


@settings(max_examples=60, deadline=None)
@given(st.lists(st.dictionaries(_FIELDS, _VALUES), max_size=4))
def test_odd_buttons_never_spoil_the_others(tmp_path_factory, buttons):
    opened = single(tmp_path_factory.getbasetemp(), board([*TWO, *buttons]))
    assert opened.keys[:2] == ("<button-yes>", "<button-no>")
    assert Keyboard.from_table(opened.to_table()) == opened


@pytest.mark.parametrize(
    ("name", "keys", "pages", "pictures"),
    [
        ("simple.obf", 2, 0, 0),
        ("inline_images.obf", 2, 0, 2),
        ("foreign.obf", 4, 0, 0),
        ("lots_of_stuff.obz", 5, 2, 2),
    ],
)
def test_the_formats_own_samples_open(name, keys, pages, pictures):
    data = os.environ.get("BCI_TEST_DATA")
    if not data or not (path := Path(data).parent / "boards" / name).is_file():
        pytest.skip("the sample boards are not beside BCI_TEST_DATA")
    opened = load_keyboard(path)
    details = [d for page in (opened, *opened.pages.values()) for d in page.details.values()]
    found = (len(opened.keys), len(opened.pages), sum(bool(d.picture) for d in details))
    assert found == (keys, pages, pictures)


def test_a_joiner_that_a_script_needs_is_kept(tmp_path):
    word = "می\u200cخواهم"
    assert f"{word} " in single(tmp_path, board([{"label": word}, *TWO])).characters.values()


@pytest.mark.parametrize("locale", ["cy", "no"])
def test_a_board_in_any_language_is_spelled_with_to_the_end_of_a_text(
    bci, simulated, tmp_path, locale
):
    (tmp_path / "mine.obf").write_text(board(TWO, locale=locale))
    fast = "--profile", "simulated", "--headless", "--speed", "max", "--seed", 1, "--json"
    run = bci("spell", *fast, "--model", simulated.model, "--keyboard", "mine.obf", "--copy", "no")
    assert run.json["text"] == "no " and ("no word list" in run.err) == (locale == "cy")
