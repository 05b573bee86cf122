"""A label, for Matplotlib and for LaTeX. What stands between dollars is mathematics; no more."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from functools import cache

from matplotlib.mathtext import MathTextParser

SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"

# Pandoc's rule, which leaves "from $5 to $10" alone: no space just inside, and no digit after.
_FORMULA = re.compile(r"(?<!\\)(\$(?=\S)[^$\n]*[^$\s\\]\$)(?!\d)")
_LOWERED = str.maketrans(SUPERSCRIPTS, "-0123456789")
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi _ pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_SYMBOLS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK.split()) if name != "_"},
    **{"Γ": r"\Gamma", "Δ": r"\Delta", "Θ": r"\Theta", "Λ": r"\Lambda", "Ξ": r"\Xi"},
    **{"Π": r"\Pi", "Σ": r"\Sigma", "Φ": r"\Phi", "Ψ": r"\Psi", "Ω": r"\Omega", "ο": "o"},
    **{"√": r"\surd", "×": r"\times", "−": "-", "≤": r"\leq", "≥": r"\geq", "≈": r"\approx"},
    **{"∞": r"\infty", "±": r"\pm", "°": r"{}^\circ", "′": "'", "→": r"\to", "≠": r"\neq"},
    **{chr(ord("₀") + digit): f"{{}}_{digit}" for digit in range(10)},
}
_IN_FORMULAS = str.maketrans({letter: f"{symbol} " for letter, symbol in _SYMBOLS.items()})
_IN_TEXT = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "#$%&_{}"},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"},
        **{"[": "{[}", "]": "{]}", "`": "{`}", "\n": " "},
        **{letter: f"\\ensuremath{{{symbol}}}" for letter, symbol in _SYMBOLS.items()},
    }
)


def for_matplotlib(label: str) -> str:
    """With every dollar that begins no formula escaped."""
    return "".join(part if is_math else part.replace("$", r"\$") for part, is_math in _parts(label))


def for_latex(label: str) -> str:
    """LaTeX that prints the label. Other scripts than Latin and Greek are left to the preamble."""
    return "".join(_formula(part) if is_math else _text(part) for part, is_math in _parts(label))


def for_prose(label: str) -> str:
    """For a web page, which sets no mathematics: a single letter loses its dollars."""
    return re.sub(r"\$([A-Za-z])\$", r"\1", label)


def bad_formulas(label: str) -> list[str]:
    """Those that Matplotlib cannot set. They are shown as they were typed."""
    return [formula for formula in _FORMULA.findall(label) if not _can_be_set(formula)]


def wrapped(label: str, letters: float) -> str:
    """On lines of about so many letters. A label with a formula stays on one line."""
    if any(is_math for _, is_math in _parts(label)):
        return label
    unspaced = any(unicodedata.east_asian_width(letter) == "W" for letter in label)
    width = max(int(letters / (2 if unspaced else 1)), 4)
    return textwrap.fill(label, width, break_long_words=unspaced or width > 20)


def _parts(label: str) -> Iterator[tuple[str, bool]]:
    """Text and formulas in turn, each with whether it is a formula."""
    for index, part in enumerate(_FORMULA.split(label)):
        is_math = index % 2 == 1 and _can_be_set(part)
        yield (part if is_math else part.replace(r"\$", "$")), is_math


@cache
def _can_be_set(formula: str) -> bool:
    try:
        MathTextParser("path").parse(formula)
    except ValueError:
        return False
    return True


def _formula(formula: str) -> str:
    """Matplotlib takes a few things as they are that LaTeX does not."""
    return _raised(re.sub(r"(?<!\\)([%#&])", r"\\\1", formula).translate(_IN_FORMULAS))


def _text(text: str) -> str:
    return _raised(re.sub("-(?=-)", "-{}", text.translate(_IN_TEXT)))


def _raised(text: str) -> str:
    return re.sub(
        f"[{SUPERSCRIPTS}]+", lambda run: rf"\textsuperscript{{{run[0].translate(_LOWERED)}}}", text
    )
