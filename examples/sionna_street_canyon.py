"""From a scene of Sionna RT to a design, with the direct link from the base station to the users.

    pip install sionna-rt faultyris
    python sionna_street_canyon.py FOLDER

It writes channels.npz, scenario.yaml and design.nc in FOLDER. Without a GPU, Sionna needs LLVM 19
or later: install conda-forge's libllvm19, and set DRJIT_LIBLLVM_PATH to its lib/libLLVM-19.so.
"""

import argparse
from pathlib import Path

import numpy as np
import yaml
from sionna import rt

import faultyris

CARRIER_GHZ = 28.0
# Positions in the scene, in metres. The surface stands across the street, and faces +x.
RIS, BS, TARGET = [-30, 0, 5], [10, -5, 10], [-10, 7, 1]
USERS = [[-18, 3, 1.5], [-15, -4, 1.5], [-12, 1, 1.5], [-20, -2, 1.5]]
# Rows and columns of each array, half a wavelength apart.
RIS_SHAPE, BS_SHAPE, USER_SHAPE = (10, 15), (1, 32), (1, 1)
# Sionna lays a row of antennas along y. This turns it onto x, in the order that faultyris uses.
ALONG_X = [-np.pi / 2, 0, 0]
REFLECTIONS = 5

# Free space at 28 GHz loses 61.4 dB in the first metre, where the default scenario assumes 30, and
# the echo crosses the BS-RIS link twice. These generous values make up for that, and stand in for
# the gain that the scene's isotropic antennas lack. Put your own link budget here.
POWER_DBM, NOISE_DBM, SNAPSHOTS = 46, -145, 10**7


def trace(scene, source, source_shape, targets, target_shape, orientation=(0, 0, 0)):
    """The narrowband channel from one array to others: (their antennas, its antennas)."""
    scene.tx_array, scene.rx_array = (
        rt.PlanarArray(num_rows=rows, num_cols=columns, pattern="iso", polarization="V")
        for rows, columns in (source_shape, target_shape)
    )
    devices = [rt.Receiver(f"rx{k}", position=place) for k, place in enumerate(targets)]
    devices.append(rt.Transmitter("tx", position=source, orientation=list(orientation)))
    for device in devices:
        scene.add(device)
    paths = rt.PathSolver()(scene, max_depth=REFLECTIONS, seed=0)
    for device in devices:
        scene.remove(device.name)
    # (receiver, its antenna, transmitter, its antenna, path), with the carrier's phase
    gains = paths.cir(normalize_delays=False, out_type="numpy")[0][..., 0]
    # Sionna's array also hears what is behind it, and a surface that faces +x does not.
    if source == RIS or targets == [RIS]:
        azimuths = (paths.phi_t if source == RIS else paths.phi_r).numpy()
        gains = gains * (np.cos(azimuths) > 0)[:, None, :, None]
    return gains.sum(axis=-1).reshape(-1, np.prod(source_shape))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the three files go")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency = CARRIER_GHZ * 1e9  # or else it traces at 3.5 GHz
    np.savez(
        folder / "channels.npz",
        H=trace(scene, BS, BS_SHAPE, [RIS], RIS_SHAPE, ALONG_X),
        h=trace(scene, RIS, RIS_SHAPE, USERS, USER_SHAPE),
        Hd=trace(scene, BS, BS_SHAPE, USERS, USER_SHAPE, ALONG_X),
    )

    scenario = {
        "ris": {"position_m": RIS, "rows": RIS_SHAPE[0], "columns": RIS_SHAPE[1]},
        "bs": {"antennas": BS_SHAPE[1], "power_dbm": POWER_DBM},
        "users": {"count": len(USERS), "noise_dbm": NOISE_DBM},
        "target": {"position_m": TARGET},
        "sensing": {"snapshots": SNAPSHOTS, "noise_dbm": NOISE_DBM},
        "channel": {
            "file": "channels.npz",
            "carrier_ghz": CARRIER_GHZ,
            "convention": "physical",  # y = (h Θ H + Hd) x
            "element_order": "columns",  # Sionna numbers antennas down each column
            "direct_link": True,
        },
    }
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario, default_flow_style=None))

    result = faultyris.design(faultyris.load_scenario(folder / "scenario.yaml"), "regional")
    print(result)  # noqa: T201
    result.save(folder / "design.nc")


if __name__ == "__main__":
    main()
