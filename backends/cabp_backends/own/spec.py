"""A back end's name that brings its code along, so that it can go wherever a name goes."""

import copy
import pickle
import sys
from typing import Any, Self

from cabp_backends.backend import Backend
from cabp_core.errors import InputError


class OwnSpec(str):
    """The text is what results call it. Read back from a file it is only text, and runs nothing."""

    backend: Backend
    code: str
    """It changes when the user's code does."""

    def __new__(cls, name: str, backend: Backend, code: str) -> Self:
        spec = super().__new__(cls, name)
        spec.backend, spec.code = backend, code
        return spec

    @classmethod
    def of(cls, name: str, backend: Backend, users: object) -> Self:
        """`users` is the object that the user wrote: the back end itself, or its encoding."""
        import cloudpickle

        from cabp_backends.own.fingerprint import fingerprint, is_library

        home = type(users).__module__
        if home in sys.modules and not is_library(home):
            # Another process might not find the module, or might find it edited since.
            cloudpickle.register_pickle_by_value(sys.modules[home])
        try:
            cloudpickle.dumps(backend)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a solver's process ({error}): open files and solvers"
                " inside its methods, and keep none in an attribute or a global"
            ) from error
        return cls(name, backend, fingerprint(users))

    def in_variant(self, variant: str) -> Self:
        backend = copy.copy(self.backend)
        backend.variant = backend.choose_variant(variant)
        return type(self)(f"{self.partition(':')[0]}:{variant}", backend, self.code)

    def __eq__(self, other: object) -> bool:
        """Two of one name differ if their code does. Plain text is compared with the name alone."""
        same_code = not isinstance(other, OwnSpec) or self.code == other.code
        return isinstance(other, str) and str(self) == str(other) and same_code

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return _unpacked, (str(self), cloudpickle.dumps(self.backend), self.code)


def _unpacked(name: str, packed: bytes, code: str) -> OwnSpec:
    return OwnSpec(name, pickle.loads(packed), code)
