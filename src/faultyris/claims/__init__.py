"""Each claim of the paper beside our measurement."""
