"""The physics: geometry, channels, faults, echo, SINR and beampattern."""
