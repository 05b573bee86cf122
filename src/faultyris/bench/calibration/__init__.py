"""From readings at a horn to a model of a real surface. `fit.calibrated_surface` has the steps."""
