"""Plans for a GIS: layers, territories, GeoJSON and the GeoPackage."""
