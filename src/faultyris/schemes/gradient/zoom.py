from faultyris.schemes.gradient.objectives.reduced_aperture import reduced_near

zoomed = reduced_near
