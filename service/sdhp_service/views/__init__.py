"""The views: the live map and the report."""
