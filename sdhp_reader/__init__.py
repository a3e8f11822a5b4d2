"""From rows to posts, for files, records and data frames alike. It has no I/O and no clock.

`shapes` finds the post within JSON, `columns` chooses which field is what, `values` parses each,
and `one_row` joins them. `whole_file` reads every row by what all of them show.
"""
