"""``rds-core reproduce``"""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rds_core.support.errors import InputError, whole_number

if TYPE_CHECKING:
    from rds_papers.runner.notebooks import Notebook


def reproduce(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[TARGET]... [-p NAME VALUE]...")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Few trials, labelled so.")] = False,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seed of all trials.")] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Cores; all by default.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write.")] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where trials are kept.")
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Never download.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask scheduler.")
    ] = None,
) -> None:
    """Regenerate figures and tables by running their notebooks.

    The default targets are method, theory, fig1 to fig8, table1, table2, brightkite and
    reproduction. The others are khan2017, handcock2014, gile2015, compare, real_networks and all.

    The target article gives the verdict on all four papers. It writes claims.csv and
    replication.pdf from the results that are already there.

    -p NAME VALUE sets a notebook parameter, as in -p populations 5000,10000 or -p seeds 2,7,20.

    Output goes to figures/, or to output/ with --quick or any changed parameter or seed.
    """
    from rds_papers.runner.notebooks import ARTICLE, Notebook, parameters_for, select

    targets, overrides = _split(arguments or [])
    if seed is not None:
        overrides["seed"] = str(whole_number("--seed", seed, 0))
    notebooks = select(targets)
    if ARTICLE in targets:
        _check_for_article(quick, overrides, notebooks)
    parameters = parameters_for(notebooks, overrides, quick)
    out = out or Path(
        "output" if quick or any(map(Notebook.changed_by, notebooks, parameters)) else "figures"
    )
    if scheduler:
        from rds_papers.engine.cluster import connect

        connect(scheduler).close()
    chosen = {
        "RDS_CORE_JOBS": jobs is not None and whole_number("--jobs", jobs),
        "RDS_CORE_CACHE": cache,
        "RDS_CORE_OFFLINE": int(offline),
        "RDS_CORE_SCHEDULER": scheduler,
    }
    variables = {name: str(value) for name, value in chosen.items() if value}
    variables["RDS_CORE_QUICK"] = str(int(quick))

    if notebooks:
        _run(notebooks, parameters, out, variables, quick)
    if ARTICLE in targets:
        from rds_papers.article.build import write_article

        print("Wrote {} and {}".format(*write_article(out)))


def _check_for_article(quick: bool, overrides: dict[str, str], notebooks: list["Notebook"]) -> None:
    """Fail now, and not after a long run, if the article could not be made from it."""
    from rds_papers.article.build import check_typst

    if quick or set(overrides) - {"seed"}:
        raise InputError(
            "The article needs the papers' own settings and all of their trials. "
            "Leave out --quick and -p."
        )
    if overrides and not notebooks:
        raise InputError("The article only reads saved results, so it takes no seed.")
    check_typst()


def _run(
    notebooks: list["Notebook"],
    parameters: list[dict[str, Any]],
    out: Path,
    variables: dict[str, str],
    quick: bool,
) -> None:
    """Run the notebooks and say how each ended. Exit if one failed."""
    from rds_papers.runner.notebooks import STAND_IN
    from rds_papers.runner.records import write_records
    from rds_papers.runner.run import run_notebooks

    start = time.perf_counter()
    try:
        outcomes = run_notebooks(notebooks, parameters, out, variables, mend_links=True)
    except KeyboardInterrupt:
        print("Stopped. Finished trials are stored; run again to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    seconds = time.perf_counter() - start
    write_records(out, outcomes, quick, seconds)
    for each in outcomes:
        line = f"{each.status:9}{each.notebook.name:31}{each.seconds:6.1f} s  {each.reason}"
        print(line.rstrip() + "\n    Its earlier results are kept." * each.kept_earlier)
    done = sum(each.status == "done" for each in outcomes)
    print(f"{done} of {len(outcomes)} notebooks done in {seconds:.0f} s. See {out / 'README.md'}")
    if stand_ins := sum(each.status == "stand-in" for each in outcomes):
        print(
            f"{stand_ins} more ran on a simulated stand-in for Brightkite. The files whose names "
            f'end in "{STAND_IN}" are not the paper\'s results, and replace none.'
        )
    failed = [each for each in outcomes if each.status == "failed"]
    if copies := [str(each.copy) for each in failed if not each.bad_input]:
        print("To see what failed, open:", *copies, sep="\n    ", file=sys.stderr)
        raise typer.Exit(1)
    if failed:
        raise typer.Exit(2)


def _split(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    """Take the ``-p NAME VALUE`` triples, which typer cannot parse, out of the targets."""
    targets, overrides, words = [], {}, iter(arguments)
    for word in words:
        if word == "-p":
            name, value = next(words, None), next(words, None)
            if name is None or value is None:
                raise InputError("-p needs a name and a value, as in: -p graphs 10")
            overrides[name] = value
        elif word.startswith("-"):
            raise InputError(f"No such option: {word}. See rds-core reproduce --help.")
        else:
            targets.append(word)
    return targets, overrides
