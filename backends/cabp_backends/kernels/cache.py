"""Where compiled code is kept, and what is there. Nothing here imports numba.

numba keys a function's code on that function's file alone, so a kernel could run with old callees
compiled in. Here the code of all kernels is one *generation*, in a folder named for all their
sources. Whatever a kernel reads, constants too, must stand in a file that imports `compiling`.
"""

import hashlib
import os
import platform
import shutil
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from cabp_core.errors import InputError
from cabp_core.output import make_folder

_PACKAGE = Path(__file__).parents[1]
_MARK_OF_A_SOURCE = b"kernels.compiling import"
# numba's folder, file name and temporary suffix take up to so many characters below a generation.
_LONGEST_BELOW = 135

_has_lost_code = False


def generation() -> Path | None:
    """The folder for today's kernels, or None if no folder at all is writable."""
    return _generation(os.environ.get("NUMBA_CACHE_DIR"))


def is_compiled(module: str) -> bool:
    folder = generation()
    return folder is not None and (folder / _stamp(module)).exists()


def mark_compiled(module: str) -> None:
    """Importing this module has loaded all its kernels, so they are in the cache unless lost."""
    with suppress(OSError):
        if (folder := generation()) and not (_has_lost_code or is_compiled(module)):
            (folder / _stamp(module)).touch()


def note_lost_code() -> None:
    """Some code was not written or has been removed, so no stamp can be trusted."""
    global _has_lost_code
    _has_lost_code = True
    if folder := generation():
        with suppress(OSError):
            for stamp in folder.glob(_stamp("*")):
                stamp.unlink(missing_ok=True)


@cache
def _generation(chosen: str | None) -> Path | None:
    import platformdirs

    homes = [chosen, _PACKAGE / "kernels" / "__pycache__", platformdirs.user_cache_path("cabp")]
    for home in filter(None, homes):
        # Other installations may share a home, and their generations are not ours to drop.
        ours = Path(home, f"cabp{_digest(str(_PACKAGE), sys.implementation.cache_tag)}")
        with suppress(InputError, OSError):
            make_folder(folder := ours / _sources_digest())
            (folder / ("x" * _LONGEST_BELOW)).touch()  # Windows takes 259 characters in all.
            for old in set(ours.iterdir()) - {folder}:
                shutil.rmtree(old, ignore_errors=True)
            return folder
    return None


def _sources_digest() -> str:
    """The times count too, since numba compiles a file again once that has changed."""
    texts = ((path, path.read_bytes()) for path in sorted(_PACKAGE.rglob("*.py")))
    return _digest(
        *(
            (text, path.stat().st_mtime)
            for path, text in texts
            if path.parent.name == "kernels" or _MARK_OF_A_SOURCE in text
        )
    )


def _stamp(module: str) -> str:
    return f"{module}.{_compiler()}"


@cache
def _compiler() -> str:
    """numba keeps the code of each of its versions, and of each kind of processor, apart."""
    from importlib import metadata

    processor = platform.machine()
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        processor = next((line for line in lines if line.startswith("model name")), processor)
    return _digest(metadata.version("numba"), processor)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:8]
