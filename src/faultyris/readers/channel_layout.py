"""Which variable of a channel file is which link, and which of its axes is which."""

from dataclasses import dataclass
from itertools import product

from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, describe
from faultyris.readers.axes import Layout, is_shaped, layouts
from faultyris.readers.formats.variable import Shape
from faultyris.readers.variable_names import BS_RIS, DIRECT, RIS_USER
from faultyris.scenario.schema import Scenario


@dataclass(frozen=True)
class Form:
    """How a file's matrix relates to ours, which has one row for each antenna or user."""

    transposed: bool = False
    conjugated: bool = False


@dataclass(frozen=True)
class _Convention:
    bs_ris: Form
    to_users: Form  # from the surface, and from the base station
    formula: str
    with_direct_link: str


_ADJOINT = Form(transposed=True, conjugated=True)
_CONVENTIONS = {
    "paper": _Convention(
        Form(), Form(), "y = h_kᴴ Θ Hᴴ x, h_k as rows", "y = (h_kᴴ Θ Hᴴ + d_kᴴ) x, d_k as rows"
    ),
    "downlink": _Convention(
        _ADJOINT, Form(transposed=True), "y = h_rᴴ Θ G x", "y = (h_rᴴ Θ G + Hdᴴ) x"
    ),
    "physical": _Convention(_ADJOINT, Form(conjugated=True), "y = h Θ G x", "y = (h Θ G + Hd) x"),
}
IF_PATHS = "If the last axis holds the paths of one channel, set channel.sum_paths: true"
_MEANINGS = {
    "bs_ris": ("bs.antennas", "ris.rows · ris.columns"),
    "ris_user": ("users.count", "ris.rows · ris.columns"),
    "direct": ("users.count", "bs.antennas"),
}


@dataclass(frozen=True)
class Link:
    """One of the channels that a file holds.

    Attributes:
        key: "bs_ris", "ris_user" or "direct".
        name: Of its variable.
        rows: Of our matrix: antennas or users.
        columns: Of our matrix: elements or antennas.
    """

    key: str
    name: str
    rows: int
    columns: int

    def form(self, convention: str) -> Form:
        """How the file holds it under this `channel.convention`."""
        forms = _CONVENTIONS[convention]
        return forms.bs_ris if self.key == "bs_ris" else forms.to_users

    def shape(self, convention: str) -> Shape:
        """Of one realisation in the file."""
        shape = (self.rows, self.columns)
        return shape[::-1] if self.form(convention).transposed else shape


def links_of(file: ArrayFile, scenario: Scenario) -> list[Link]:
    """The links that the scenario needs: H, then h if there are users, then Hd if it is asked for.

    Raises:
        InputError: if the file lacks one.
    """
    antennas, users, elements = scenario.bs.antennas, scenario.users.count, scenario.ris.elements
    wanted: list[tuple[str, tuple[str, ...], int, int]] = [("bs_ris", BS_RIS, antennas, elements)]
    if users:
        wanted.append(("ris_user", RIS_USER, users, elements))
    if users and scenario.channel.direct_link:
        wanted.append(("direct", DIRECT, users, antennas))
    return [Link(key, _name(file, scenario, key, usual), *shape) for key, usual, *shape in wanted]


def _name(file: ArrayFile, scenario: Scenario, key: str, usual: tuple[str, ...]) -> str:
    chosen = getattr(scenario.channel, f"{key}_variable")
    names = usual if chosen is None else (chosen,)
    if name := file.find(names, f"name one in channel.{key}_variable"):
        return name
    if key == "direct":
        raise file.lacks(
            names,
            ". channel.direct_link asks for the link from the base station to the users: name it "
            "in channel.direct_variable, or set channel.direct_link: false",
        )
    raise file.lacks(
        names,
        ". Name the two links in channel.bs_ris_variable and channel.ris_user_variable, "
        f"and set channel.convention to {_with_formulas(list(_CONVENTIONS))}",
    )


