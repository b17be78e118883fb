"""GeoTIFF, NetCDF, Zarr, tables, QGIS files, figures and the report."""
