"""Reading posts: from the bytes of a file or a record to a validated post."""
