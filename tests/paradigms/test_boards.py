"""Keyboards with pages, labels and pictures."""

import itertools
import json
import string
from pathlib import Path

import numpy as np
import pytest

from bci.base.errors import InputError
from bci.paradigms.flashes import PATTERNS, repetitions
from bci.paradigms.keyboard import CALL, HOME, LARGE_HOME, SEND, Keyboard, KeyDetail, load_keyboard
from bci.paradigms.phrases import with_phrases

FIXTURE = Path(__file__).parents[1] / "fixtures" / "v2" / "keyboard.toml"
DAILY = ["full", "spanish", "large"]


def test_version_2_opens():
    board = load_keyboard(FIXTURE)
    page = board.page("mehr")
    assert board.keys == ("A", "Ä", "JA_", "<mehr>", CALL) and len(board.symbols) == 6
    assert board.characters == {"A": "A", "Ä": "Ä", "JA_": "JA "}
    assert board.detail("<mehr>") == KeyDetail("mehr", text="", page="mehr")
    assert page.characters == {"<durst>": "DURST ", "B": "B"}
    assert page.detail("<durst>").say == "Ich habe Durst."
    assert page.detail("<durst>").picture.startswith(b"\x89PNG")
    assert [page.detail(key).page for key in page.keys] == [HOME, HOME, HOME, None]
    assert (page.face(CALL), page.language) == ("rufen", "de")


@pytest.mark.parametrize("name", DAILY)
def test_every_page_for_daily_use_can_call_and_leads_back(name):
    board = load_keyboard(name)
    assert {CALL, SEND, "<back>", "<sleep>", "<wake>"} <= set(board.keys)
    assert {"yes-no", "needs"} <= {detail.page for detail in board.details.values()}
    assert not any(key.startswith("<phrase") for key in board.keys)
    for name, page in board.pages.items():
        assert CALL in page.keys
        if name == LARGE_HOME:
            continue
        assert page.detail("<home>").page == HOME
        answers = [key for key in page.keys if key in page.characters or page.detail(key).say]
        answers += [key for key in page.keys if page.detail(key).does]
        assert answers and all(page.detail(key).page == HOME for key in answers)


def test_the_large_keyboard_types_all_that_the_full_one_does():
    large = load_keyboard("large")
    typed = {text for page in (large, *large.pages.values()) for text in page.characters.values()}
    assert typed >= set(load_keyboard("full").characters.values()) >= set(string.ascii_uppercase)
    assert max(len(page.keys) for page in (large, *large.pages.values())) <= 16


def test_the_spanish_keyboard_shows_no_english():
    def words(board):
        pages = (board, *board.pages.values())
        faces = {page.face(key) for page in pages for key in page.keys}
        return {face for face in faces if len(face) > 2 and not face.isdigit()}

    assert not words(load_keyboard("spanish")) & words(load_keyboard("full"))


@pytest.mark.parametrize("name", [*DAILY, "classic", FIXTURE])
def test_a_board_comes_back_from_json_without_its_pictures(name):
    board = load_keyboard(name)
    again = Keyboard.from_table(json.loads(json.dumps(board.to_table())))
    for page in (HOME, *board.pages):
        before, after = board.page(page), again.page(page)
        assert (after.rows, after.language) == (before.rows, before.language)
        for key in before.symbols:
            assert vars(after.detail(key)) == vars(before.detail(key)) | {"picture": None}


@pytest.mark.parametrize(
    "table",
    [None, [], {}, {"rows": [["A", 1]]}, {"rows": [["A", "B C"]]}, {"rows": [["A", "B"], []]}],
)
def test_a_damaged_table_is_refused_by_name(table):
    with pytest.raises(InputError, match=r"run\.json"):
        Keyboard.from_table(table, "run.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('keys.A.page = "nedes"\npages.needs.rows = ["C D"]', "Did you mean 'needs'"),
        ('pages.needs.rows = ["C D"]', "no key leads back from the page 'needs'"),
        ('pages.needs.rows = ["C <blank1>"]', "page 'needs', 'rows' has fewer than 2"),
        ('keys.A.picture = "drnk"', "Did you mean 'drink'"),
        ('keys.A.picture = "mine.toml"', "no PNG or JPEG"),
        ('keys.A.text = "rm\\n"', "control character"),
        ('keys.Z.say = "Hello"', "'Z', which is in no row"),
        ('keys.A.does = "top-up"', "give it a <name>"),
        ('keys.A.does = "quicker"', "does"),
        ('keys.A.lable = "a"', "lable"),
        ("keys.A.label = ", "not valid TOML"),
    ],
)
def test_a_bad_board_is_named_with_its_remedy(tmp_path, content, message):
    (tmp_path / "mine.toml").write_text(f'format_version = 2\nrows = ["A B"]\n{content}\n')
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load_keyboard(tmp_path / "mine.toml")


def test_a_persons_phrases_replace_the_shipped_ones():
    full = load_keyboard("full")
    own = with_phrases(full, ["Open the\nwindow.", " ", "Más luz", "Más luz"])
    page = own.page("phrases")
    assert page.keys == ("<phrase1>", "<phrase2>", "<home>", CALL)
    said = "Open the window."
    assert page.detail("<phrase1>") == KeyDetail(said, None, "OPEN THE WINDOW. ", said, HOME)
    assert own.rows == full.rows and own.page("needs") == full.page("needs")
    assert Keyboard.from_table(own.to_table()).page("phrases").characters == page.characters


def test_without_phrases_or_their_page_a_keyboard_is_unchanged():
    full, classic = load_keyboard("full"), load_keyboard("classic")
    assert with_phrases(full, [""]) is full and with_phrases(classic, ["Hello"]) is classic


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("rows", [("A <blank1>", "<blank2> B"), ("A B", "<blank1> <blank2>")])
def test_empty_places_are_never_lit(pattern, rows):
    board = Keyboard(tuple(tuple(row.split()) for row in rows))
    rounds = itertools.islice(repetitions(board, pattern, np.random.default_rng(0)), 5)
    assert set(itertools.chain(*rounds)) == {("A",), ("B",)}
