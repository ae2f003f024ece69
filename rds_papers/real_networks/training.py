"""Make the weights of ``calibrated`` from a seed: python -m rds_papers.real_networks.training

Every batch of surveys and every fitted member is a cell of the engine, so a run that is stopped
goes on where it was.

It downloads the networks, and replaces ``weights.npz`` and the five left-out fits. That takes about
90 minutes of one core. On another kind of processor, rounding can make the weights differ.

What varies among the surveys:

- Invented networks: the paper's families; communities with a core and a periphery; growth by
  meeting friends of friends; groups; teams; two sides, such as sellers and buyers; people on a map.
- Real networks: also cut to a district, thinned, given more triangles or a fringe of people with
  few ties, and joined to copies of themselves.
- Sizes: rare ones get more weight; 80 to 6,000 respondents; 800 codes to identities.
- Recruitment: 2 to 40 seeds, at random, by degree or near one person; up to 5 recruits, at random,
  by degree or among close friends; coupons given to strangers.
- Lists: complete, or cut to between 3 and 30; the well connected or close friends first; contacts
  withheld; codes missing, wrong or not equally likely.
- Degrees: exact, guessed, too high or too low on average, rounded, cut at a top value, or missing.
- Outsiders: some come from a pool, and are named twice. In four surveys of five, the degree counts
  them.

Each survey is used three times, and each time the model is told each share of faults with a chance
of one half. A survey that only just has enough matches is a lucky one, so it is weighted by one
over its chance of having enough.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import typer

from rds_core.size.calibrated.guard import too_few_matches
from rds_core.size.calibrated.model import FORMAT_VERSION, WEIGHTS, Model, predict, standardise
from rds_core.support.errors import DataUnavailable
from rds_core.support.streams import keyed_generator
from rds_field.planner.real_networks import design_terms
from rds_field.support import settings
from rds_field.support.files import replacing
from rds_papers.datasets.networks import load_network
from rds_papers.engine import store
from rds_papers.engine.cells import run_cells
from rds_papers.engine.store import code_of
from rds_papers.real_networks.fitting import Array, fit_member
from rds_papers.real_networks.left_out import FOLDER, GROUPS, path_without
from rds_papers.real_networks.simulation import LARGEST, invented_surveys, varied_surveys

_DESIGN = ["population", "mean_degree", "cap", "rate"]
_NOT_SUMMARIES = ["world", "first", "wrong", "outside", "wanted", "for_luck", "weight", *_DESIGN]
_MEASURED_ON = 400
_TELLINGS = 3  # each survey is used this often, and what it is told is drawn anew each time


def simulate(
    networks: Sequence[str], rounds: int, seed: int, worlds: int = 100, largest: int = LARGEST
) -> pd.DataFrame:
    """The training surveys. A round adds about 16,000. The fourth, sixth… have few faults."""
    tables = []
    for number in range(rounds):
        same: dict[str, Any] = {"seed": seed, "careful": number > 2 and number % 2 == 1}
        invented = same | {"worlds": worlds, "largest": largest}
        cells = [invented | {"number": 14 * number + k} for k in range(14)]
        tables.append(run_cells(invented_surveys, cells, processes=True))
        varied = same | {"worlds": worlds * 35 // 100, "number": number}
        if cells := [varied | {"network": load_network(name)} for name in networks]:
            tables.append(run_cells(varied_surveys, cells, processes=True))
    return as_users_give_them(pd.concat(tables * _TELLINGS, ignore_index=True))


def as_users_give_them(surveys: pd.DataFrame) -> pd.DataFrame:
    """The surveys with enough matches, each with what it is told, its target and its weight.

    Each share is told in half of them. Half of those are as if measured on 400 contacts.
    """
    rng, count = keyed_generator("told", len(surveys)), len(surveys)
    told: dict[str, Any] = {}
    for name, truth in (("code_error", surveys["wrong"]), ("outsiders", surveys["outside"])):
        known, measured = rng.random((2, count)) < 0.5
        share = np.where(measured, rng.binomial(_MEASURED_ON, truth) / _MEASURED_ON, truth)
        told |= {name: share * known, f"{name}_known": known}
    kept = (1 - told["code_error"]) * (1 - told["outsiders"])
    told["wanted"] = np.log(surveys["population"] / kept) - surveys["first"]

    evidence = surveys[["matches_seen", "matches_above_chance", "repeats_above_chance"]]
    passes = pd.Series([not too_few_matches(row) for row in evidence.to_dict("records")])
    told["for_luck"] = _weight_for_luck(surveys, passes)
    # Rare sizes count more. A narrow range of sizes would pull every answer towards its middle.
    band = np.log(surveys["population"].to_numpy()).clip(6, 13).round().astype(int)
    told["weight"] = told["for_luck"] / np.sqrt(np.bincount(band, told["for_luck"] * passes))[band]
    return pd.concat([surveys, pd.DataFrame(told, dtype=np.float32)], axis=1)[passes]


def _weight_for_luck(surveys: pd.DataFrame, passes: pd.Series) -> pd.Series:
    """One over the chance that a survey like this one passes the guard, up to 10.

    Where the population is large for the survey, only those with more matches than usual pass, and
    their first estimate is too low. With this weight they stand for all the others too.
    """
    seen = np.expm1(surveys["matches_seen"])
    chance = (seen - np.sinh(surveys["matches_above_chance"]) * np.sqrt(seen + 1)).clip(lower=0)
    exposure = np.exp(surveys["first"] + surveys["real_matches"])
    expected = exposure / surveys["population"] * (1 - surveys["wrong"]) * (1 - surveys["outside"])
    clearness = pd.qcut(expected / np.sqrt(expected + chance + 1), 50, duplicates="drop")
    return 1 / passes.groupby(clearness, observed=True).transform("mean").clip(lower=0.1)


def fit(surveys: pd.DataFrame, members: int, epochs: int, seed: int) -> dict[str, Array]:
    """A model whose intervals are not yet widened."""
    names = surveys.columns.drop(_NOT_SUMMARIES)
    summaries = surveys[names].to_numpy(np.float32)
    model = {"format": np.array(FORMAT_VERSION), "names": names.to_numpy(str)}
    model |= {"mean": summaries.mean(0), "spread": summaries.std(0) + 1e-6, "widening": np.ones(2)}
    inputs = np.ascontiguousarray(standardise(model, summaries))
    weight = surveys["weight"].to_numpy()
    data = inputs, surveys["wanted"].to_numpy(), (weight / weight.mean()).astype(np.float32)
    fitted = [_member(data, number, epochs, seed) for number in range(members)]
    for layer in range(3):
        model[f"weights_{layer}"] = np.array([each[2 * layer] for each in fitted], np.float16)
        model[f"bias_{layer}"] = np.array([each[2 * layer + 1] for each in fitted], np.float16)
    variances, axes = np.linalg.eigh(np.cov(inputs.T))
    model["whitening"] = (axes / np.sqrt(variances + 0.02)).astype(np.float16)
    return model


def _member(data: tuple[Array, Array, Array], number: int, epochs: int, seed: int) -> list[Array]:
    """``fit_member``, kept in the engine's store under a digest of its data."""
    folder = settings.cache_folder() / "trials"
    digest = hashlib.sha256(b"".join(part.tobytes() for part in data)).hexdigest()
    arguments = [digest, number, epochs, seed]
    key = {"function": "fit_member", "arguments": arguments, "code": code_of(fit_member)}
    with suppress(ValueError):
        return [np.array(layer, np.float32) for layer in store.load(folder, key)[0].to_pylist()]
    layers = fit_member(*data, keyed_generator(seed, "member", number), epochs=epochs)
    store.save(folder, key, pa.table({"layer": [layer.tolist() for layer in layers]}))
    return layers


