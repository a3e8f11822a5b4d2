"""Reading posts: from the bytes of a file or a record to a validated post.

`files` and `records` are the two ways in. `formats` cuts a file into rows, `fields` finds and
parses the values of a row, and `reader` joins them into a post, alike for files and records.
"""
