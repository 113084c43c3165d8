"""Where the files under resources/ and docs/ are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_CHECKOUT = _PACKAGE.parent / "resources"
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _CHECKOUT
DEMO = RESOURCES / "demo" / "minuet.mei"
MANUAL = _PACKAGE / "docs" if (_PACKAGE / "docs").is_dir() else _PACKAGE.parent / "docs"
