"""The η that explains an echo best under the receiver's model, eq. (20).

For white Gaussian noise, the divergence of eq. (20) is the misfit ‖E − α b bᴴ L‖² up to a factor.
On the noise-free echo its minimiser is the pseudo-true parameter η₀; on a noisy one it is the
mismatched maximum-likelihood estimate. The gain α has a closed form, which leaves two angles.
The misfit has a local minimum at almost every sidelobe, so the whole visible region is searched on
a grid, and the best few peaks are polished by Newton's method.
"""

from functools import cached_property

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bounds.grid import Grid
from faultyris.bounds.information import Expansion
from faultyris.model.echo import PRODUCT_RULE, Aperture, by_pattern
from faultyris.model.geometry import angles_from_cosines, direction_cosines

OVERSAMPLING = 8  # grid points in a beamwidth
CANDIDATES = 12  # peaks polished: the grid can underrate a sharp one
ANGLE_TOLERANCE = 1e-7  # rad; Newton's last step, which is still taken, leaves about its square
SAME_PEAK = 1e-5  # rad; two fits closer than this have found the same minimum
MAX_NEWTON_STEPS = 60
_ROUNDING = 1e-13  # relative to the echo's energy, a misfit that rises by less has not risen
_GAIN_MARGIN = 4  # a start is dropped if it would lose with this many times its predicted gain
_REACH = 0.25  # of a beamwidth: a longer step could leave the peak
_MARGIN_PEAKS = 5  # polished for a margin; one of them is usually the target's own
_ENTRIES_AT_A_TIME = 2**18  # in the largest array of a fit; more gains no speed, and costs memory

_PAIRS_TO_DERIVATIVES = np.ascontiguousarray(PRODUCT_RULE.reshape(6, 36).T)
_HESSIAN_ROWS = np.array([[3, 4], [4, 5]])
_EXPONENTS = np.array([2.0, -1.0, -1.0])  # of the three forms in the explained energy


def expand(aperture: Aperture, signal: Array, echo: Array, angles: Array) -> Expansion:
    """The misfit about `angles`, at the gain that fits best there.

    Args:
        aperture: the surface that the receiver assumes.
        signal: L, ([pattern,] antenna, column), in √W.
        echo: (..., row, column), in √W.
        angles: (..., 2), in radians.

    Examples:
        >>> import faultyris
        >>> from faultyris.model.echo import point_echo
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> aperture, signal = Aperture.of(system, np.ones(150)), np.eye(32, dtype=complex)
        >>> echo = point_echo(aperture.beam(system.target_angles), signal)
        >>> fit = expand(aperture, signal, echo, system.target_angles)
        >>> bool(np.isclose(fit.gain, 1))
        True
    """
    return Expansion.of(aperture.echo_derivatives(angles, signal, 2), echo)


