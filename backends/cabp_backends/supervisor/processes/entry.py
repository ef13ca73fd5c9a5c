"""The first steps of a child process, forked or new: take on its parent's circumstances."""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module, invalidate_caches
from typing import BinaryIO, NoReturn

Program = Callable[[BinaryIO, BinaryIO], None]
"""What a child runs, given the pipes from and to its parent. It is pickled, and imported there."""


def preload(modules: Iterable[str]) -> None:
    for module in modules:
        with suppress(Exception):  # Whoever needs it meets the same error, and can report it.
            import_module(module)


def enter(modules: Iterable[str] = ()) -> NoReturn:
    code = 1
    try:
        # Solvers print and some read, so the pipes move out of their reach.
        inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        environment, folder, sys.path[:] = pickle.load(inbox)
        os.environ.clear()
        os.environ.update(environment)
        with suppress(OSError):
            os.chdir(folder)
        tempfile.tempdir = None
        invalidate_caches()
        preload(modules)
        program: Program = pickle.load(inbox)
        program(inbox, outbox)
        code = 0
    except EOFError:
        pass  # The parent changed its mind.
    except SystemExit as leaving:
        code = leaving.code if isinstance(leaving.code, int) else 1
    except BaseException as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(code)
