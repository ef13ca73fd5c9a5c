"""A schedule of restarts."""


def luby(index: int) -> int:
    """Term `index` ≥ 1 of 1, 1, 2, 1, 1, 2, 4, …: runs of every length get about equal time."""
    while index & (index + 1):
        index -= 2 ** (index.bit_length() - 1) - 1
    return (index + 1) // 2
