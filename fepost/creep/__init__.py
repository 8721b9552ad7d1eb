"""Creep at a chunk of nodes: its damage over holds and ramps, its relaxation, and the life that it leaves fatigue."""
