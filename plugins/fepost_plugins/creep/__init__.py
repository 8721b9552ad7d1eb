"""Rules of creep damage."""