def explained_energy(
    beams: Array, signal: Array, echoes: Array, *, reciprocal: bool = False
) -> tuple[Array, Array, Array]:
    r"""The energy of an echo that a target at φ explains, to second order in φ.

    .. math:: f(\phi) = \frac{|\sum_p b_p^H E_p L_p^H b_p|^2}{\sum_p \|b_p\|^2 \, \|L_p^H b_p\|^2}

    The sums run over the patterns.

    The misfit at the best gain is ‖E‖² − f. Half of f's gradient is the angles' score, and half of
    its Hessian is the paper's Z, under eq. (27). `expand` gives the same at a higher cost, since
    it forms the model's echo and its five derivatives.

    Args:
        beams: b and its five derivatives, (n, 6, row).
        signal: L, ([pattern,] antenna, column), in √W.
        echoes: E, (n, row, column), in √W.
        reciprocal: whether the echo returns along conj(b), so that bᵀ stands before E.

    Returns:
        f (n,) in W, its gradient (n, 2) in W/rad, and its Hessian (n, 2, 2) in W/rad².

    Examples:
        >>> import faultyris
        >>> from faultyris.model.echo import point_echo
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> aperture, signal = Aperture.of(system, np.ones(150)), np.eye(32, dtype=complex)
        >>> echo = point_echo(aperture.beam(system.target_angles), signal)
        >>> beams = aperture.beams(system.target_angles[None], 2)
        >>> [value], _, _ = explained_energy(beams, signal, echo[None])
        >>> round(value / np.linalg.norm(echo) ** 2, 6).item()  # the true angles explain all
        1.0
    """
    forms = _quadratic_forms(beams, signal, echoes, reciprocal)
    match, beam_power, lit_power = np.abs(forms[..., 0]).transpose(2, 0, 1)
    # The denominator as Σ ‖b‖² times a mean of ‖Lᴴ b‖², so that no product of powers underflows.
    total_beam_power = beam_power.sum(axis=1)
    weighted_lit = beam_power / total_beam_power[:, None] * lit_power
    mean_lit_power = weighted_lit.sum(axis=1)
    value = (match[:, 0] / total_beam_power) * (match[:, 0] / mean_lit_power)

    # 1/f is a sum over the patterns. So the derivatives of log f are means, weighted by each
    # pattern's share of the model's energy, and its Hessian loses the spread of their gradients.
    shares = (weighted_lit / mean_lit_power[:, None])[..., None]
    gradients, hessians = _log_derivatives(forms)
    log_gradient = (shares * gradients).sum(axis=1)
    spread = _outer_square(gradients - log_gradient[:, None])
    log_hessian = (shares[..., None] * (hessians - spread)).sum(axis=1)
    hessian = log_hessian + _outer_square(log_gradient)
    return value, value[:, None] * log_gradient, value[:, None, None] * hessian


def _quadratic_forms(beams: Array, signal: Array, echoes: Array, reciprocal: bool) -> Array:
    """Σ bᴴ E Lᴴ b, ‖b‖² and ‖Lᴴ b‖², each with its five derivatives. Shape (n, pattern, 3, 6)."""
    beams = by_pattern(beams, signal).swapaxes(1, 2)
    count, patterns, _, antennas = beams.shape
    rows = beams.conj()
    lit = rows @ signal
    heard = (beams if reciprocal else rows) @ echoes.reshape(count, patterns, antennas, -1)
    lit_adjoint = adjoint(lit)
    pairs = np.empty((count, patterns, 3, 6, 6), dtype=complex)
    pairs[:, :, 0] = (heard @ lit_adjoint).sum(axis=1, keepdims=True)
    pairs[:, :, 1] = rows @ beams.mT
    pairs[:, :, 2] = lit @ lit_adjoint
    return (pairs.reshape(-1, 36) @ _PAIRS_TO_DERIVATIVES).reshape(count, patterns, 3, 6)


def _log_derivatives(forms: Array) -> tuple[Array, Array]:
    """The gradient (..., 2) and the Hessian (..., 2, 2) of log Π |form|^exponent."""
    values = forms[..., :1]
    relative = forms / np.where(values == 0, 1, values)  # a pattern may send nothing
    first = relative[..., 1:3]
    second = (relative[..., _HESSIAN_ROWS] - _outer_square(first)).real
    hessian = _EXPONENTS @ second.reshape(*forms.shape[:-1], 4)
    return _EXPONENTS @ first.real, hessian.reshape(*forms.shape[:-2], 2, 2)


def _outer_square(vectors: Array) -> Array:
    return vectors[..., :, None] * vectors[..., None, :]


