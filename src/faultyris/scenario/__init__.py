"""The typed config, and the readers of users' files."""
