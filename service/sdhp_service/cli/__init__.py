"""The `sdhp` command.

Each command is a module with `SETTINGS`, the groups of settings that it takes as flags,
`add_arguments(parser)` for its other arguments, and `run(args, settings)`, which returns the exit
code. A module is imported only when its command runs, so `sdhp run` never loads Faust.
"""
