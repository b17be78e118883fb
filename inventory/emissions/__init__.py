"""Fuel times factor, its uncertainty, and its change over time."""
