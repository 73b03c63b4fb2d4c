import pytest
from hypothesis import given, settings

from bci import load_profile
from bci.base.errors import BciWarning, InputError
from bci.base.settings import Settings, overridden, parse_overrides, read_toml, validate
from tests.recording.files import damaged, told


class Link(Settings):
    serial_port: str = ""
    keys: dict[str, int] = {}  # noqa: RUF012


class Rig(Settings):
    delay: float
    publish: bool = False
    link: Link = Link()


CLEAN = "delay = 0.05\npublish = true\n[link]\nserial_port = 'C:\\Users'\nkeys = { A = 1 }\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "rig.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return validate(Rig, read_toml(path, Rig.model_fields), path)

    return load


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("delay =", "DELAY\xa0="),
        ("0.05", "0,05"),
        ("true", "True"),
        ("[link]", "[ Link ]"),
        ("serial_port", "Serial Port"),
        ("'", '"'),
        ("'C:\\Users'", "“C:\\Users”"),
    ],
)
def test_slips_with_one_meaning_give_the_same_settings(load, old, new):
    assert load(CLEAN.replace(old, new).encode("utf-16")) == load(CLEAN)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dealy = 1", "Did you mean 'delay'"),
        ("delay = 1\n[link]\nserial = 1", "Did you mean 'serial_port'"),
        ("delay: 1", "line 1"),
        ("publish true\ndelay = 1", "line 1"),
        ("Delay 60", "line 1.*no '='"),
        ("# Mine\nMy rig\nlink a, b\ndelay = 1", "line 3.*no '='"),
        ("\ndelay = 1,000", "line 2"),
        ("delay = 1\nDelay = 2", "twice"),
        ("delay = nan", "'delay' can't be nan"),
        ("format_version = 2", "newer"),
        ("a = " + "[" * 50 + "]" * 50, "nesting"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("a." * 200_000 + "a = 1", "nesting"),
        ("#" * 2**21, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_wrong_file_names_the_cause(load, text, cause):
    with pytest.raises(InputError, match=rf"rig\.toml.*{cause}"):
        load(text)


def test_a_title_is_passed_over_but_not_in_silence(load):
    with pytest.warns(BciWarning, match="'My rig, room 2', which is taken for a title"):
        assert load(f"My rig, room 2\n\n{CLEAN}") == load(CLEAN)


@pytest.mark.parametrize("line", ["channels Cz, Pz", "Mains 60", "Packet samples 12"])
def test_a_profile_that_begins_with_a_setting_without_its_sign_is_refused(tmp_path, line):
    (path := tmp_path / "rig.toml").write_text(f'{line}\nsource = "lsl"\n')
    with pytest.raises(InputError, match=f"key = value.*{line}"):
        load_profile(path)


@settings(max_examples=200)
@given(damaged(CLEAN.encode()))
def test_damage_gives_settings_or_a_clear_error(load, content):
    with told():
        try:
            assert isinstance(load(content).delay, float)
        except InputError as error:
            assert "rig.toml" in str(error)


def test_overrides_reach_nested_tables_and_leave_the_original():
    table = {"link": {"a": 1}}
    changed = overridden(table, parse_overrides(["link.b=COM3", "c=Fz,Cz", "d=0.5"]))
    assert changed == {"link": {"a": 1, "b": "COM3"}, "c": ["Fz", "Cz"], "d": 0.5}
    assert table == {"link": {"a": 1}}


@pytest.mark.parametrize("text", ["HI, BOB<send>", "112", "true"])
def test_a_text_is_kept_as_it_is_given(text):
    assert parse_overrides([f"participant.text={text}"]) == {"participant.text": text}
