"""A calibration at the bench."""
