"""Synthetic images and films whose truth is known."""
