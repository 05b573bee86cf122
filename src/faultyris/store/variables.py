"""Every variable that a stored file may hold. docs/format.md describes the files."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]  #: without any leading ones, such as `trial`, and without `complex`
    units: str
    long_name: str
    #: It never has a file's leading dimensions, beyond those that `dimensions` names.
    standalone: bool = False
    coordinate: bool = False


def _variable(dimensions: str, units: str, long_name: str) -> Variable:
    return Variable(tuple(dimensions.split()), units, long_name)


_TABLE = {
    # What became of a trial
    "status": ("", "1", "ok, infeasible or failed"),
    "cause": ("", "1", "why the trial is infeasible or failed"),
    "made_from": ("", "1", "digest of the designs that the trial was computed from"),
    # The system
    "bs_ris_channel": ("antenna element", "1", "channel H between the array and the surface"),
    "ris_user_channel": ("user element", "1", "channel h_k from the surface to each user"),
    "element_position": ("element axis", "wavelength", "y and z of each element"),
    "faulty": ("element", "1", "1 where the element is faulty"),
    "fault_values": ("element", "1", "entry of v at a faulty element, else 0"),
    "target_angles": ("angle", "degree", "elevation and azimuth of the target"),
    "scatterer_angles": ("angle", "degree", "elevation and azimuth of the scatterer"),
    "angle_uncertainty": ("", "degree", "half-width of the target's region on each axis"),
    "target_angles_rad": ("angle", "rad", "target_angles, exactly as computed"),
    "scatterer_angles_rad": ("angle", "rad", "scatterer_angles, exactly as computed"),
    "angle_uncertainty_rad": ("", "rad", "angle_uncertainty, exactly as computed"),
    "target_gain": ("", "1", "round-trip gain alpha of the target"),
    "scatterer_gain": ("", "1", "round-trip gain alpha' of the scatterer"),
    "sensing_noise": ("", "W", "noise power at each receiving antenna"),
    "user_noise": ("", "W", "noise power at each user"),
    "power_budget": ("", "W", "largest transmit power"),
    "sinr_threshold": ("", "1", "SINR that each user needs, linear"),
    "snapshots": ("", "1", "number of snapshots T"),
    "seed": ("", "1", "master seed"),
    "trial": ("", "1", "number of the trial"),
    "states": ("state", "1", "entries of v that a working element can take; none if continuous"),
    "state_labels": ("state", "1", "name of each state"),
    "direct_channel": (
        "user antenna",
        "1",
        "channel Hd past the surface, plus retune's correction",
    ),
    "ris_user_error": ("", "1", "power of the error in h_k over that of h_k, linear"),
    "bs_ris_error": ("", "1", "power of the error in H over that of H, linear"),
    "phase_error": ("", "degree", "standard deviation of each working element's phase"),
    "phase_error_rad": ("", "rad", "phase_error, exactly as computed"),
    "outage": ("", "1", "share of the errors' draws in which a user may miss its SINR"),
    "measured_surface": ("element", "1", "v with which retune's measurement was made"),
    "pilot_error": ("", "1", "power of that measurement's noise over its own, linear"),
    "patterns": ("", "1", "number of patterns that share the snapshots"),
    "direct_error": ("", "1", "power of the error in Hd over that of Hd, linear"),
    "fault_kind": ("", "1", "how fault values are drawn: random, dead or stuck"),
    "fault_amplitude": ("", "1", "amplitude of every drawn fault value; NaN leaves it to the kind"),
    "fault_values_drawn": ("", "1", "1 if fault_values stand in for values that nobody measured"),
    "element_states": ("element state", "1", "each element's own entries of v, as calibrated"),
    "target_range": ("", "wavelength", "distance of the target; infinite for a plane wave"),
    "calibration_error": ("", "degree", "rms error of the angles that the calibration states"),
    "calibration_error_rad": ("", "rad", "calibration_error, exactly as computed"),
    # The design
    "surface": ("element", "1", "v as it really is, faulty elements included"),
    "assumed_surface": ("element", "1", "v as the receiver assumes it"),
    "beamformers": ("antenna user", "W^0.5", "beamformers W"),
    "sensing_covariance": ("antenna antenna_2", "W", "covariance Rs of the sensing signal"),
    "stop_reason": ("", "1", "why the scheme stopped"),
    "fault_aware": ("", "1", "1 if the receiver knows the faults and subtracts the scatterer"),
    "assumed_by_default": ("", "1", "1 if the receiver was left to assume phases not those set"),
    "intended_beams": ("antenna beam", "W^0.5", "beams before any retuning, the users' first"),
    "objective_history": ("iteration", "rad^2", "the scheme's own objective"),
    "mcrb_history": ("round", "rad^2", "MCRB at the refitted pseudo-true parameter"),
    # The evaluation
    "mcrb": ("", "rad^2", "trace of the angle block of the MCRB"),
    "lb": ("", "rad^2", "trace of the angle block of the LB: MCRB plus squared bias"),
    "pseudo_true_angles": ("angle", "degree", "elevation and azimuth that fit the echo best"),
    "bias": ("", "degree", "distance from the pseudo-true angles to the target"),
    "slope": ("angle angle_2", "1", "derivative of the pseudo-true angles by the true ones"),
    "calibrated_mcrb": ("", "rad^2", "MCRB of the estimate rescaled to follow the target"),
    "regional_lb": ("", "rad^2", "LB averaged over the target's region"),
    "regional_mcrb": ("", "rad^2", "MCRB averaged over the target's region"),
    "prior_error": ("", "rad^2", "mean squared error of guessing the region's centre, unmeasured"),
    "fault_aware_crb": ("", "rad^2", "CRB of a receiver that knows the faults and the scatterer"),
    "fault_aware_crb_unknown_scatterer": ("", "rad^2", "the same, estimating the scatterer"),
    "threshold_snapshots": ("", "1", "T below which an estimator does not follow the bounds"),
    "sinr": ("user", "1", "SINR of each user, linear"),
    "sinr_met": ("user", "1", "1 where the user is within 0.01 dB of the threshold or above"),
    "power": ("", "W", "transmit power"),
    "modulus_error": ("", "1", "largest distance of a working element from modulus 1, or a state"),
    "violations": ("", "1", "constraints that the design breaks"),
    "served_probability": ("user", "1", "share of fresh draws of the errors with the SINR met"),
    "error_tolerance": ("", "1", "error in h_k, linear, up to which users lose at most 1 dB"),
    "error_bias": ("", "degree", "rms shift of the pseudo-true angles by the errors"),
    "served_share": ("", "1", "share of the users whose SINR is met, under any errors"),
    "sum_rate": ("", "bit/s/Hz", "sum of the users' rates"),
    "min_rate": ("", "bit/s/Hz", "rate of the worst user"),
    "seconds": ("", "s", "time of the design, without those that it builds on"),
    "warnings": ("", "1", "the result's warnings, a line for each kind"),
    # Beampatterns
    "beam_gain": ("elevation azimuth", "W", "power leaving the surface, -90 to 90 degrees by 1"),
    "peak_angles": ("angle", "degree", "elevation and azimuth of the beam's peak"),
    "peak_gain": ("", "W", "beam gain at its peak"),
    "gain_at_target": ("", "W", "beam gain towards the target"),
    "sidelobe_level": ("", "1", "second-highest lobe over the highest"),
    "beam_area": ("", "sr", "solid angle within 3 dB of the peak"),
    "fault_mask": ("row column", "1", "1 where faulty, as seen from the front"),
    # Experiments
    "true_offset": ("offset", "degree", "offset of the target from the design angle"),
    "estimated_offset": ("angle offset", "degree", "offset of the pseudo-true angle on that axis"),
    "simulated_mse": ("", "rad^2", "mean squared error of the estimator over the region, at T"),
    "estimator_snapshots": ("length", "1", "number of snapshots T"),
    "estimator_mse": ("length", "rad^2", "mean squared error of the simulated estimator"),
    "estimator_mse_error": ("length", "rad^2", "standard error of estimator_mse"),
    "estimator_aware_mse": ("length", "rad^2", "the same error for a fault-aware estimator"),
    "estimator_lb": ("length", "rad^2", "LB averaged over the same targets"),
    "estimator_mcrb": ("length", "rad^2", "MCRB averaged over the same targets"),
    "estimator_crb": ("length", "rad^2", "CRB of a fault-aware receiver at the same targets"),
    "fresh_regional_lb": (
        "pilots draw",
        "rad^2",
        "regional LB on new faults; without, with pilots",
    ),
    "fresh_outage": ("pilots draw", "1", "share of users below the threshold on new faults"),
    "diagnosis_readings": ("log_length", "1", "number of one-bit patterns measured"),
    "diagnosis_missed": (
        "method log_length",
        "1",
        "faults not found, by the figure's methods",
    ),
    "diagnosis_false_alarms": ("method log_length", "1", "working elements called faulty"),
    "served_by_error": ("level", "1", "share of users served at each error of options.levels_db"),
    "user_position": ("user space", "m", "x, y and z of each user"),
}

#: The labels along a dimension: its name, units and meaning.
_COORDINATES = {
    "point": ("point", "1", "the point's value or, if the points have none, its label"),
    "point_label": ("point", "1", "the point in words"),
    "point_snapshots": ("point", "1", "number of snapshots T at the point"),
    "point_setting": ("point", "1", "value of the swept scenario key"),
    "point_curve": ("point", "1", "in a sweep with `by`, the curve that the point lies on"),
    "point_value": ("point", "1", "in a sweep with `by`, its place on the axis"),
    "scheme": ("scheme", "1", "name of the scheme"),
    "scheme_label": ("scheme", "1", "the scheme in a legend"),
    "reason": ("reason", "1", "why a scheme stopped"),
    "angle": ("angle", "1", "which angle"),
    "angle_2": ("angle_2", "1", "which true angle"),
    "axis": ("axis", "1", "axis in the surface's plane"),
    "space": ("space", "1", "axis of space"),
    "pilots": ("pilots", "1", "whether pilots measure the users' channels"),
    "elevation": ("elevation", "degree", "elevation"),
    "azimuth": ("azimuth", "degree", "azimuth"),
    "round": ("round", "1", "round of Algorithm 3; 0 is its start"),
    "iteration": ("iteration", "1", "round or iteration of the scheme; 0 is its start"),
    "user": ("user", "1", "number of the user"),
    "pattern": ("pattern", "1", "number of the pattern in its sequence"),
    "draw": ("draw", "1", "number of the draw of fresh faults"),
}

VARIABLES = {name: _variable(*entry) for name, entry in _TABLE.items()}
VARIABLES |= {
    name: replace(_variable(*entry), standalone=True, coordinate=True)
    for name, entry in _COORDINATES.items()
}
VARIABLES["stop_count"] = Variable(
    ("point", "scheme", "reason"), "1", "trials that stopped for each reason", standalone=True
)
