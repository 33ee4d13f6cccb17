"""Generate this folder: `python proofs/generate.py [exact]`."""

import sys
from pathlib import Path

import exactdesign as ed

HERE = Path(__file__).parent

EXACT = [
    *(("interval", degree, {}) for degree in (1, 2, 3, 4, 5, 8, 12, 20)),
    *((f"cube:{d}", 1, {}) for d in (2, 3, 10)),
    *((f"cube:{d}", 1, {"small_support": True}) for d in (3, 7, 11, 35, 39)),
    *((f"cube:{d}", 2, {}) for d in (2, 3, 4, 5, 6, 10, 40)),
    ("cube:6", 2, {"small_support": True}),
    ("square", 3, {}),
    *((f"simplex:{d}", degree, {}) for d in (2, 3, 6) for degree in (1, 2)),
    ("mixture:3", 2, {}),
    *(
        (domain, degree, {})
        for domain in ("disk", "ball:3", "ball:20", "sphere")
        for degree in (1, 2)
    ),
    ("triangle", 3, {"support": "1,0; a,0; 1/3,1/3"}),
]


def exact():
    (HERE / "exact").mkdir(exist_ok=True)
    for domain, degree, options in EXACT:
        name = f"{domain.replace(':', '-')}-degree-{degree}" + "-small" * (
            "small_support" in options
        )
        ed.exact(domain, degree, digits=30, certificate=HERE / "exact" / f"{name}.json", **options)


if __name__ == "__main__":
    for part in (exact,):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
