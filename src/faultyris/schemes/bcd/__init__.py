"""The paper's block coordinate descent: the start-up step and Algorithms 1, 2 and 3."""
