"""A module here is the command of its name, and defines ``command``.

`demodb --help` imports them all, so each imports only Click and `demodb.cli` at its top.
"""
