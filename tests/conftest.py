"""The tests run side by side, so each keeps to one core unless it asks for more."""

import os

from lifelib.parallel.workers import ONE_THREAD

os.environ.update(ONE_THREAD, LIFELIB_JOBS="1")
