"""Parsing the times, positions, names and texts that cells and JSON values hold."""
