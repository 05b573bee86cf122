"""From a bench's measurements: patterns, diagnosis, calibration, retuning. It opens no file."""
