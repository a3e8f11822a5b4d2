"""The second stage: from a region's posts to answers and summaries."""
