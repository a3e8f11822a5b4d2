"""Writing results: assignments and patterns as JSON lines, CSV and GeoJSON."""
