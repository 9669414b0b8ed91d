import ast

from tests.helpers import ROOT

PATTERNS = [
    "solvers/**/*.py",
    "problems/candidates/*.py",
    "problems/structure/*.py",
    "problems/dominance.py",
    "problems/program.py",
    "problems/recheck.py",
    "problems/models/**/*.py",
    "allocator/analyses/solve/*.py",
    "allocator/analyses/explain.py",
    "allocator/exports/export.py",
]


def test_every_tolerance_is_named_in_one_place():
    assert all(any(ROOT.glob(pattern)) for pattern in PATTERNS)
    bare = [
        f"{path.relative_to(ROOT)}:{node.lineno}: {node.value}"
        for pattern in PATTERNS
        for path in ROOT.glob(pattern)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
        if 0 < node.value <= 1e-5
    ]
    assert bare == []
