"""Posts from a URL.

`follow` polls a feed. A poll goes through the feed's pages in the way that `walks` has found for
its kind of server (`services`), as far back as `depth` says. It gets each page by `download`, reads
it by `pages` and `choices`, and asks `known_rows` which rows are new. `georss` reads RSS and Atom.
"""
