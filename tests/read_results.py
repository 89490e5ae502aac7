"""Answer each line `TASK PATH` of the standard input with a line of JSON. `readers.rs` is the other end."""

import json
import sys

from audit_result import audit
from digest_results import digests
from dump_result import dump


def audit_and_dump(path):
    if faults := audit(path):
        sys.exit(f"{path}: {'; '.join(faults)}")
    return dump(path)


TASKS = {"audit": audit_and_dump, "dump": dump, "digests": digests}

for line in sys.stdin:
    task, path = line.rstrip("\n").split(" ", 1)
    print(json.dumps(TASKS[task](path)), flush=True)
