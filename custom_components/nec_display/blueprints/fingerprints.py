"""Tell a blueprint as we shipped it from one that was edited."""

from codecs import BOM_UTF8
from hashlib import sha256

# The versions that owners copied by hand, so that no receipt names them. Later ones need no row.
COPIED_BY_HAND = {
    "alert_unlocked_at_display.yaml": {
        "4f53f90c9bb811b85ba9f2eaa04b06c5",  # 1.0.0
        "ac3590917ead07cc674de119f3230f1a",
        "67a2f233ed199b718c3c5e16fac7d655",  # 1.1.0
    },
    "lock_on_schedule.yaml": {
        "65036d20af6de8206e69c63e73d9fd40",  # 1.0.0
        "3e297441f6077aa291dfecaef99f0801",
        "a6e5d86582e938f7aae93c310539cad3",  # 1.1.0
    },
}


def fingerprint(content: bytes) -> str:
    """Ignore what copying does to a file. A changed comment is an edit."""
    lines = content.removeprefix(BOM_UTF8).rstrip().splitlines()
    return sha256(b"\n".join(lines)).hexdigest()[:32]
