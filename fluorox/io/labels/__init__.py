"""Bubbles that someone has marked on images, in the formats of the usual labelling tools."""
