"""The trusted core: replays a certificate in exact arithmetic, with the standard library alone.

docs/certificates.md is its specification. Start reading at `certificate.replay`.
"""

from .certificate import Proved, replay
from .document import MAX_BYTES, Malformed, Rejected, parse

__all__ = ["MAX_BYTES", "Malformed", "Proved", "Rejected", "parse", "replay"]
