"""Grids, coverage, regridding and downscaling. Nothing here knows of dioxins."""
