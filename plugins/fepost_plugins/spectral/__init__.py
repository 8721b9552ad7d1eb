"""The damage of a random vibration, from the moments of its spectrum."""
