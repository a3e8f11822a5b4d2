"""Cutting a file into rows: compression, encodings, JSON, CSV, xlsx and Parquet."""
