"""The failures that a caller can act on."""


class InputError(ValueError):
    """A config or a file is wrong. The message names the file, the key or line, and the fix."""


class InfeasibleError(RuntimeError):
    """No design exists for a valid scenario. The message says what limits it."""


class SolverError(RuntimeError):
    """A numerical method found no design, though one may exist."""


class StorageError(OSError):
    """A file of ours is damaged, or cannot be written. The message says what to do."""
