"""The particle filter, over one pool of patterns that the particles share."""
