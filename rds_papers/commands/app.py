"""The ``rds-core`` command. Each command imports what it needs when it runs, so help is quick."""

import io
import sys
from typing import Annotated, Any

import typer

from rds_core.support.errors import DataUnavailable, InputError
from rds_core.support.options import FrontEnd, front_end
from rds_field.commands.check import check
from rds_field.commands.code import code
from rds_field.commands.form import form
from rds_field.commands.plan import plan
from rds_field.commands.prevalence import prevalence
from rds_field.commands.report import report
from rds_field.commands.size import size
from rds_field.commands.template import template
from rds_papers.commands.lab import lab
from rds_papers.commands.repeated_options import Commands
from rds_papers.commands.reproduce import reproduce
from rds_papers.commands.simulate import simulate
from rds_papers.commands.site import site
from rds_papers.commands.teach import explore, slides

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command(context_settings={"ignore_unknown_options": True})(reproduce)
app.command()(lab)
app.command()(form)
app.command()(explore)
app.command()(slides)
app.command()(site)
app.command()(simulate)
app.command()(template)
app.command()(check)
app.command()(size)
app.command()(prevalence)
app.command()(report)
app.command()(code)
app.command()(plan)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"rds-core {version('rds-core')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Size and prevalence of hidden populations from respondent-driven samples."""


def flags_of(command: Any) -> FrontEnd:
    """How messages name the options of one command."""
    flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
    return FrontEnd({flag[2:].replace("-", "_"): flag for flag in flags})


def main() -> None:
    """Run a command. Exit with 0 when done, 1 when a run failed, 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page has no ψ
            stream.reconfigure(errors="backslashreplace")
    commands: Any = typer.main.get_command(app)
    chosen = commands.commands.get("".join(sys.argv[1:2]), commands)
    with front_end(flags_of(chosen)):
        try:
            commands(prog_name="rds-core", windows_expand_args=False)  # "friend*" names columns
        except (InputError, DataUnavailable, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
