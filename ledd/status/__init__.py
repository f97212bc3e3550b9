"""One snapshot of the running daemon, which the page, the monitor, the log and Prometheus read."""

from ledd.status._diagnosis import diagnose
from ledd.status._finding import Finding
from ledd.status._json import as_json
from ledd.status._metrics import Collector
from ledd.status._preview import layout, preview
from ledd.status._show_status import recorded, with_shows
from ledd.status._snapshot import Snapshot
from ledd.status._take_snapshot import take_snapshot

__all__ = [
    "Collector",
    "Finding",
    "Snapshot",
    "as_json",
    "diagnose",
    "layout",
    "preview",
    "recorded",
    "take_snapshot",
    "with_shows",
]
