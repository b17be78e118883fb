"""The jobs, each from its input files through the science to its output folder."""
