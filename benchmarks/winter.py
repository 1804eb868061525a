"""Speed and growth with size: python -m benchmarks.winter [--release FOLDER] [PART...]

FOLDER holds release 857c2a0, as from `git archive 857c2a0`. The parts are report, growth, joint,
nowcast and forecast; the last two need EPIGAUGE_DATA.
"""

import argparse
import sys
import tempfile
import time
import warnings
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

import epigauge
from benchmarks.reading import EPIGAUGE, cost, side_by_side
from validation.common import print_table, real_data

FIRST = date(2023, 1, 1)


def counts(regions, days, step=1):
    random, frames = np.random.default_rng(0), []
    dates = pl.date_range(FIRST, FIRST + timedelta(days - 1), f"{step}d", eager=True)
    for region in range(regions):
        wave = np.sin(np.arange(0, days, step) / 35 + random.normal(0, 0.3))
        mean = step * random.uniform(30, 600) * np.exp(1.2 * wave)
        admitted = random.poisson(0.06 * np.roll(mean, 4 // step))
        beds = np.convolve(admitted, 0.88 ** np.arange(0, 40, step))[: len(dates)].round()
        columns = {"cases": random.poisson(mean), "admissions": admitted, "hospital": beds}
        columns["deaths"] = random.poisson(0.008 * np.roll(mean, 14 // step))
        frames.append(pl.DataFrame({"region": f"R{region}", "date": dates, **columns}))
    return pl.concat(frames).with_columns(population=1_000_000)


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def report(folder, release):
    counts(200, 730).write_csv(file := folder / "regions.csv")
    versions = {"Now": EPIGAUGE}
    if release:
        code = f"import sys; sys.path.insert(0, {str(release / 'src')!r}); {EPIGAUGE[-1]}"
        versions["857c2a0"] = [*EPIGAUGE[:-1], code]
    commands = [
        [*command, "report", str(file), "--out", str(folder / name)]
        for name, command in versions.items()
    ]
    costs = side_by_side(commands, 3)
    rows = [
        [
            name,
            f"{used.seconds:.0f} s ({used.cpu:.0f} s)",
            f"{used.seconds / costs[-1].seconds:.2f}",
            f"{(folder / name / 'index.html').stat().st_size / 1e6:.1f} MB",
        ]
        for name, used in zip(versions, costs, strict=True)
    ]
    print_table(("Report, 200 regions of two years", "Time (CPU)", "Ratio", "Page"), rows)


def growth(folder, _):
    def diseases(number):
        own = counts(20, 730, 7)
        return pl.concat(own.with_columns(disease=pl.lit(f"virus {n}")) for n in range(number))

    def revisions(regions):
        own = counts(regions, 1000).select("region", "date", "cases")
        late = (
            own.with_columns(pl.col("cases") * (n + 1), as_of=pl.col("date") + timedelta(n))
            for n in range(20)
        )
        return pl.concat(late)

    kinds = {
        "3 to 30 diseases, `forecast`": ("forecast", diseases, 3),
        "1 to 10 million revisions, `nowcast`": ("nowcast", revisions, 50),
        "300 to 3,000 weekly regions, `ascertain`": ("ascertain", lambda n: counts(n, 365, 7), 300),
    }
    rows = []
    for name, (command, make, usual) in kinds.items():
        costs = []
        for size in (usual, 10 * usual):
            make(size).write_parquet(file := folder / "input.parquet")
            costs.append(
                cost([*EPIGAUGE, command, str(file), "--out", str(folder / "out.parquet")])
            )
        small, large = costs
        times = f"{large.seconds / small.seconds:.1f}× ({large.seconds:.0f} s)"
        rows.append(
            [name, times, f"{large.mebibytes / small.mebibytes:.1f}× ({large.mebibytes:,.0f} MiB)"]
        )
    print_table(("Ten times the input", "Time", "Peak memory"), rows)


def joint(*_):
    rows = []
    for regions in (1, 1, 50):  # the first loads the libraries
        data = epigauge.read(counts(regions, 1096))
        ours, peer = (
            seconds(lambda m=m, d=data: epigauge.ascertain(d, method=m))
            for m in ("joint", "realtime")
        )
        rows.append([regions, f"{ours:.1f} s", f"{ours / peer:.1f}×"])
    print_table(("Regions of three years", "`joint`", "Over `realtime`"), rows[1:])


def chain_ladder(log, evening):
    """Point estimates from the last 60 days' development factors, for each region."""
    age = (pl.col("as_of") - pl.col("date")).dt.total_days()
    known = log.filter(pl.col("as_of") <= evening, pl.col("date") > evening - timedelta(140))
    for own in known.with_columns(
        age=age, back=(evening - pl.col("date")).dt.total_days()
    ).partition_by("region"):
        triangle = np.zeros((140, 140))
        triangle[own["back"], own["age"]] = own["value"]
        triangle = np.maximum.accumulate(triangle, axis=1)
        sums = np.array([triangle[d + 1 : d + 61, d : d + 2].sum(axis=0) for d in range(79)])
        yield triangle.diagonal()[:79] * np.cumprod((sums[:, 1] / sums[:, 0].clip(1))[::-1])[::-1]


def nowcast(*_):
    log = pl.read_parquet(real_data() / "nowcasts" / "germany_counts.parquet")
    days = pl.date_range(date(2021, 11, 22), date(2022, 4, 29), eager=True)
    rows = []
    for name, evenings in (("159 evenings", days), ("One evening", days[-1:])):
        data = epigauge.read(log, as_of=evenings[-1])
        ours = seconds(lambda d=data, e=evenings: epigauge.nowcast(d, window=7, start=e[0]))
        peer = seconds(lambda e=evenings: [list(chain_ladder(log, day)) for day in e])
        rows.append([name, f"{ours:.1f} s", f"{ours / peer:.1f}×"])
    print_table(("Eight German states", "`nowcast`", "Over a plain chain ladder"), rows)


def forecast(*_):
    file, rows = str(real_data() / "hubs" / "flusight_counts.parquet"), []
    season = ["--from", "2023-10-11", "--to", "2024-05-01"]
    for name, words in (
        ("Forecast", ["forecast", file]),
        ("30 origins", ["backtest", file, *season]),
    ):
        ours, peer = (
            cost([*EPIGAUGE, *words, "--model", m]).seconds for m in ("ensemble", "baseline")
        )
        rows.append([name, f"{ours:.0f} s", f"{ours / peer:.1f}×"])
    print_table(("52 US regions", "`ensemble`", "Over `baseline`"), rows)


def main():
    parts = {part.__name__: part for part in (report, joint, nowcast, forecast, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--release", type=Path)
    asked = parser.parse_args()
    warnings.simplefilter("ignore", epigauge.EpigaugeWarning)
    for name in asked.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), asked.release)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
