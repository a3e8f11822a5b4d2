"""The experiments. Each gives sections of the report."""
