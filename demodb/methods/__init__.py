"""Demography as pure array functions: no database, files or printing.

Arrays are shaped ``(..., age)``, so one call computes any number of populations. The public
names are those in the ``__all__`` of this package and of each of its modules.
"""

from demodb.methods.arrays import MethodError

__all__ = ["MethodError"]
