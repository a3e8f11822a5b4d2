"""What a post counts for: its time, its source, its terms and its place."""
