"""What covariates do for the automatic model, on samples that were held out.

It needs ../shared. The times of large maps with covariates are in scale.py.
"""

import csv

import numpy as np
from common import SHARED, print_header, print_row

from geostatistics import core

#: Surveys of the main panel that have covariates, and are not in that of the covariates.
OTHER_SITES = ("alaska_moss", "cod", "lasrosas", "summer_rain")
NOISE_COLUMNS = (3, 10, 40)
MONTHS = ("t_Jan", "t_Mar", "t_May", "t_Jul", "t_Sep", "t_Nov")


def rows_of(name):
    with open(SHARED / name, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers(rows, name):
    return np.array([row[name] if row[name] not in ("", "NA") else "nan" for row in rows], float)


def survey(rows, field):
    """The sites, with their covariates and factors, and the values."""
    covariates = {name: numbers(rows, name) for name in rows[0] if name.startswith("cov_")}
    classes = [name for name in rows[0] if name.startswith("fac_")]
    factors = {name: np.array([row[name] for row in rows]) for name in classes}
    xy = np.column_stack([numbers(rows, "x"), numbers(rows, "y")])
    return core.Sites(xy, covariates, factors), numbers(rows, field)


def score(sites, values, fitted, name="value", **settings):
    """From the first samples to the others: RMSE, coverage, and whether anything was learnt."""
    own = sites.take(slice(fitted))
    columns = {"covariates": own.covariates, "factors": own.factors}
    samples = core.make_samples(own.xy, values[:fitted], name, **columns)
    fit = core.fit_model(samples, core.ModelSettings(**settings))
    found = core.Kriging(samples, fit).predict(sites.take(slice(fitted, None)))
    truth = values[fitted:]
    lower, upper = found.interval()
    covered = np.mean((lower <= truth) & (truth <= upper))
    return np.sqrt(np.mean((found.value - truth) ** 2)), covered, fit.model.effects is not None


def panel():
    for case in rows_of("reference/covariate_panel.csv"):
        rows = rows_of(f"covariates/{case['site']}.csv")
        rows = rows if case["rows"] == "first" else rows[::-1]
        fitted = int(case["fitted"])
        yield case, *survey(rows[: fitted + int(case["scored"])], case["field"]), fitted


def other_sites():
    for site in OTHER_SITES:
        rows = rows_of(f"panel/{site}.csv")
        for ordered in (rows, rows[::-1]):
            for fitted in (60, 200):
                yield *survey(ordered[: fitted + 500], list(rows[0])[2]), fitted


def with_noise(sites, seed):
    rng = np.random.default_rng(seed)
    count = NOISE_COLUMNS[seed % len(NOISE_COLUMNS)]
    return core.Sites(sites.xy, {str(k): rng.standard_normal(len(sites)) for k in range(count)})


def plain_error(sites, values, fitted):
    return score(core.Sites(sites.xy), values, fitted)[0]


def report(name, scores, yardsticks):
    errors, covered, learnt = np.array(scores, float).T
    ratios = errors / yardsticks
    mean = np.exp(np.log(ratios).mean())
    cells = f"{mean:.3f}", f"{ratios.max():.2f}", f"{covered.mean():.1%}", f"{learnt.mean():.0%}"
    print_row(name, len(ratios), *cells)


print_header("Covariates", "Cases", "RMSE ÷ that without", "Worst", "Inside 90% intervals", "Used")
cases = list(panel())
released, forest = np.array([[c["rmse"], c["forest_rmse"]] for c, *_ in cases], float).T
report("All that each survey has", [score(*case[1:]) for case in cases], released)
ratios = forest / released
mean = np.exp(np.log(ratios).mean())
print_row("The same, by a random forest", len(cases), f"{mean:.3f}", f"{ratios.max():.2f}", "", "")
noise = [score(with_noise(sites, i), *rest) for i, (_, sites, *rest) in enumerate(cases)]
report("Pure noise", noise, [plain_error(*case[1:]) for case in cases])
others = list(other_sites())
report("Other surveys", [score(*case) for case in others], [plain_error(*case) for case in others])

print_header("Stations under 2,300 m predict those over 2,800 m", "RMSE (°C)")
stations = rows_of("data/colorado_stations.csv")
heights = numbers(stations, "elev")
xy = np.column_stack([86 * numbers(stations, "lon"), 111 * numbers(stations, "lat")])
rules = {"Automatic": {}, "Classical regression kriging": {"regression": True}, "No elevation": {}}
for rule, settings in rules.items():
    squares = []
    for month in MONTHS:
        values = numbers(stations, month)
        low, high = (
            np.flatnonzero(np.isfinite(values) & on) for on in (heights < 2300, heights > 2800)
        )
        rows = np.r_[low, high]
        sites = core.Sites(xy, {} if rule == "No elevation" else {"elev": heights}).take(rows)
        squares.append(score(sites, values[rows], len(low), month, **settings)[0] ** 2)
    print_row(rule, f"{np.sqrt(np.mean(squares)):.2f}")
