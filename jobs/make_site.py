"""Makes up the example site: 60 thermometers on a slope, read every hour for two days."""

from pathlib import Path

import numpy as np


def main() -> None:
    rng = np.random.default_rng(1)
    rows = np.array([(x, y) for y in range(6) for x in range(10)])
    x, y = (12 * rows + 6 + rng.uniform(-4, 4, rows.shape)).T
    ids = [f"{chr(ord('A') + row)}{column:02d}" for column, row in rows]

    positions = ["id,x,y", *(f"{i},{a:.1f},{b:.1f}" for i, a, b in zip(ids, x, y, strict=True))]
    field = [",".join(["time", *ids])]
    for hour in range(48):
        sun = -np.cos(2 * np.pi * (hour - 3) / 24)
        hollow = np.exp(-((x - 90) ** 2 + (y - 20) ** 2) / 40**2)
        front = np.cos(np.pi * x / 120 + hour / 5)
        degrees = 14 + 3 * sun + 2 * y / 72 - 2 * (1 - sun) * hollow + 1.5 * front
        time = f"2026-05-{1 + hour // 24:02d}T{hour % 24:02d}:00"
        field.append(",".join([time, *(f"{value:.2f}" for value in degrees)]))

    for name, lines in (("site_positions.csv", positions), ("site_field.csv", field)):
        Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
