"""Keeping results from being changed, since they are cached and shared."""

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np

from simulation.support.reprs import first_few

Value = TypeVar("Value")
Array = TypeVar("Array", bound=np.ndarray[Any, Any])


class FrozenDict(dict[str, Value]):
    """A read-only dict. It subclasses dict so that json and pandas accept it."""

    def __repr__(self) -> str:
        if self and all(isinstance(value, np.ndarray | tuple) for value in self.values()):
            return f"<{len(self)} series: {first_few(self, 12)}>"
        return super().__repr__()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is read-only; change a copy, such as dict(this)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def frozen(array: Array) -> Array:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def frozen_arrays(arrays: Mapping[str, Array]) -> FrozenDict[Array]:
    """Arrays by name, of which neither the names nor the values can be changed."""
    return FrozenDict({name: frozen(array) for name, array in arrays.items()})
