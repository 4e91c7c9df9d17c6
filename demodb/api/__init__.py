"""The operations, written once for Python and the command line. `Database` gathers them."""
