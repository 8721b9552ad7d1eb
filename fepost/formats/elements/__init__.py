"""Finite elements: their shapes, and moving values onto their nodes."""
