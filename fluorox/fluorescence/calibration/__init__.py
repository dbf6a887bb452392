"""Intensity against concentration: the curve, its fit, and its uses."""
