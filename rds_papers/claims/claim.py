"""A paper's claim, its test, and the rule that turns the test's outcome into a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from rds_papers.claims.saved import Saved


class Verdict(StrEnum):
    """The verdicts, in the order in which ``Claim.judge`` tries them."""

    HOLDS = "holds"
    MISPRINT = "misprint"
    NARROWER = "narrower"
    NOT_REPRODUCED = "not reproduced"
    FALSE = "false"
    NOT_TESTED = "not tested"
    NO_CLAIM = "no claim"


MEANINGS = {
    Verdict.HOLDS: "It passes its test as printed.",
    Verdict.MISPRINT: "It fails, but passes once a symbol, a label or a number is corrected.",
    Verdict.NARROWER: "It fails, but passes under a narrower condition than is printed.",
    Verdict.NOT_REPRODUCED: "It fails, but we had to choose something that the paper leaves open. "
    "The difference may come from our reading.",
    Verdict.FALSE: "It fails, and the paper states everything that the test needs.",
    Verdict.NOT_TESTED: "We do not have the data that a test needs.",
    Verdict.NO_CLAIM: "It defines or illustrates something, and cannot be true or false.",
}


@dataclass(frozen=True)
class Evidence:
    """What a test found.

    ``figures`` gives the numbers in words. ``holds`` is the outcome as printed. ``if_corrected``
    and ``if_narrowed`` are the outcomes of the second test that the claim's rule names, if any.
    """

    figures: str
    holds: bool = False
    if_corrected: bool = False
    if_narrowed: bool = False


Test = Callable[[Saved], Evidence]


@dataclass(frozen=True)
class Claim:
    """One statement of a paper, in our words.

    ``rule`` says in words what ``test`` computes. ``we_chose`` names what the paper leaves open.
    The rule may end with one correction, or one narrower condition, for a second test.
    A claim that we cannot test has a ``fixed`` verdict, and its ``rule`` gives the reason. Its
    ``test``, if it has one, only describes a simulation that stands in for the real data.
    """

    name: str
    paper: str
    source: str
    says: str
    rule: str
    notebook: str = ""
    test: Test | None = None
    we_chose: str = ""
    fixed: Verdict | None = None

    @property
    def stated_rule(self) -> str:
        """The rule with its label. A reason for having no test needs none."""
        return self.rule if self.fixed else f"Rule to pass: {self.rule}"

    def judge(self, saved: Saved) -> "Judgement":
        """Run the test on a notebook's saved tables, and give the verdict."""
        found = self.test(saved) if self.test else Evidence("")
        if self.fixed:
            verdict = self.fixed
        elif found.holds:
            verdict = Verdict.HOLDS
        elif found.if_corrected:
            verdict = Verdict.MISPRINT
        elif found.if_narrowed:
            verdict = Verdict.NARROWER
        elif self.we_chose:
            verdict = Verdict.NOT_REPRODUCED
        else:
            verdict = Verdict.FALSE
        return Judgement(self, verdict, " ".join(found.figures.split()))


@dataclass(frozen=True)
class Judgement:
    """A claim with its verdict, and the figures on which that rests."""

    claim: Claim
    verdict: Verdict
    figures: str

    @property
    def found(self) -> str:
        """The figures and, if the claim does not hold, our choice that may be the reason."""
        if self.claim.we_chose and self.verdict != Verdict.HOLDS:
            return f"{self.figures} We chose {self.claim.we_chose}."
        return self.figures

    @property
    def evidence(self) -> str:
        """The rule first, and then what was found."""
        found = self.figures if self.claim.fixed else f"Found: {self.found}"
        return f"{self.claim.stated_rule} {found}".strip()


class Claims(list[Claim]):
    """The claims of one paper, in the order in which a file states them."""

    def __init__(self, paper: str) -> None:
        self.paper = paper

    def tested(
        self, source: str, notebook: str, *, says: str, rule: str, we_chose: str = ""
    ) -> Callable[[Test], Test]:
        """State a claim and its rule, above the function that is its test."""

        def add(test: Test) -> Test:
            claim = Claim(test.__name__, self.paper, source, says, rule, notebook, test, we_chose)
            self.append(claim)
            return test

        return add

    def not_public(
        self, source: str, notebook: str, *, says: str, reason: str
    ) -> Callable[[Test], Test]:
        """State a claim whose data we lack, above a function that describes a simulation of it."""

        def add(test: Test) -> Test:
            name, fixed = test.__name__, Verdict.NOT_TESTED
            self.append(Claim(name, self.paper, source, says, reason, notebook, test, fixed=fixed))
            return test

        return add

    def without_test(
        self, verdict: Verdict, source: str, notebook: str = "", *, says: str, reason: str
    ) -> None:
        """Give the reason why a part of the paper has no test."""
        self.append(Claim(source, self.paper, source, says, reason, notebook, fixed=verdict))
