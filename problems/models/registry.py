"""Find the model of a scheme, among the files of `pools`, or say why there is none."""

import pkgutil
from functools import cache, lru_cache
from importlib import import_module
from types import ModuleType

from problems.clock import off_the_clock
from problems.models.model import Model
from problems.models.scheme import Scheme


@lru_cache(maxsize=4096)
def model_for(scheme: Scheme) -> Model:
    """Raises a ValueError that names the fields, unless each model involved `SUPPORTS` them."""
    for file in _files():
        for support in getattr(file, "SUPPORTS", ()):
            support.check(scheme.features)
    models = (file.MODEL for file in _files() if hasattr(file, "MODEL"))
    (model,) = (
        each for each in models if each.question == scheme.question and each.handles(scheme)
    )
    assert isinstance(model, Model)
    return model


@cache
def _files() -> list[ModuleType]:
    package = import_module(__package__)
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    with off_the_clock():
        return [import_module(each.name) for each in found]
