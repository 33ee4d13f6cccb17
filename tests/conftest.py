"""Property tests are seeded and untimed, so a failure repeats on any machine."""

import os

from hypothesis import HealthCheck, settings

# Threads only slow down the small matrices here, and pytest-xdist already fills the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
