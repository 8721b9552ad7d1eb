"""Spreading a study over chunks of nodes, and putting their fields together."""
