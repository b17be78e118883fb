"""The project file: its settings, their defaults and their checks."""
