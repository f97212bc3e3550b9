"""Changes the config's file on the user's behalf. Most daemons never load it."""

from ledd.editing._draft import review
from ledd.editing._edits import edit, read_edits
from ledd.editing._fence import read_fenced
from ledd.editing._store import Changed, Store, tag_of

__all__ = [
    "Changed",
    "Store",
    "edit",
    "read_edits",
    "read_fenced",
    "review",
    "tag_of",
]
