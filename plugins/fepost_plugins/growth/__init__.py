"""Laws of fatigue crack growth."""
