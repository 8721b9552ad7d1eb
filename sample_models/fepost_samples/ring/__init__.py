"""The titanium test ring of FAA AC 33.14-1, for crack growth."""
