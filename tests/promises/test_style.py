"""The source reads plainly: one thing a line, `if` for a condition, and modest classes."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("bci", "benchmarks", "examples", "tools")
MOST_METHODS = 20
SEQUENCES = (ast.List, ast.Tuple, ast.ListComp, ast.JoinedStr)


def is_sequence(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    return is_text or isinstance(node, SEQUENCES)


def is_truth(node):
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        return node.func.id in ("bool", "any", "all", "isinstance")
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return is_negation or isinstance(node, ast.Compare | ast.BoolOp)


def multiplies_by_truth(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    sides = (node.left, node.right)
    return any(map(is_sequence, sides)) and any(map(is_truth, sides))


def is_packed(node):
    """Tell whether it is `a, b = x, y`, and no swap."""
    if not (isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)):
        return False
    if not isinstance(node.targets[0], ast.Tuple):
        return False
    targets = {ast.unparse(each) for each in node.targets[0].elts}
    return targets != {ast.unparse(each) for each in node.value.elts}


def nests_conditions(node):
    if not isinstance(node, ast.IfExp):
        return False
    return any(isinstance(part, ast.IfExp) for part in ast.walk(node) if part is not node)


def is_too_large(node):
    if not isinstance(node, ast.ClassDef):
        return False
    return sum(isinstance(part, ast.FunctionDef) for part in node.body) > MOST_METHODS


FAULTS = {
    "a sequence times a truth": multiplies_by_truth,
    "a packed assignment": is_packed,
    "nested conditional expressions": nests_conditions,
    "too many methods": is_too_large,
}


def faults_in(paths):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for name, is_fault in FAULTS.items():
                if is_fault(node):
                    yield f"{path}:{node.lineno}: {name}"


def test_no_line_is_packed_and_no_class_is_too_large():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    assert list(faults_in([ROOT / "run.py", *paths])) == []


def test_each_kind_of_fault_is_found(tmp_path):
    methods = "".join(f"    def m{number}(self): ...\n" for number in range(MOST_METHODS + 1))
    code = f"a, b = 1, 2\nc = [a] * (a > b)\nd = 1 if a else 2 if b else 3\nclass E:\n{methods}"
    (path := tmp_path / "packed.py").write_text(f"{code}a, b = b, a\n", encoding="utf-8")
    assert sorted(fault.rpartition(": ")[2] for fault in faults_in([path])) == sorted(FAULTS)
