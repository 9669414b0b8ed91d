"""Find the model of a scheme."""

import pkgutil
from functools import cache, lru_cache
from importlib import import_module

from problems.models import pools
from problems.models.model import Model, Scheme


@cache
def _models() -> list[Model]:
    names = (file.name for file in pkgutil.iter_modules(pools.__path__))
    files = [import_module(f"{pools.__name__}.{name}") for name in names]
    return [file.MODEL for file in files if hasattr(file, "MODEL")]


@lru_cache(maxsize=4096)
def model_for(scheme: Scheme) -> Model:
    (model,) = (model for model in _models() if model.handles(scheme))
    return model
