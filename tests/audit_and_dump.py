"""Audit a result file and print it, in one process, since starting Python costs more than either."""

import json
import sys

from audit_result import audit
from dump_result import dump

if faults := audit(sys.argv[1]):
    sys.exit(f"{sys.argv[1]}: {'; '.join(faults)}")
print(json.dumps(dump(sys.argv[1])))
