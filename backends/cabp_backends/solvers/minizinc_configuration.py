"""What a MiniZinc solver is told besides our command line. None of it can be taken back."""

import json
import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError
from cabp_core.settings import OptionValue

# Words that add to the model, change what its constraints mean, or pass on parameters in short.
_CHANGES_THE_QUESTION = re.compile(
    r"-[DdGIm]$|-[DGI]\S|--(cmdline-|data|model|search-dir|\w*-?(globals|stdlib)-dir|cbc)"
    r"|.*\.(mzn|dzn|fzn|mpc|json)$"
)
_FLAG = re.compile(r"--?[A-Za-z]")


def configured(
    program: Path, solver_id: str, is_unsound: Callable[[str], bool]
) -> dict[str, OptionValue]:
    """The solver's default flags and, for Gurobi, its own file. `InputError` for an unsound one."""
    flags = _default_flags(program, solver_id)
    for word in " ".join(flags).split():  # One flag may pass on several.
        name = word.partition("=")[0]
        if _CHANGES_THE_QUESTION.match(word) or (_FLAG.match(word) and is_unsound(name)):
            raise _refusal(name, f"solverDefaults in {_preferences(program)}")
    found = dict(_paired(flags))
    if "gurobi" in solver_id.lower() and (file := Path("gurobi.env")).is_file():
        for name, value in _gurobi_parameters(file):
            if is_unsound(name):
                raise _refusal(name, str(file.resolve()))
            found[name] = value
    return found


def _refusal(name: str, place: str) -> InputError:
    return InputError(
        f"minizinc does not allow {name}: with it, the solver's answer would not be a proof."
        f" Remove it from {place}"
    )


def _ask(program: Path, question: str) -> Any:
    return json.loads(subprocess.run([program, question], capture_output=True, check=True).stdout)


def _default_flags(program: Path, solver_id: str) -> list[str]:
    """The Python package drops them when it lists the solvers."""
    solver = next(one for one in _ask(program, "--solvers-json") if one["id"] == solver_id)
    return list(solver.get("extraInfo", {}).get("defaultFlags", []))


def _preferences(program: Path) -> str:
    places = _ask(program, "--config-dirs")
    files = [places[key] for key in ("userConfigFile", "globalConfigFile") if key in places]
    return " or ".join(file for file in files if Path(file).is_file()) or "Preferences.json"


def _paired(flags: list[str]) -> Iterator[tuple[str, OptionValue]]:
    """Pair each flag with its value, or with True if it has none."""
    words = [word for word in flags if word]
    while words:
        name, equals, value = words.pop(0).partition("=")
        passes_on = name.endswith(("-flag", "-flags"))
        if not equals and words and (passes_on or not _FLAG.match(words[0])):
            value = words.pop(0)
        yield name, value or True


def _gurobi_parameters(file: Path) -> list[tuple[str, str]]:
    return re.findall(r"^\s*(\w+)[ \t=]+(\S+)", file.read_text("utf-8", "replace"), re.M)
