"""A run is partial if data could not be had, whatever its messages say."""

import json
from pathlib import Path

import pytest

# As in the released notebook your_experiment.
GOES_ON = """
import rds_core as rds
from rds_papers.output import tell
from rds_papers.real_networks import load_network

try:
    load_network("email_university")
except rds.DataUnavailable as reason:
    {}
"""
RELEASED_MESSAGE = 'tell(f"The network was skipped. {reason}")'


def statuses():
    return json.loads(Path("figures/run.json").read_text(encoding="utf-8"))["last_run"]


@pytest.mark.parametrize("answer", [RELEASED_MESSAGE, "pass"], ids=["released", "silent"])
def test_only_the_notebook_that_lacked_data_is_partial(cli, notebooks, monkeypatch, answer):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    notebooks("fig1", GOES_ON.format(answer))
    notebooks("fig2", "pass")
    run = cli("reproduce", "fig1", "fig2")
    assert statuses() == {"fig1": "partial", "fig2": "done"}
    assert "The Email_university data are not available" in run.stdout


def test_a_word_in_a_message_does_not_make_a_run_partial(cli, notebooks):
    notebooks("fig1", "from rds_papers.output import tell\ntell('Nobody skipped a question.')")
    run = cli("reproduce", "fig1")
    assert statuses() == {"fig1": "done"}
    assert "Nobody skipped a question." in run.stdout
