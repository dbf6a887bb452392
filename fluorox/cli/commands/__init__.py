"""One module a command, named as the command, holding a function `command` or a Typer `app`.

All are imported for `--help`, so each reaches the library through its lazy packages, as
`fluorox.study.NAME`, or imports inside its functions. `cli/output.py` has what they return.
"""
