"""The first stage: from a record of the input topic to its region, or to a dead letter."""
