"""From a pattern's record to what people read: its words, its place, and who made it."""
