"""The reliability models. Every file here that defines `MODEL` is found and used."""

import pkgutil
from functools import cache, lru_cache
from importlib import import_module

from problems.models.base import Model, Scheme

__all__ = ["Model", "Scheme", "model_for"]


@cache
def _models() -> list[Model]:
    files = [import_module(f"{__name__}.{file.name}") for file in pkgutil.iter_modules(__path__)]
    return [file.MODEL for file in files if hasattr(file, "MODEL")]


@lru_cache(maxsize=4096)
def model_for(scheme: Scheme) -> Model:
    (model,) = (model for model in _models() if model.handles(scheme))
    return model
