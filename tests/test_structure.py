"""Rules for the source that no linter checks."""

import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent
TREES = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in (ROOT / "player").rglob("*.py")}


def assigned_attributes(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)]


def test_no_part_of_the_window_assigns_to_another():
    # A pop-up, caption, tile, document or context is a record that its maker fills in. The modules take hooks.
    owners = ("self", "popup", "caption", "tile", "document", "context", "sys", "threading", "builtins")
    foreign = [
        f"{name}:{node.lineno}"
        for name, tree in TREES.items()
        if name.startswith("player/ui/") or name in ("player/session/session.py", "player/session/modes.py")
        for node in assigned_attributes(tree)
        if ast.unparse(node.value) not in owners
    ]
    assert foreign == []


def test_the_guide_to_the_source_names_every_folder():
    guide = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    folders = {
        name.removeprefix("player/").removesuffix("__init__.py") for name in TREES if name.endswith("/__init__.py")
    }
    assert [folder for folder in sorted(folders - {""}) if f"`{folder}`" not in guide] == []
