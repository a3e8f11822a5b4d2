"""Finding the burst that a post completes, and how seldom chance would give it."""
