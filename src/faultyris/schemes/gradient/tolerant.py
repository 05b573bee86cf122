from faultyris.schemes.gradient.constraints.outage import SENSING_GIVEN_UP  # noqa: F401
