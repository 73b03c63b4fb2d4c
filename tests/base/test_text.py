import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.base.errors import BciWarning, InputError
from bci.base.text import read_text, spreadsheet_safe
from tests.recording.files import told


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "a.txt").write_bytes(content)
        return read_text(tmp_path / "a.txt", **options)

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_any_unicode_form_gives_the_same_text(read, encoding, end):
    assert read(f"cafe\u0301{end}中 au lait{end}".encode(encoding)) == "café\n中 au lait\n"


def test_western_code_page_is_read_and_said(read):
    assert read("10 µV".encode("cp1252")) == "10 µV"
    with pytest.warns(BciWarning, match="cp1252: line 2 has 'café'"):
        assert read("a\ncafé".encode("cp1252")) == "a\ncafé"


@pytest.mark.parametrize(("word", "page"), [("привет", "cp1251"), ("你好", "gbk")])
def test_other_code_page_names_the_line_and_the_flag(read, word, page):
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(f"a\n{word}\n".encode(page), flag="--encoding")
    assert read(word.encode(page), encoding=page) == word


def test_file_cut_inside_a_character_keeps_the_rest(read):
    with pytest.warns(BciWarning, match="cut short"):
        assert read("é中".encode()[:-1]) == "é"


@pytest.mark.parametrize("options", [{"limit": 2}, {"encoding": "klingon"}, {"encoding": "ascii"}])
def test_what_cannot_be_read_names_the_file(read, options):
    with pytest.raises(InputError, match=r"a\.txt"):
        read("déjà vu".encode(), **options)


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf"]), st.binary(max_size=30))
def test_any_bytes_give_valid_text_or_a_clear_error(read, mark, content):
    with told():
        try:
            assert b"\0" not in read(mark + content).encode()
        except InputError as error:
            assert "a.txt" in str(error)


def test_exported_text_cannot_become_a_formula():
    risky = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =A1", "\tx"]
    assert list(map(spreadsheet_safe, risky)) == [f"'{cell}" for cell in risky]
    assert list(map(spreadsheet_safe, ["a=b", "-0.5", -3])) == ["a=b", "-0.5", -3]
