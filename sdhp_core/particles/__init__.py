"""What the filter keeps: its histories, their weights, and the patterns that they share."""
