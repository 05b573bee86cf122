"""A simulated laboratory, to try the road from patterns to an angle without hardware.

It takes the surface, the numbers of antennas and users, and the powers from a scenario. It places
the base station and the users itself, and uses none of the library's physics.
Waves are spherical, and time goes as exp(+jωt). The floor and some furniture reflect, each
antenna's cable has a length that nobody measured, and the states are not quite their ideal ones.
docs/bench.md uses it.
"""

import numpy as np

SPEED_OF_LIGHT = 299_792_458.0
# From the surface's centre, in metres. The users stand on a circle.
BASE_STATION, USERS_CENTRE, USERS_RADIUS = (2.2, -1.8, 0.4), (4.0, 0.5, -0.3), 2.0
FLOOR_BELOW_M, FLOOR_REFLECTION = 1.3, -0.35
FURNITURE, FURNITURE_CROSS_SECTION_M2 = 8, 0.1
HORN_REJECTION = 0.1  # the amplitude with which the horn hears all but the surface
SCREEN_LOSS = 0.03  # the amplitude that passes the screen between base station and users
PILOTS = 100  # symbols averaged in one reading
TAPE_M = 0.003  # the standard deviation of each taped coordinate


class SimulatedBench:
    """A damaged surface in a room. Whatever begins with `true_` is hidden on a real bench.

    Args:
        scenario: from `faultyris.load_scenario`, with `ris.bits`.
        faulty_share: of the elements. They are dead, stuck, have lost a control bit, or have
            exchanged control lines with a neighbour.
        coupling_db: how strongly an element passes its wave to each of its four neighbours.
        drift_deg: the RMS step of the phase reference from one reading to the next.
        seed: of the room, the faults and the noise.
    """

    def __init__(self, scenario, faulty_share=0.2, coupling_db=None, drift_deg=0.0, seed=0):
        self.scenario, self.drift_deg = scenario, drift_deg
        self.random = random = np.random.default_rng(seed)
        self.wavelength = SPEED_OF_LIGHT / (scenario.channel.carrier_ghz * 1e9)
        self.phase_reference = 0.0
        ris, bs, users = scenario.ris, scenario.bs, scenario.users

        # Row by row as seen from the front: y rises along a row, and z falls from row to row.
        pitch = ris.spacing_wavelengths * self.wavelength
        y, z = np.meshgrid(centred(ris.columns), -centred(ris.rows))
        self.elements = ris.position_m + pitch * np.c_[np.zeros(y.size), y.ravel(), z.ravel()]
        along_x = np.outer(centred(bs.antennas), [bs.spacing_wavelengths * self.wavelength, 0, 0])
        self.antennas = np.add(ris.position_m, BASE_STATION) + along_x
        bearings = np.linspace(0, 2 * np.pi, users.count, endpoint=False)
        circle = np.c_[np.sin(bearings), np.cos(bearings), np.zeros(users.count)]
        self.users = np.add(ris.position_m, USERS_CENTRE) + USERS_RADIUS * circle
        self.furniture = ris.position_m + random.uniform([2, -4, -1], [8, 4, 1], (FURNITURE, 3))

        self.cables = np.exp(2j * np.pi * random.random(bs.antennas))
        self.feed = self.in_room(self.elements, self.antennas, self.from_elements) * self.cables
        gaps = np.linalg.norm(self.elements[:, None] - self.elements, axis=-1)
        strength = 0 if coupling_db is None else 10 ** (coupling_db / 20)
        delay = np.exp(-2j * np.pi * ris.spacing_wavelengths)
        self.coupling = strength * delay * np.isclose(gaps, pitch)
        self.damage(faulty_share)

    def damage(self, share):
        """Settle what each element reflects in each state, and which control line it obeys."""
        ris, random = self.scenario.ris, self.random
        states = np.arange(2**ris.bits)
        phases = 2 * np.pi * states / len(states) + np.radians(random.uniform(-8, 8, len(states)))
        sound = random.uniform(0.75, 0.95, len(states)) * np.exp(1j * phases)
        self.true_states = np.tile(sound, (ris.elements, 1))
        self.true_line = np.arange(ris.elements)
        self.true_fault = fault = np.full(ris.elements, "none", dtype=object)

        count = round(share * ris.elements)
        pairs = np.flatnonzero(self.true_line % ris.columns % 2 == 1)
        for right in random.choice(pairs, count // 8, replace=False):
            self.true_line[[right - 1, right]] = right, right - 1
            fault[[right - 1, right]] = "crossed"
        others = random.permutation(np.flatnonzero(fault == "none"))[: count - 2 * (count // 8)]
        fault[others] = np.resize(["dead", "stuck", "lost bit"], len(others))
        self.true_states[fault == "dead"] = 0
        for element in np.flatnonzero(fault == "stuck"):
            self.true_states[element] = random.choice(sound)
        for element in np.flatnonzero(fault == "lost bit"):
            self.true_states[element] = sound[states & ~(1 << random.integers(ris.bits))]

    # What an engineer can do. `states` holds the number of each element's state, (..., element).

    def tape(self, positions):
        """What a tape measure reads for these positions, in metres."""
        return positions + self.random.normal(0, TAPE_M, np.shape(positions))

    def read_horn(self, states, position):
        """S21 from each antenna to a horn of 0 dBi that faces the surface, (reading, antenna)."""
        horn = np.array([position], dtype=float)
        straight = self.from_elements(self.elements, horn)
        room = self.in_room(self.elements, horn, self.from_elements) - straight
        return self.read(self.via_surface(states, straight + HORN_REJECTION * room))[:, 0]

    def read_users(self, states):
        """S21 from each antenna to each user, (reading, user, antenna)."""
        return self.read(self.true_user_channels(states))

    def echo(self, states, covariances, target):
        """Y Xᴴ / T for each pattern, (pattern, antenna, antenna), in W.

        Args:
            states: (pattern, element).
            covariances: of the signal sent under each pattern, (pattern, antenna, antenna), in W.
            target: its position in metres, or None for the empty room. Only the surface sees it.
        """
        sensing = self.scenario.sensing
        beams = self.via_surface(states, self.from_elements(self.elements, self.furniture))
        beams = beams + self.free_space(self.furniture, self.antennas) * self.cables
        channel = self.scattering(FURNITURE_CROSS_SECTION_M2) * beams.mT @ beams
        if target is not None:
            beam = self.via_surface(states, self.from_elements(self.elements, np.array([target])))
            cross_section = 10 ** (self.scenario.target.rcs_dbsm / 10)
            channel = channel + self.scattering(cross_section) * beam.mT @ beam
        # With X = L Z and Z Zᴴ = T I, the noise N Xᴴ / T is white noise of power σ² / T times Lᴴ.
        powers, directions = np.linalg.eigh(covariances)
        factor = directions * np.sqrt(powers.clip(0))[..., None, :]
        power = watts(sensing.noise_dbm) * len(states) / sensing.snapshots
        return channel @ covariances + self.noise(channel.shape, power) @ factor.conj().mT

    # What only a simulation knows.

    def true_user_channels(self, states):
        """(..., user, antenna), without noise or drift."""
        to_users = self.in_room(self.elements, self.users, self.from_elements)
        direct = self.in_room(self.users, self.antennas, self.free_space) * self.cables
        return self.via_surface(states, to_users) + SCREEN_LOSS * direct

    def true_sinr_db(self, states, design):
        """Each user's SINR under each pattern of a `faultyris.Design`, (pattern, user)."""
        rows = self.true_user_channels(states)
        wanted = abs(np.sum(rows * design.beamformers.mT, axis=-1)) ** 2
        heard = np.sum(rows @ design.covariance * rows.conj(), axis=-1).real
        return 10 * np.log10(wanted / (heard - wanted + watts(self.scenario.users.noise_dbm)))

    def position(self, elevation_deg, azimuth_deg, distance_m):
        """The point in this direction and at this distance from the surface's centre."""
        elevation, azimuth = np.radians([elevation_deg, azimuth_deg])
        unit = np.r_[np.cos(elevation) * np.r_[np.cos(azimuth), np.sin(azimuth)], np.sin(elevation)]
        return self.scenario.ris.position_m + distance_m * unit

    # The physics. A channel between two sets of points is (len(first), len(second)).

    def free_space(self, first, second):
        """Between isotropic antennas."""
        wavelengths = np.linalg.norm(first[:, None] - second, axis=-1) / self.wavelength
        return np.exp(-2j * np.pi * wavelengths) / (4 * np.pi * wavelengths)

    def from_elements(self, elements, points):
        """An element collects what falls on its area, which looks smaller from the side."""
        offsets = points - elements[:, None]
        cosine = (offsets[..., 0] / np.linalg.norm(offsets, axis=-1)).clip(0)
        gain = 4 * np.pi * self.scenario.ris.spacing_wavelengths**2 * cosine
        return np.sqrt(gain) * self.free_space(elements, points)

    def in_room(self, first, second, straight):
        """The path `straight`, and those by the floor and by each piece of furniture."""
        floor = self.scenario.ris.position_m[2] - FLOOR_BELOW_M
        by_floor = FLOOR_REFLECTION * straight(first, second * [1, 1, -1] + [0, 0, 2 * floor])
        by_furniture = straight(first, self.furniture) @ self.free_space(self.furniture, second)
        scattering = self.scattering(FURNITURE_CROSS_SECTION_M2)
        return straight(first, second) + by_floor + scattering * by_furniture

    def scattering(self, cross_section_m2):
        return np.sqrt(4 * np.pi * cross_section_m2) / self.wavelength

    def via_surface(self, states, onward):
        """From each antenna to the points that `onward` (element, point) leads to.

        Returns:
            (..., point, antenna), with one bounce between neighbouring elements.
        """
        obeyed = np.asarray(states, dtype=int)[..., self.true_line]
        reflections = self.true_states[np.arange(len(self.elements)), obeyed][..., None, :]
        once = onward.T * reflections
        return (once + np.tensordot(once, self.coupling, 1) * reflections) @ self.feed

    def read(self, channels):
        """What the instrument makes of `channels` (reading, point, antenna), one after another."""
        steps = self.random.normal(0, np.radians(self.drift_deg), len(channels))
        phases = self.phase_reference + np.cumsum(steps)
        self.phase_reference = phases[-1]
        power = watts(self.scenario.users.noise_dbm) / watts(self.scenario.bs.power_dbm) / PILOTS
        return channels * np.exp(1j * phases)[:, None, None] + self.noise(channels.shape, power)

    def noise(self, shape, power):
        return self.random.normal(0, np.sqrt(power / 2), (*shape, 2)) @ [1, 1j]


def centred(count):
    return np.arange(count) - (count - 1) / 2


def watts(dbm):
    return 10 ** (dbm / 10 - 3)
