"""Where the resources (icon, examples, report template) and the manual are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel or a bundle carries both inside the package, and a checkout has them beside it.
_INSTALLED = (_PACKAGE / "resources").is_dir()

RESOURCES = _PACKAGE / "resources" if _INSTALLED else _PACKAGE.parent / "resources"
MANUAL = RESOURCES / "manual" if _INSTALLED else _PACKAGE.parent / "docs"
