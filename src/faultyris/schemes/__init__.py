"""One module a scheme, all with the signature of `task.Task` to `Design`."""
