"""Reading posts: from the bytes of a file or a record to a validated post.

`files` and `records` are the two ways in. `formats` cuts a file into rows, `shapes` finds the post
within JSON, `columns` chooses which field is what, `values` parses each, and `one_row` joins them.
"""