def judge(model: Model, surveys: pd.DataFrame) -> pd.DataFrame:
    """The surveys with the model's prediction for each, and its ``miss``: truth less estimate."""
    found = predict(model, surveys[model["names"]].to_numpy(np.float32))
    return surveys.assign(miss=surveys["wanted"] - found.shift, **found._asdict())


def calibrate(judged: Iterable[pd.DataFrame]) -> dict[str, Array]:
    """What is learned from surveys of networks that their fit had not seen."""
    table = pd.concat(judged)
    # Each network counts alike.
    weight = table["for_luck"] / table.groupby("world")["for_luck"].transform("sum")

    def quantile(values: pd.Series, levels: Any) -> Array:
        return np.quantile(values, levels, weights=weight, method="inverted_cdf")

    # The factor on each side that would just have reached the truth; ``predict`` adds the doubt.
    doubt = (2 * table["disagreement"]) ** 2
    needed = np.sign(table["miss"]) * np.sqrt((table["miss"] ** 2 - doubt).clip(0))
    below, above = (np.sqrt(table[side] ** 2 - doubt) for side in ("below", "above"))
    return {
        "error_by_design": _error_by_design(table),
        "widening": np.array([quantile(-needed / below, 0.975), quantile(needed / above, 0.975)]),
        "strangeness_limits": quantile(table["strangeness"], [0.95, 0.995]),
    }


