"""Numbers and lists as a person would say them."""

from collections.abc import Iterable, Sequence


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def some(names: Sequence[str], most: int = 4) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def shortened(name: str, most: int) -> str:
    """Without its middle, if it has more letters than that."""
    half = most // 2 - 1
    return name if len(name) <= most else f"{name[:half]}..{name[-half:]}"


def claimed(value: int) -> str:
    """A claimed optimum. That of a problem without a labeling is -1."""
    return "infeasibility" if value < 0 else str(value)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def span(numbers: Iterable[float]) -> str:
    """The lowest and the highest, or just one if they are equal."""
    lowest, *others = sorted(set(numbers))
    return f"{lowest:g}–{others[-1]:g}" if others else f"{lowest:g}"
