"""Writes docs/ledd.schema.json."""

import json
from pathlib import Path

from ledd.config import json_schema

target = Path(__file__).parents[1] / "docs" / "ledd.schema.json"
target.write_text(json.dumps(json_schema(), indent=2) + "\n")
