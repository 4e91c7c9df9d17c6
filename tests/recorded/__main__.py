"""`python -m tests.recorded` records samples that are new, changed, or of a new method version.

`--replace` also records other numbers under the same version: for one that has not been released.
"""

import sys
import tempfile
from pathlib import Path

import demodb
from tests import recorded

with tempfile.TemporaryDirectory() as folder:
    observed = recorded.observe(demodb.connect(Path(folder, "samples.sqlite")))
refused = []
for name, now in observed.items():
    then = recorded.read(name)
    if recorded.is_of_the_same(then, now):
        if (change := recorded.first_change(then, now)) is None:
            continue
        if sys.argv[1:] != ["--replace"]:
            refused.append(f"{name}: {change}. Raise the method_version of {now['sample']['job']}.")
            continue
    recorded.write(name, now)
    print(f"Recorded {name}.")
for path in set(recorded.path_of("*").parent.iterdir()) - set(map(recorded.path_of, observed)):
    path.unlink()
sys.exit("\n".join(refused) or None)
