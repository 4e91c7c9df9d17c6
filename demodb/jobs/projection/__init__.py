"""The `projection` job.

`inputs`, `history` and `regions` plan. `mortality`, `fertility` and `migration` turn the plan into
rates for each step, `stepping` and `trajectories` project with them, and `rows` stores it all.
"""

from demodb.jobs.projection.job import ProjectionJob

JOB = ProjectionJob()
