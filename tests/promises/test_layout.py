"""A newcomer can find their way through the package."""

import ast
from collections import defaultdict
from pathlib import Path

import bci

PACKAGE = Path(bci.__file__).parent


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(str(file.relative_to(PACKAGE)))
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def test_no_folder_has_more_than_21_files():
    folders = {file.parent for file in PACKAGE.rglob("*.py")}
    counts = {folder: sum(path.is_file() for path in folder.iterdir()) for folder in folders}
    assert {folder: count for folder, count in counts.items() if count > 21} == {}
