"""The figure: how the error is spread over the trials."""

import matplotlib.pyplot as plt
import numpy as np
import xarray
from matplotlib.figure import Figure


def figure(data: xarray.Dataset) -> Figure:
    """The distribution of the angle error over the trials, on the most damaged surfaces."""
    errors = np.degrees(np.sqrt(data["regional_lb"].isel(faults_probability=-1)))
    drawn, ax = plt.subplots()
    for error in errors.transpose("scheme", "trial"):
        label, color = error["scheme_label"].item(), error["scheme_color"].item()
        ax.ecdf(error.dropna("trial"), label=label, color=color)
    ax.set(xscale="log", xlabel="Root regional LB (degrees)", ylabel="Share of trials")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return drawn
