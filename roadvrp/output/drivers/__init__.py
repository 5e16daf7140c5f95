"""The files that drivers get."""