def chosen_layouts(file: ArrayFile, links: list[Link], convention: str) -> tuple[Layout, ...]:
    """The one way to read all the links with the same number of realisations.

    Raises:
        InputError: if there is none, or more than one.
    """
    options = list(product(*(link_layouts(file, link, convention) for link in links)))
    if not options:
        raise _wrong_shape(file, links, convention)
    shapes = " and ".join(
        f"{link.name} is {describe(file.variable(link.name).shape)}" for link in links
    )
    options = [each for each in options if len({one.realisations for one in each} - {1}) <= 1]
    if not options:
        raise InputError(
            f"{file.path}: {shapes}; they must hold as many realisations, or just one. {IF_PATHS}"
        )
    if len(options) > 1:  # those who saved the links put the realisations in one place
        options = [each for each in options if len({one.extra_place for one in each} - {None}) == 1]
    if len(options) != 1:
        raise InputError(
            f"{file.path}: {shapes}, which leaves open which axis counts the realisations; "
            f"save them on a last axis, or save one fewer. {IF_PATHS}"
        )
    chosen = options[0]
    for link, layout in zip(links, chosen, strict=True):
        if layout.realisations > chosen[0].realisations and _may_be_more_users(file, link, layout):
            raise InputError(
                f"{file.path}: {shapes}, but users.count is 1; set it to {layout.realisations} "
                f"or, if these are realisations, keep an axis of length 1 for the user. {IF_PATHS}"
            )
    return chosen


def _with_formulas(conventions: list[str]) -> str:
    return " or ".join(f"{name} ({_CONVENTIONS[name].formula})" for name in conventions)


def link_layouts(file: ArrayFile, link: Link, convention: str) -> list[Layout]:
    """Every way to read this link by itself."""
    variable = file.variable(link.name)
    # One user's channel is a column in h_rᴴ Θ G and a row in h Θ G, and they are conjugates.
    other_way = {"downlink": (1, link.columns), "physical": (link.columns, 1)}.get(convention)
    if link.key != "bs_ris" and variable.shape[variable.listed :] == other_way:
        return []
    return layouts(file, link.name, link.shape(convention))


def _may_be_more_users(file: ArrayFile, link: Link, layout: Layout) -> bool:
    variable = file.variable(link.name)
    return link.rows == 1 and (len(variable.shape) - layout.paired < 3 or variable.listed > 0)


def _wrong_shape(file: ArrayFile, links: list[Link], convention: str) -> InputError:
    link = next(link for link in links if not link_layouts(file, link, convention))
    variable = file.variable(link.name)
    meaning = _MEANINGS[link.key][:: -1 if link.form(convention).transposed else 1]
    found = describe(variable.shape[variable.listed :])
    if variable.listed:
        found = f"a list of {describe(variable.shape[: variable.listed])} arrays, each {found}"
    return InputError(
        f"{file.path}: {link.name}: is {found}{' with its axes reversed' * file.reversed_axes}; "
        f"it must be {describe(link.shape(convention))} ({' by '.join(meaning)}) while "
        f"channel.convention is {convention}{_advice(file, links, link, convention)}"
    )


def _advice(file: ArrayFile, links: list[Link], link: Link, convention: str) -> str:
    if fits := _other_readings(file, links, convention):
        return fits
    transposed = is_shaped(file.variable(link.name), *link.shape(convention))
    if transposed and link.key == "direct":
        return (
            f", under which the users hear {_CONVENTIONS[convention].with_direct_link}. "
            f"Save {link.name}' or {link.name}.', whichever obeys that"
        )
    if transposed and link.key == "ris_user" and convention == "paper":
        return f". If each column is an h_k of y = h_kᴴ Θ Hᴴ x, save {link.name}.' instead"
    if len(file.lengths(link.name)) > 3:
        return f", with at most one more axis, of realisations. {IF_PATHS}"
    if len(file.variables) > len(links):
        return f". If that link is another variable, name it in channel.{link.key}_variable"
    return ""


def _other_readings(file: ArrayFile, links: list[Link], convention: str) -> str:
    """Reversed axes and another convention can give the same shapes, and differ by a conjugate."""

    def fitting(seen: ArrayFile) -> list[str]:
        return [
            name for name in _CONVENTIONS if all(link_layouts(seen, link, name) for link in links)
        ]

    as_set = fitting(file)
    fits = f"fit channel.convention: {_with_formulas(as_set)}"
    if not (file.axes_may_be_reversed or file.reversed_axes):
        return f". The shapes {fits}" if as_set else ""
    turned = fitting(ArrayFile(file.path, reversed_axes=not file.reversed_axes))
    if not turned:
        return f". The shapes {fits}" if as_set else ""
    also = "" if convention in turned else f" and channel.convention: {_with_formulas(turned)}"
    if file.reversed_axes:
        advice = f". Unless MATLAB wrote the file, set channel.reversed_axes: false{also}"
    else:
        advice = (
            ". The axes may be reversed, as MATLAB's h5write and ncwrite leave them: "
            f"if so, set channel.reversed_axes: true{also}"
        )
    if as_set:
        advice += (
            f". Only if they are {'' if file.reversed_axes else 'not '}reversed do they {fits}"
        )
    return advice
