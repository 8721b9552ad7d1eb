"""Small parts solved both linearly and elastic-plastically, out of phase and through thermal cycles."""
