"""Is reading linear in the size of the file? Run `python benchmarks/reading.py`."""

import numpy as np
from figures import best_time, report

from exactdesign.domains import parse_domain
from exactdesign.files import read_sample


def million_rows(folder):
    rows, cube = np.random.default_rng(0).random((1_000_000, 4)), parse_domain("cube:3")
    path = folder / "rows.csv"

    def seconds(count, style):
        np.savetxt(
            path, rows[:count], fmt="%.15f", delimiter=",", header="a,b,c,weight", comments=""
        )
        if style == "decimal commas":
            path.write_text(path.read_text().replace(",", ";").replace(".", ","))
        return best_time(lambda: read_sample(path, cube).arrays(), 1)

    for style in ("plain", "decimal commas"):
        quarter, whole = seconds(250_000, style), seconds(1_000_000, style)
        yield f"a million rows of 4 numbers, {style} (s)", whole, 15
        yield "  time / time for a quarter of the rows", whole / quarter, 6


if __name__ == "__main__":
    report(million_rows)
