"""Crack growth from the uncracked solution: a stage that follows the nodal lives."""
