"""An object of the library's that Python code can close at any moment."""

from typing import NoReturn, TypeVar

from ._call import Call
from ._library import C

Self = TypeVar("Self", bound="Handle")


class Handle:
    """Each call holds a reference to the C object, and the last reference frees it. So closing
    needs no lock, and is safe from another thread, a callback or a signal handler."""

    _owner: C = None

    def close(self) -> None:
        """Calls that are under way finish. Later ones raise ValueError."""
        self._owner = None

    @property
    def closed(self) -> bool:
        return self._owner is None

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled")

    def _lend(self, call: Call) -> C:
        owner = self._owner
        if owner is None:
            raise ValueError(f"the {type(self).__name__.lower()} is closed")
        return call.keep(owner)
