"""Finding the id, time, position, text and author in a row, and parsing their values."""
