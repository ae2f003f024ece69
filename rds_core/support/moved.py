"""Modules that have moved. Users' copies of older notebooks still import them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_REPRODUCTION = "rds_papers.khan2018.reproduction"
# "old.module": "new.module", or for one name that went elsewhere, "old.module:name": "new:name".
MOVED = {
    "cli.app": "rds_papers.commands.app",
    "display": "rds_core.support.display",
    "errors": "rds_core.support.errors",
    "experiments.compare": "rds_papers.comparison.experiments",
    "experiments.compare:summarise": "rds_papers.comparison.experiments:size_accuracy",
    "experiments.compare_conditions": "rds_papers.comparison.conditions",
    "experiments.gile2015": "rds_papers.gile2015.experiments",
    "experiments.gile2015:summarise": "rds_papers.gile2015.experiments:prevalence_accuracy",
    "experiments.gile2015_mykolaiv": "rds_papers.gile2015.mykolaiv",
    "experiments.handcock2014": "rds_papers.handcock2014.experiments",
    "experiments.handcock2014_prevalence": "rds_papers.handcock2014.unknown_size",
    "experiments.khan2017": "rds_papers.khan2017.experiments",
    "experiments.khan2017:summarise": "rds_papers.khan2017.experiments:estimate_percentiles",
    "experiments.match_rates": "rds_papers.khan2018.structure",
    "experiments.reproduction.as_published": "rds_papers.khan2018.reproduction.as_published",
    "experiments.reproduction.claims": "rds_papers.khan2018.reproduction.claims",
    "experiments.reproduction.readings": "rds_papers.khan2018.reproduction.readings",
    "experiments.reproduction.report": "rds_papers.khan2018.reproduction.report",
    "experiments.reproduction.report:everything": f"{_REPRODUCTION}.report:reproduction_table",
    "experiments.reproduction.report:report": f"{_REPRODUCTION}.report:reproduction_report",
    "experiments.reproduction.report:tally": f"{_REPRODUCTION}.report:verdict_counts",
    "experiments.reproduction.table1_readings": "rds_papers.khan2018.reproduction.table1_readings",
    "experiments.reproduction.verdicts": "rds_papers.khan2018.reproduction.verdicts",
    "experiments.reproduction.verdicts:compare": f"{_REPRODUCTION}.verdicts:compare_numbers",
    "experiments.summary": "rds_papers.khan2018.summary",
    "experiments.summary:summarise": "rds_papers.khan2018.summary:box_statistics",
    "experiments.sweep": "rds_papers.khan2018.experiments",
    "experiments.tables": "rds_papers.khan2018.tables",
    "experiments.trials": "rds_papers.khan2018.trials",
    "explore.estimators": "rds_papers.explorer.many_surveys",
    "explore.steps": "rds_papers.explorer.steps",
    "networks.clustered": "rds_papers.comparison.clustered",
    "networks.school": "rds_papers.handcock2014.school",
    "networks.structure": "rds_papers.khan2018.structure",
    "plots.boxes": "rds_papers.khan2018.plots.boxes",
    "plots.boxes:family_figure": "rds_papers.khan2018.plots.families:family_figure",
    "plots.brightkite": "rds_papers.khan2018.plots.brightkite",
    "plots.compare": "rds_papers.comparison.plots",
    "plots.explore": "rds_papers.explorer.plots",
    "plots.failures": "rds_papers.khan2018.plots.failures",
    "plots.gile2015": "rds_papers.gile2015.plots",
    "plots.gile2015:plot_unknown_size": "rds_papers.handcock2014.plots:plot_unknown_size",
    "plots.growth": "rds_field.plots.growth",
    "plots.handcock2014": "rds_papers.handcock2014.plots",
    "plots.hashing": "rds_papers.khan2018.plots.hashing",
    "plots.khan2017": "rds_papers.khan2017.plots",
    "plots.output": "rds_papers.output",
    "plots.plan": "rds_field.plots.plan",
    "plots.posterior": "rds_field.plots.posterior",
    "plots.prevalence_diagnostics": "rds_field.plots.prevalence_diagnostics",
    "plots.style": "rds_field.plots.style",
    "plots.trees": "rds_field.plots.trees",
    "report.growth": "rds_field.report.growth",
    "report.growth:growth": "rds_field.report.growth:size_by_respondents",
    "settings": "rds_field.support.settings",
    "size.false_matches": "rds_papers.khan2017",
    "tables": "rds_papers.text_tables",
    "workshop.lesson": "rds_papers.workshop.lesson",
    "workshop.mystery": "rds_papers.workshop.mystery",
}


class _Finder:
    """Lets ``import`` find the old modules, and the old packages above them."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        package, _, old = name.partition(".")
        if package != "rds_core" or old in ("", "networks", "size"):  # these are still here
            return None
        moved = any(f"{key}.".startswith((f"{old}.", f"{old}:")) for key in MOVED)
        return ModuleSpec(name, self, is_package=True) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("rds_core.")

        def find(name: str) -> Any:
            if f"{old}:{name}" in MOVED:
                return resolve_name(MOVED[f"{old}:{name}"])
            if old not in MOVED or name.startswith("__"):
                raise AttributeError(f"{module.__name__} has no attribute {name!r}")
            return getattr(import_module(MOVED[old]), name)

        vars(module)["__getattr__"] = find


def serve() -> None:
    """Make the old names importable. They come before any empty folder that an update left."""
    sys.meta_path.insert(0, _Finder())
