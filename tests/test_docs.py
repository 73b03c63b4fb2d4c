"""The docs' `console` and `python` blocks run, in order, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import bci as api

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def copy_as(recording, stem):
    old = recording.name.removesuffix("_eeg.vhdr")
    for file in recording.parent.glob(f"{old}_*"):
        content = file.read_bytes()
        if file.suffix in (".vhdr", ".vmrk"):
            content = content.replace(f"{old}_eeg".encode(), stem.encode())
        Path(file.name.replace(f"{old}_eeg", stem).replace(old, stem)).write_bytes(content)


@each_page
@pytest.mark.timeout(900)
def test_examples_run(page, bci, simulated):
    copy_as(simulated.calibration, "calibration")
    copy_as(simulated.spelt.recordings[0], "spelling")
    Path("ana.bci").write_bytes(simulated.model.read_bytes())
    names = {"__name__": "example"}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind == "python" and (named := re.match(r"# (\S+\.py)\n", block)):
            Path(named[1]).write_text(block)
        elif kind == "python":
            exec(compile(block, page.name, "exec"), names)
        elif kind == "toml" and (named := re.match(r"# (\S+\.toml)\n", block)):
            Path(named[1]).write_text(block)
        elif kind == "console":
            for line in re.findall(r"^\$ (.*)", block.replace("\\\n", " "), re.M):
                program, *arguments = shlex.split(line, comments=True)
                assert program == "bci"
                # A report goes on without a section that fails, and only warns.
                assert "is not complete" not in bci(*arguments).err


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_public_name_exists_and_is_documented():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in api.__all__ if not getattr(api, name) or f"`{name}" not in text] == []
