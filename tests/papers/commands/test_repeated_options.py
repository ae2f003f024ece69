"""An option that takes several values in one command loses none in another."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import pytest
import typer.main

from rds_core import InputError
from rds_papers.commands.app import app
from rds_papers.commands.repeated_options import Commands

TWO_COUNTS = Path(__file__).with_name("two_counts.csv")
MULTIPLIER = ["size", TWO_COUNTS, "--method", "multiplier", "--count", 1494]


def single_here_and_several_elsewhere():
    commands = typer.main.get_command(app).commands
    options = [(name, each) for name in commands for each in commands[name].params]
    several = {flag for _, each in options if each.multiple for flag in each.opts}
    single = [(name, flag) for name, each in options if not each.multiple for flag in each.opts]
    return [(name, flag) for name, flag in single if flag in several]


def test_the_known_cases_are_among_those_tried():
    known = {("size", "--outcome"), ("code", "--method")}
    known |= {("simulate", "--population"), ("plan", "--population")}
    assert known <= set(single_here_and_several_elsewhere())


@pytest.mark.parametrize(("command", "flag"), single_here_and_several_elsewhere())
@pytest.mark.parametrize("typed", ["{0} 500 {0} 600", "{0}=500 {0} 600", "{0}=500 {0}=600"])
def test_two_values_are_refused(cli, command, flag, typed):
    run = cli(command, *typed.format(flag).split())
    assert (run.returncode, run.stdout) == (2, "")
    assert f'{command} takes only one {flag}, but was given 2: "500", "600".' in run.stderr


def test_one_count_is_not_divided_by_the_share_of_another(cli):
    run = cli(*MULTIPLIER, "--outcome", "clinic", "--outcome", "keyring")
    assert (run.returncode, run.stdout) == (2, "")
    assert '"clinic", "keyring". Run the command once for each.' in run.stderr


def test_the_same_value_twice_is_one_value(cli):
    table = pd.read_csv(TWO_COUNTS)
    weights = 1 / table["degree"]
    size = 1494 * weights.sum() / weights[table["clinic"] == "yes"].sum()
    run = cli(*MULTIPLIER, "--outcome", "clinic", "--outcome=clinic")
    assert run.returncode == 0
    assert f"{size:,.0f}" in run.stdout


def test_of_other_options_the_last_value_counts(cli):
    clinic = [*MULTIPLIER, "--outcome", "clinic"]
    twice = cli(*clinic, "--seed", 1, "--seed", 2)
    assert (twice.returncode, twice.stdout) == (0, cli(*clinic, "--seed", 2).stdout)


def test_help_and_other_faults_are_still_shown(cli):
    assert cli("size", "--outcome", "a", "--outcome", "b", "--help").returncode == 0
    assert "requires an argument" in cli("size", "--outcome", "a", "--outcome").stderr


@pytest.fixture
def one():
    """Run the command that takes one --tag, of two invented ones, and give that tag."""
    invented = typer.Typer(cls=Commands)

    @invented.command()
    def many(tag: Annotated[list[str], typer.Option()]):
        pass

    @invented.command()
    def one(
        tag: Annotated[str, typer.Option("-t", "--tag")],
        title: str = "",
        rest: Annotated[list[str] | None, typer.Argument()] = None,
    ):
        return tag

    return lambda typed: invented(["one", *typed.split()], standalone_mode=False)


@pytest.mark.parametrize("typed", ["-t a -t b", "-ta --tag=b", "--tag a x -t b --tag a"])
def test_a_new_command_and_its_short_flags_need_no_list(one, typed):
    with pytest.raises(InputError, match='only one --tag, but was given 2: "a", "b"'):
        one(typed)


@pytest.mark.parametrize("typed", ["--tag a -- --tag b", "--tag a --title --tag b"])
def test_what_only_looks_like_the_flag_does_not_count(one, typed):
    assert one(typed) == "a"
