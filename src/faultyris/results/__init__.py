"""A scored design in words: its summary, and the checks that decide its warnings."""
