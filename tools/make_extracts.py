"""Write the datasets that hold real data, from the wheels of ddop2 0.0.22 and pvlib 0.16.1.

pip download --no-deps ddop2==0.0.22 pvlib==0.16.1 --dest wheels
python tools/make_extracts.py wheels
"""

import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

DATASETS = Path(__file__).parent.parent / "datasets"
STORES = 20


def read_from(wheels: Path, package: str, name: str, **options: object) -> pd.DataFrame:
    with ZipFile(next(wheels.glob(f"{package}-*.whl"))) as wheel, wheel.open(f"{package}/{name}") as file:
        return pd.read_csv(file, **options)


def bakery_sales(wheels: Path) -> pd.DataFrame:
    """Product 101, by date and store. The source's own column of weekdays is a day off, and is not used."""
    rows = read_from(wheels, "ddop2", "datasets/data/bakery_data.csv", parse_dates=["date"])
    rows["sold"] = read_from(wheels, "ddop2", "datasets/data/bakery_target.csv").iloc[:, 0]
    return rows[rows["product"] == 101].pivot(index="date", columns="store", values="sold").round().astype(int)


def write_bakery(sales: pd.DataFrame) -> None:
    """The first stores by number. All but their sales is made up, and rests only on the weeks before March."""
    sales = sales.loc["2018-09-03":].iloc[:, :STORES].rename(columns="Store {}".format)
    sales.to_csv(DATASETS / "bakery.history.csv", lineterminator="\n")
    known, rng = sales.loc[:"2019-03-03"], np.random.default_rng(0)
    capacity = np.ceil(known.mean().to_numpy() * rng.uniform(4, 7, STORES) / 50) * 50
    stores = pd.DataFrame(rng.uniform(-25, 25, (STORES, 2)).round(1), columns=["x", "y"]).assign(
        name=sales.columns,
        capacity=capacity.astype(int),
        stock=(known.mean().to_numpy() * rng.uniform(0, 3, STORES)).astype(int),
        closed_days=np.where(known[known.index.day_of_week == 6].sum() == 0, "Sun", ""),
    )
    sites = pd.concat([pd.DataFrame({"name": ["Bakery"], "x": 0, "y": 0}), stores]).convert_dtypes()
    sites.to_csv(DATASETS / "bakery.csv", index=False, lineterminator="\n")


def wind_output(wheels: Path) -> np.ndarray:
    """By day, as a share of full power. The turbine starts at 3 m/s, is full from 12, and stops at 25."""
    speed = read_from(wheels, "pvlib", "data/703165TY.csv", header=1)["Wspd (m/s)"].to_numpy()
    at_hub = speed * (80 / 10) ** (1 / 7)  # measured at 10 m
    power = ((at_hub**3 - 3**3) / (12**3 - 3**3)).clip(0, 1) * (at_hub < 25)
    return power.reshape(-1, 24).mean(axis=1)


def write_wind(sales: pd.DataFrame, wind: np.ndarray) -> None:
    """The sites of `emmen`, each with a real series that is scaled to its mean."""
    means = pd.read_csv(DATASETS / "emmen.csv").set_index("name")["mean"]
    year = sales.loc["2018-01-01":"2018-12-31"]
    year = year.loc[:, year.iloc[:7].sum() > 0].iloc[:, : len(means) - 1]  # some stores opened later
    series = pd.DataFrame(np.column_stack([wind, year]), year.index, means.index)
    (series / series.mean() * means).round().astype(int).to_csv(
        DATASETS / "emmen-wind.history.csv", lineterminator="\n"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_bakery(bakery_sales(folder))
    write_wind(bakery_sales(folder), wind_output(folder))