def polish(
    aperture: Aperture, signal: Array, echoes: Array, starts: Array, per_echo: int = 1
) -> tuple[Array, Array]:
    """Descend from each start to the nearest minimum of its own echo's misfit.

    Args:
        aperture: the surface that the receiver assumes.
        signal: L, ([pattern,] antenna, column), in √W.
        echoes: (n, row, column), in √W.
        starts: (n, 2), in radians.
        per_echo: each run of this many starts shares an echo. Those that cannot fit it best stop
            early.

    Returns:
        The angles (n, 2) in radians, and their misfits (n,) in W.

    Examples:
        >>> import faultyris
        >>> from faultyris.model.echo import point_echo
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> aperture, signal = Aperture.of(system, np.ones(150)), np.eye(32, dtype=complex)
        >>> echo = point_echo(aperture.beam(system.target_angles), signal)
        >>> angles, _ = polish(aperture, signal, echo[None], system.target_angles[None] + 1e-3)
        >>> np.allclose(angles, system.target_angles)
        True
    """
    reach = _REACH * aperture.beamwidth
    angles, step = starts.astype(float), np.zeros(starts.shape)
    misfit = np.full(len(starts), np.inf)
    energy = squared_modulus(echoes).sum(axis=(1, 2))
    active = np.arange(len(starts))
    for iteration in range(MAX_NEWTON_STEPS):
        trial = angles[active] + step[active]
        may_repeat = iteration == 0 and 1 < per_echo < len(starts)
        beams = _beams_without_repeats(aperture, trial) if may_repeat else aperture.beams(trial, 2)
        explained, gradient, hessian = explained_energy(
            beams, signal, echoes[active], reciprocal=aperture.reciprocal
        )
        trial_misfit = energy[active] - explained
        better = trial_misfit <= misfit[active] + _ROUNDING * energy[active]
        moved = active[better]
        angles[moved], misfit[moved] = trial[better], trial_misfit[better]

        newton, gain = _newton_step(explained, gradient, hessian, reach)
        step[active] = next_step = np.where(better[:, None], newton, step[active] / 4)
        going = np.abs(next_step).max(axis=1) > ANGLE_TOLERANCE
        if per_echo > 1:
            leader = misfit.reshape(-1, per_echo).min(axis=1)[active // per_echo]
            going &= ~(better & (trial_misfit - _GAIN_MARGIN * gain > leader))
        active = active[going]
        if not len(active):
            angles += step
            break
    # Angles past ±90° name the mirror image of a direction in front.
    beyond = np.abs(angles).max(axis=1) > np.pi / 2
    if beyond.any():
        angles[beyond] = angles_from_cosines(direction_cosines(angles[beyond]))
    return angles, misfit


def _beams_without_repeats(aperture: Aperture, angles: Array) -> Array:
    """`aperture.beams` to second order. Similar echoes share most of their peaks on the grid."""
    _, firsts, places = np.unique(angles @ [1, 1j], return_index=True, return_inverse=True)
    return aperture.beams(angles[firsts], 2)[places]


def _newton_step(
    value: Array, gradient: Array, hessian: Array, reach: float
) -> tuple[Array, Array]:
    """Newton's step uphill, with the curvature made negative, no longer than `reach`; and its gain.

    The gain is infinite where the function is not concave, and so predicts nothing.
    """
    curvatures, axes = np.linalg.eigh(hessian)
    floor = _ROUNDING * value[:, None] / reach**2
    along_axes = np.vecdot(axes.mT, gradient[:, None, :]) / (np.abs(curvatures) + floor)
    step = np.vecdot(axes, along_axes[:, None, :])
    gain = np.where(curvatures[:, 1] < 0, np.vecdot(step, gradient) / 2, np.inf)
    length = np.abs(step).max(axis=1, keepdims=True)
    return step * (reach / np.maximum(length, reach)), gain


class AngleSearch:
    """The global search for one assumed surface. Its grid serves every echo and every Rx.

    Args:
        aperture: the surface that the receiver assumes.
        oversampling: grid points in a beamwidth.
        candidates: how many of the grid's highest peaks are polished.

    Examples:
        >>> import faultyris
        >>> from faultyris.model.echo import point_echo
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> aperture, signal = Aperture.of(system, np.ones(150)), np.eye(32, dtype=complex)
        >>> echo = point_echo(aperture.beam(system.target_angles), signal)
        >>> np.allclose(AngleSearch(aperture).fit(signal, echo), system.target_angles)
        True
    """

    def __init__(
        self, aperture: Aperture, oversampling: int = OVERSAMPLING, candidates: int = CANDIDATES
    ) -> None:
        self.aperture = aperture
        self._oversampling, self._candidates = oversampling, candidates

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.aperture, self._oversampling)

    def fit(self, signal: Array, echoes: Array, guesses: Array | None = None) -> Array:
        """The angles that minimise each echo's misfit, eq. (20).

        Args:
            signal: L, ([pattern,] antenna, column), in √W.
            echoes: (..., row, column), in √W.
            guesses: (..., 2), one more start for each echo. Near a null of a large surface's beam,
                the best peak can be too sharp for the grid. The true angles find it; an estimator
                must not be given them.

        Returns:
            (..., 2), in radians.
        """
        flat = echoes.reshape(-1, *echoes.shape[-2:])
        starts = self.grid.peaks(signal, flat, self._candidates)
        if guesses is not None:
            starts = np.concatenate([starts, guesses.reshape(-1, 1, 2)], axis=1)
        angles, misfit = self._polished(signal, flat, starts, compete=True)
        return angles[np.arange(len(flat)), misfit.argmin(axis=1)].reshape(*echoes.shape[:-2], 2)

    def local_fits(self, signal: Array, echo: Array) -> Array:
        """The best few local minima of one echo's misfit.

        Args:
            signal: L, ([pattern,] antenna, column), in √W.
            echo: (row, column), in √W.

        Returns:
            (minimum, 2), in radians, best first. No two are the same.
        """
        starts = self.grid.peaks(signal, echo[None], self._candidates)
        [angles], [misfit] = self._polished(signal, echo[None], starts, compete=False)
        angles = angles[np.argsort(misfit, kind="stable")]
        same = np.abs(angles[:, None] - angles).max(axis=-1) < SAME_PEAK
        return angles[~np.tril(same, -1).any(axis=1)]

    def margins(self, signal: Array, echoes: Array, true_angles: Array) -> Array:
        """How clearly the target's own peak wins: the least misfit of any other, over its own.

        Args:
            signal: L, ([pattern,] antenna, column), in √W.
            echoes: without noise, (n, row, column), in √W.
            true_angles: of the target in each, (n, 2), in radians.

        Returns:
            (n,). Below 1, another peak wins. Zero if no peak is within a beamwidth of the target.
        """
        peaks = self.grid.peaks(signal, echoes, _MARGIN_PEAKS)
        starts = np.concatenate([true_angles[:, None], peaks], axis=1)
        angles, misfit = self._polished(signal, echoes, starts, compete=False)
        misfit = np.maximum(misfit, _ROUNDING * squared_modulus(echoes).sum(axis=(1, 2))[:, None])
        same = np.abs(angles - angles[:, :1]).max(axis=-1) < SAME_PEAK
        ratios = np.where(same, np.inf, misfit).min(axis=1) / misfit[:, 0]
        return np.where(self.within_beam(angles[:, 0], true_angles), ratios, 0)

    def within_beam(self, angles: Array, true_angles: Array) -> Array:
        """Whether `angles` (..., 2) are within a beamwidth of the true ones, on both axes."""
        offset = direction_cosines(angles) - direction_cosines(true_angles)
        return (np.abs(offset) * np.ptp(self.aperture.positions, axis=0) < 1).all(axis=-1)

    def _polished(
        self, signal: Array, echoes: Array, starts: Array, *, compete: bool
    ) -> tuple[Array, Array]:
        """`polish` from each echo's `starts` (echo, start, 2), for a few echoes at a time.

        If they `compete`, only the best start of each echo is sure to reach its minimum.
        """
        count, (rows, columns) = starts.shape[1], echoes.shape[1:]
        # For each start there is a copy of the echo, and three sums by column of the surface.
        entries = count * rows * max(columns, 3 * len(self.aperture.lattice.ys))
        step = max(_ENTRIES_AT_A_TIME // entries, 1)
        angles, misfit = np.empty(starts.shape), np.empty(starts.shape[:2])
        for first in range(0, len(echoes), step):
            some, per_echo = slice(first, first + step), count if compete else 1
            copies = np.repeat(echoes[some], count, axis=0)
            found = polish(self.aperture, signal, copies, starts[some].reshape(-1, 2), per_echo)
            angles[some], misfit[some] = found[0].reshape(-1, count, 2), found[1].reshape(-1, count)
        return angles, misfit
