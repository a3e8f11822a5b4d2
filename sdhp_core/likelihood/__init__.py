"""How likely a post's time, position and words are in a pattern: the paper's equations."""
