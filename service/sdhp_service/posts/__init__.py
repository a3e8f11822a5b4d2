"""Reading posts: from the bytes of a file or a record to a validated post.

`files` and `records` are the two ways in. `formats` cuts a file into rows, and the package
`sdhp_reader` makes posts of them.
"""
