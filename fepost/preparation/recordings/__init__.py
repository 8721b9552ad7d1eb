"""Measured histories, as recorders and spreadsheets save them."""
