"""What a post counts for: its source, its terms and its place."""