def _error_by_design(judged: pd.DataFrame) -> Array:
    """What the planner reads: the log of the median error as a linear function of the design.

    One row of coefficients is for ``calibrated``, and one for the first estimate.
    """
    known = (judged["code_error_known"] + judged["outsiders_known"]) / 2
    population, mean_degree, cap, rate = judged[_DESIGN].to_numpy(float).T
    design = design_terms(np.exp(judged["respondents"]), population, mean_degree, cap, rate, known)
    rows = []
    for error in (judged["miss"], judged["wanted"]):
        logs = np.log(error.abs().to_numpy(float) + 0.01)
        slopes = np.linalg.lstsq(design, logs)[0]
        slopes[0] = np.log(np.median(error.abs() / np.exp(design[:, 1:] @ slopes[1:])))
        rows.append(slopes)
    return np.array(rows)


def train(
    surveys: pd.DataFrame, groups: Mapping[str, Sequence[str]], members: int, epochs: int, seed: int
) -> dict[str | None, dict[str, Array]]:
    """A model without each group of networks and, under None, the model of all the surveys.

    A model's widening and guard come from the other groups, each judged by a fit that saw neither
    it nor the group that the model leaves out.
    """

    @cache
    def without(*left_out: str) -> dict[str, Array]:
        names = [name for group in left_out for name in groups[group]]
        return fit(surveys[~surveys["world"].isin(names)], members, epochs, seed)

    def calibrated(*left_out: str) -> dict[str, Array]:
        return without(*left_out) | calibrate(
            judge(without(*sorted([*left_out, group])), surveys[surveys["world"].isin(names)])
            for group, names in groups.items()
            if group not in left_out
        )

    return {**{group: calibrated(group) for group in groups}, None: calibrated()}


def save(model: Mapping[str, Any], path: Path) -> None:
    """Write a weights file."""
    with replacing(path) as partial:
        np.savez_compressed(partial, **model)


def main(
    out: Annotated[Path | None, typer.Option(help="A folder, in place of the package.")] = None,
    rounds: Annotated[int, typer.Option(min=1, help="Of about 16,000 surveys each.")] = 18,
    members: Annotated[int, typer.Option(min=2, help="Neural networks in a model.")] = 4,
    epochs: Annotated[int, typer.Option(min=1, help="Passes over the surveys.")] = 10,
    seed: Annotated[int, typer.Option(min=0)] = 0,
) -> None:
    """Fit the size method calibrated, and the fits that leave out each group of real networks."""
    networks = [name for names in GROUPS.values() for name in names]
    try:
        for name in networks:  # fail before the long work
            load_network(name)
    except DataUnavailable as error:
        raise SystemExit(f"Error: {error}") from None
    surveys = simulate(networks, rounds, seed)
    print(f"Fitting on {len(surveys) // _TELLINGS:,} surveys.")
    for group, model in train(surveys, GROUPS, members, epochs, seed).items():
        whole = out / WEIGHTS.name if out else WEIGHTS
        save(model, path := path_without(group, out or FOLDER) if group else whole)
        print(f"Wrote {path}")


if __name__ == "__main__":
    typer.run(main)
