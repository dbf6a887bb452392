"""Spectra, from raw scans to the numbers that are read off them."""
