"""The blade at its first resonance."""
