"""The warnings of many trials, counted by kind, so that a run can tell each kind once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field


def as_text(warnings: Iterable[tuple[str, str]]) -> str:
    """A trial's warnings as its file holds them: a line "kind: text" for each kind."""
    by_kind: dict[str, list[str]] = {}
    for kind, text in warnings:
        by_kind.setdefault(kind, []).extend(text.split())
    return "\n".join(f"{kind}: {' '.join(words)}" for kind, words in by_kind.items())


@dataclass
class WarningCounts:
    """Both fields go by kind, and are plain data, which a summary holds as an attribute."""

    #: How many trials of each scheme have the warning.
    trials: dict[str, dict[str, int]] = field(default_factory=dict)
    #: The first trial that has it, and its text there.
    examples: dict[str, str] = field(default_factory=dict)

    def add_trial(self, text: str, scheme: str, place: str) -> None:
        for line in text.splitlines():
            kind, _, words = line.partition(": ")
            self.add(WarningCounts({kind: {scheme: 1}}, {kind: f"{place}:\n  {words}"}))

    def add(self, other: "WarningCounts", name: str = "") -> None:
        """`name` is that of the other's sweep, if several are counted together."""
        for kind, by_scheme in other.trials.items():
            self.examples.setdefault(kind, f"{name}, " * bool(name) + other.examples[kind])
            counts = self.trials.setdefault(kind, {})
            for scheme, count in by_scheme.items():
                counts[scheme] = counts.get(scheme, 0) + count

    def lines(self) -> Iterator[str]:
        for kind, by_scheme in self.trials.items():
            total = sum(by_scheme.values())
            each = ", ".join(f"{scheme} {count}" for scheme, count in by_scheme.items())
            counted = f"{total} trials ({each}) have" if total > 1 else "One trial has"
            yield f"{counted} a warning like this one, from {self.examples[kind]}"
