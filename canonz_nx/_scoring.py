"""The name that pickles of release 0.1.0 have for a module."""

import sys

from ._search import scoring

sys.modules[__name__] = scoring
