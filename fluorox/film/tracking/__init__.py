"""Bubbles followed from frame to frame, and the sites that they leave."""
