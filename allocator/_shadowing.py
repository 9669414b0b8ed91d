"""Refuse to start if a file of the user's own hides one of our other two packages."""

import os
from importlib.util import find_spec


def _check(package: str) -> None:
    spec = find_spec(package)
    found = spec.origin if spec else None
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), package, "__init__.py")
    if found and os.path.realpath(found) != os.path.realpath(ours):
        raise ImportError(
            f"{found} hides allocator's own package {package!r}; rename it, or run from another "
            "folder"
        )


_check("problems")
_check("solvers")
