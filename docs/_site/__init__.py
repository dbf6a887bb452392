"""Sphinx extensions that build the manual."""
