"""Tables, units, boundaries and rasters: the only place that knows about messy files."""
