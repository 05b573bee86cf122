"""Measured or ray-traced channels. docs/files.md gives the conventions."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.element_order import in_reading_order
from faultyris.readers.array_file import ArrayFile, field_name, opened
from faultyris.readers.axes import is_shaped
from faultyris.readers.channel_amplitudes import check_amplitudes
from faultyris.readers.channel_layout import Link, chosen_layouts, links_of
from faultyris.readers.channel_paths import doubt_of_paths, sum_paths
from faultyris.readers.variable_names import DESIGN, DIRECT
from faultyris.scenario.schema import Channel, Scenario

_DIRECT_LINK = re.compile(
    r"[hg]_?(d|dir|direct|bu|bs_?u(ser|e)?)(_?k)?|direct(?!ion|ory|ivity).*", re.IGNORECASE
)
_LAYOUT_KEYS = (
    *("convention", "conjugate", "element_order", "reversed_axes", "sum_paths"),
    *("bs_ris_variable", "ris_user_variable", "direct_variable"),
)


@dataclass(frozen=True, eq=False)
class ChannelFile:
    """A file's channels, in the paper's convention and with elements row by row.

    Attributes:
        file: What they were read from.
        bs_ris: H, (realisation, antenna, element).
        ris_user: h_k, (realisation, user, element).
        direct: Hd, (realisation, user, antenna), or None without `channel.direct_link`.
        warnings: All but the list of what else the file holds.
    """

    file: ArrayFile
    bs_ris: Array
    ris_user: Array
    direct: Array | None
    warnings: list[str]

    @property
    def realisations(self) -> int:
        """How many there are. A link that has only one is the same in all."""
        links = (self.bs_ris, self.ris_user, self.direct)
        return max(len(link) for link in links if link is not None)

    def of_trial(self, trial: int) -> tuple[Array, Array]:
        """H and h_k. Trial n takes realisation n, or the only one."""
        return self._realisation(self.bs_ris, trial), self._realisation(self.ris_user, trial)

    def direct_of_trial(self, trial: int) -> Array | None:
        """Hd, if it is used."""
        return None if self.direct is None else self._realisation(self.direct, trial)

    def _realisation(self, link: Array, trial: int) -> Array:
        if 1 < self.realisations <= trial:
            raise InputError(
                f"{self.file.path}: holds {self.realisations} realisations, for trials 0 to "
                f"{self.realisations - 1}; there is none for trial {trial}"
            )
        return link[trial % len(link)].copy()


def read_channel_file(scenario: Scenario) -> ChannelFile:
    """The channels in `channel.file`, which are linear amplitudes with their path loss.

    Raises:
        InputError: naming the file, the variable and the key that would mend it.
    """
    assert scenario.channel.file is not None
    file = opened(Path(scenario.channel.file), scenario)
    scenario, warnings = _as_we_store_it(file, scenario) if file.is_ours else (scenario, [])
    channel, links = scenario.channel, links_of(file, scenario)
    if channel.sum_paths:
        warnings += sum_paths(file, links, channel.convention)
    arrays = {"ris_user": np.empty((1, 0, scenario.ris.elements), dtype=complex)}
    for link, layout in zip(links, chosen_layouts(file, links, channel.convention), strict=True):
        values, form = layout.applied(file.load(link.name)), link.form(channel.convention)
        values = values.mT if form.transposed else values
        if link.key != "direct":
            values = in_reading_order(values, scenario)
        optional = channel.direct_link and link.key != "bs_ris"
        warnings += check_amplitudes(f"{file.path}: {link.name}", values, optional=optional)
        arrays[link.key] = values.conj() if form.conjugated != channel.conjugate else values
    found = ChannelFile(file, arrays["bs_ris"], arrays["ris_user"], arrays.get("direct"), warnings)
    if_paths = doubt_of_paths(links, arrays, summed=channel.sum_paths)
    _refuse_blocked(found, links, if_paths)
    if found.realisations > 1:
        warnings.append(
            f"{file.path}: its extra axis is read as {found.realisations} realisations, of which "
            f"trial n takes number n, from 0{if_paths}"
        )
    if found.direct is not None:
        warnings += _doubts_of_direct_link(f"{file.path}: {links[-1].name}", found.direct, scenario)
    elif scenario.users.count:
        warnings += _unused_direct_links(file, scenario)
    return found


def _as_we_store_it(file: ArrayFile, scenario: Scenario) -> tuple[Scenario, list[str]]:
    """A design's file names the scenario of the user's file, whose keys must not apply twice."""
    usual, given = Channel(), scenario.channel
    reset = {k: getattr(usual, k) for k in _LAYOUT_KEYS if getattr(given, k) != getattr(usual, k)}
    if not reset:
        return scenario, []
    keys = ", ".join(f"channel.{key}" for key in reset)
    warning = f"{file.path}: faultyris wrote it, in its own convention, so it ignores {keys}"
    return scenario.model_copy(update={"channel": given.model_copy(update=reset)}), [warning]


def _refuse_blocked(found: ChannelFile, links: list[Link], if_paths: str) -> None:
    """Ray tracers write zeros where they find no path."""

    def during(realisation: int, count: int) -> str:
        return f" in the realisation of trial {realisation}" * (count > 1)

    path, dark = found.file.path, np.flatnonzero(~found.bs_ris.any(axis=(1, 2)))
    if len(dark):
        raise InputError(
            f"{path}: {links[0].name}: is all zero{during(dark[0], len(found.bs_ris))}, so nothing "
            f"reaches the surface; it must hold linear amplitudes{if_paths}"
        )
    reached = np.asarray(found.ris_user.any(axis=2))
    if found.direct is not None:
        reached = reached | found.direct.any(axis=2)
    if reached.all():
        return
    (realisation, user), *others = np.argwhere(~reached)
    raise InputError(
        f"{path}: {' and '.join(link.name for link in links[1:])}: the channel of user {user + 1} "
        f"of {reached.shape[1]} is all zero{during(realisation, len(reached))}"
        + f" (the first of {len(others) + 1} such channels)" * bool(others)
        + ", as for a blocked user, whom no design can serve; leave "
        + "that realisation out, or leave " * (len(reached) > 1)
        + "that user out and lower users.count"
        + ". If a direct link reaches the user, set channel.direct_link: true"
        * (found.direct is None)
        + if_paths
    )


def _doubts_of_direct_link(where: str, direct: Array, scenario: Scenario) -> list[str]:
    if not direct.any():
        return [f"{where}: is all zero, so channel.direct_link adds nothing"]
    if scenario.users.count != scenario.bs.antennas:
        return []
    line = "column" if scenario.channel.convention == "downlink" else "row"
    return [f"{where}: is square, so its shape cannot be checked; each {line} is read as a user"]


def _unused_direct_links(file: ArrayFile, scenario: Scenario) -> list[str]:
    """By name or by shape. Marks what it names as used, so that nothing is named twice."""
    users, antennas = scenario.users.count, scenario.bs.antennas
    chosen = scenario.channel.direct_variable

    def may_be_one(name: str) -> bool:
        if file.is_ours:
            return name in DIRECT
        if chosen in (name, field_name(name)) or _DIRECT_LINK.fullmatch(field_name(name)):
            return True
        # A vector or a square matrix could be anything.
        telling = 1 < users < antennas and name in file.variables and field_name(name) not in DESIGN
        return telling and is_shaped(file.variables[name], users, antennas)

    names = list(filter(may_be_one, file.unused()))
    file.used.update(names)
    return [
        f"{file.path}: {name}: is not used, so the users hear only the surface; if it is the "
        "direct link from the base station to the users, set channel.direct_link: true"
        + f" and channel.direct_variable: {name}"
        * (field_name(name) not in DIRECT and chosen not in (name, field_name(name)))
        for name in names
    ]
