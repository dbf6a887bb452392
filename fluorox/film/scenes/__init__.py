"""Synthetic scenes of every lighting, drawn at random, for the detector to learn from."""
