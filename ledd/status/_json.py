"""The snapshot and its diagnosis, as /api/status gives them."""

import json

from ledd.status._diagnosis import diagnose
from ledd.status._snapshot import Snapshot


def as_json(snapshot: Snapshot) -> str:
    public = {name: value for name, value in vars(snapshot).items() if name != "settings"}
    return json.dumps({"diagnosis": diagnose(snapshot), **public}, default=vars)
