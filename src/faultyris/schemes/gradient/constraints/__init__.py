"""The constraints that the parametrisation cannot hold, each met by a series of descents.

states       every working element on one of a few states
outage       every user served in nearly all draws of the channel errors, by way of
  shortfall    that probability as a smooth function of the design,
  penalty      an objective with the shortfall added, and
  users_only   the best that can be done for the users, which decides what is feasible
"""
