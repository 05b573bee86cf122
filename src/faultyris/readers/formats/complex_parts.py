"""The one rule by which every reader knows the two parts of a complex number: their names."""

from collections.abc import Iterable

_PAIRS = (("r", "i"), ("re", "im"), ("real", "imag"), ("i", "q"))
PAIRS_IN_WORDS = "r/i, re/im, real/imag or i/q"


def complex_pair(names: Iterable[str]) -> tuple[str, str] | None:
    """The names of the real and of the imaginary part, if these names hold just one such pair.

    Args:
        names: Of fields, columns or labels, in any order and letter case.

    Examples:
        >>> complex_pair(["Q", "I"])
        ('I', 'Q')
        >>> complex_pair(["magnitude", "phase"]) is None
        True
    """
    names = list(names)
    found = [(a, b) for a in names for b in names if (a.lower(), b.lower()) in _PAIRS]
    return found[0] if len(found) == 1 else None
