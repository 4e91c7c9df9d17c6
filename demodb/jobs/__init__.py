"""The jobs. A module of this package that defines ``JOB`` is one; see docs/architecture.md."""
