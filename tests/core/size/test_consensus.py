"""``combine_sizes``: against the closed form and a plain sampler, and what it does at the edges."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rds_core as rds
from rds_core.size.consensus.model import TAU_SCALE, Evidence, fit
from rds_core.size.consensus.recommend import with_consensus
from rds_core.size_estimate import refusals
from rds_core.support.notes import Note

CODES, CLINIC, MAPPING = (11_840, 6000, 23_000), (7071, 3900, 14_300), (2600, 1800, 3900)


def numbers(size):
    return [size.lower, size.estimate, size.upper]


def note(size, kind):
    return next((x for x in (*size.warnings, *size.explanation) if x.kind == kind), None)


def around(size, factor=1.5):
    return size, size / factor, size * factor


@pytest.mark.parametrize("confidence", [(1, 1, 1), (1, 0.8, 0.25)])
def test_without_biases_it_is_the_mean_by_inverse_variance(confidence):
    centre, spread = np.log([9000, 5000, 2600]), np.array([0.3, 0.2, 0.1])
    precision = (np.array(confidence) / spread) ** 2
    expected = stats.norm(np.average(centre, weights=precision), precision.sum() ** -0.5)
    found = fit(list(map(Evidence, centre, spread, confidence)), tau_scale=0)
    shares = [0.025, 0.25, 0.5, 0.975]
    assert found.sizes_at(shares) == pytest.approx(np.exp(expected.ppf(shares)), rel=1e-3)
    assert found.weights == pytest.approx(precision / precision.sum())


def sampled(sizes, confidence=None, prior=None, at_least=1, at_most=1e12):
    """The manual's model by Metropolis' rule: the quantiles of the size, and the weights."""
    rng, chains = np.random.default_rng(1), 4000
    confidence = confidence or [1] * len(sizes)

    def variance(size, c, tau):
        return (
            math.inf if size[2] is None else (math.log(size[2] / size[1]) / 3.92 / c) ** 2 + tau**2
        )

    def normal(size, theta, variance):
        return -np.log(variance) / 2 - (math.log(size[0]) - theta) ** 2 / variance / 2

    def log_density(theta, log_tau):
        tau = np.exp(log_tau)
        total = stats.t.logpdf(tau, 3, scale=TAU_SCALE) + log_tau
        for size, c in zip(sizes, confidence, strict=True):
            if size[2] is None:
                total += stats.norm.logcdf(theta, math.log(size[1]), tau / c)
            else:
                total += normal(size, theta, variance(size, c, tau))
        if prior:
            total += normal(prior, theta, variance(prior, 1, 0))
        return np.where((math.log(at_least) < theta) & (theta < math.log(at_most)), total, -np.inf)

    state = np.array([[math.log(6000)], [-1.0]]).repeat(chains, axis=1)
    density, kept = log_density(*state), []
    for step in range(300):
        proposed = state + rng.normal(size=state.shape) * rng.choice([0.2, 0.7, 2], state.shape)
        new = log_density(*proposed)
        moves = np.log(rng.random(chains)) < new - density
        state, density = np.where(moves, proposed, state), np.where(moves, new, density)
        if step >= 100:
            kept.append(state)
    theta, log_tau = np.hstack(kept)
    pairs = zip(sizes, confidence, strict=True)
    precision = [np.ones_like(theta) / variance(*pair, np.exp(log_tau)) for pair in pairs]
    precision += [np.ones_like(theta) / variance(prior, 1, 0)] if prior else []
    weights = (precision / np.sum(precision, axis=0)).mean(axis=1)
    return np.exp(np.quantile(theta, [0.025, 0.5, 0.975])), weights


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([CODES, CLINIC, MAPPING], {}),
        ([CODES, CLINIC, MAPPING], {"confidence": [1, 0.7, 0.2]}),
        ([CODES, MAPPING], {"prior": (4000, 2500, 6400)}),
        ([CODES, CLINIC], {"at_least": 5500, "at_most": 9000}),
        ([MAPPING, CLINIC, (None, 6000, None)], {"confidence": [1, 1, 0.4]}),
        ([around(1000, 1.1), around(10_000, 1.1)], {}),
    ],
)
def test_a_plain_sampler_of_the_same_model_agrees(sizes, options):
    found = rds.combine_sizes(sizes, **options)
    quantiles, weights = sampled(sizes, **options)
    assert found.method == "consensus"
    assert numbers(found) == pytest.approx(quantiles, rel=0.03)
    assert [source.weight for source in found.sources] == pytest.approx(weights, abs=0.005)
    assert np.quantile(found.draws, [0.025, 0.5, 0.975]) == pytest.approx(numbers(found), rel=0.01)


SIZES = st.builds(around, st.floats(1e3, 1e6), st.floats(1.001, 5))


@given(st.lists(SIZES, min_size=2, max_size=5), st.floats(1, 100))
def test_it_lies_among_its_sources_whatever_their_order_and_unit(sizes, unit):
    found = rds.combine_sizes(sizes)
    estimates = [size[0] for size in sizes]
    assert 0.995 * min(estimates) < found.estimate < 1.005 * max(estimates)
    assert found.lower < found.estimate < found.upper
    assert sum(source.weight for source in found.sources) == pytest.approx(1)
    other = rds.combine_sizes([np.array(size) * unit for size in sizes[::-1]])
    assert other.estimate / unit == pytest.approx(found.estimate, rel=0.02)
    for k, source in enumerate(found.sources):
        assert numbers(source.without) == numbers(rds.combine_sizes(sizes[:k] + sizes[k + 1 :]))


@pytest.mark.parametrize("factor", [3, 10, 1000])
def test_the_interval_of_two_far_sources_reaches_both(factor):
    found = rds.combine_sizes([around(1e4, 1.1), around(1e4 * factor, 1.1)])
    assert found.lower < 1e4 and 1e4 * factor < found.upper


def test_a_source_without_an_upper_end_is_only_a_lower_bound():
    found = rds.combine_sizes([MAPPING, (50_000, 3000, None)])
    for same in ((None, 3000, None), (4000, 3000, math.inf), (math.nan, 3000, pd.NA)):
        assert numbers(rds.combine_sizes([MAPPING, same])) == numbers(found)
    assert 3000 < found.estimate < 5000
    assert [source.weight for source in found.sources] == pytest.approx([1, 0])
    assert found.sources[0].without is None and "a bound" in str(found)
    assert note(found, "source_is_a_bound").figures["bound"] == 3000

    bounds = rds.combine_sizes([(None, 900, None), (5000, 1200, None)])
    assert numbers(bounds) == [1200, None, None] and "no source has an interval" in bounds.failure


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        ((90_000, None, None), "no 95% interval"),
        ((90_000, 0, 100_000), "no 95% interval"),
        ((90_000, 90_000, 90_000), "no 95% interval"),
        (rds.SizeEstimate(method="n3", estimate=None, failure="no matches"), "no matches"),
        (
            rds.SizeEstimate(
                method="n3", estimate=90, lower=80, upper=100, warnings=(Note("preprint"),)
            ),
            "should not be used",
        ),
    ],
)
def test_what_cannot_be_weighed_is_left_out_and_named(size, reason):
    found = rds.combine_sizes({"A": CLINIC, "B": size, "C": MAPPING})
    assert numbers(found) == numbers(rds.combine_sizes([CLINIC, MAPPING]))
    assert [source.size.name for source in found.sources] == ["A", "C"]
    assert note(found, "source_left_out").startswith("“B” is not part") and reason in str(found)


def test_sources_disagree_when_their_gap_is_beyond_their_two_margins():
    # Two margins of a factor 1.5 allow a factor of 1.5 ** √2 = 1.774.
    assert not note(rds.combine_sizes([around(1000), around(1770)]), "sources_disagree")
    found = rds.combine_sizes({"B": around(1780), "A": around(1000)}, [0.1, 0.1])
    assert found.warnings[0].figures["names"] == ("“A”", "“B”")
    assert found.warnings[0].figures["factor"] == pytest.approx(1.78)
    assert str(found).splitlines()[4].startswith("- Some sources of the size disagree")

    # Only the margins that face each other count.
    assert not note(rds.combine_sizes([(1000, 990, 2500), (2000, 1900, 2010)]), "sources_disagree")
    assert note(rds.combine_sizes([(1000, 300, 1100), (1300, 1200, 5000)]), "sources_disagree")


def test_only_those_that_disagree_are_named():
    found = rds.combine_sizes({"A": around(1000), "B": around(2000, 4), "C": around(4000)})
    assert note(found, "sources_disagree").figures["names"] == ("“A”", "“C”")
    many = [around(1000), around(2300), *[around(1500, 9)] * 8]  # the first two do not overlap
    assert note(rds.combine_sizes(many), "sources_disagree").figures["factor"] == pytest.approx(2.3)
    for options, names in (
        ({"at_least": 4000}, ("“A”", "at_least")),
        ({"at_most": 1700}, ("at_most", "“A”")),
        ({"prior": around(100)}, ("prior", "“A”")),
    ):
        assert rds.combine_sizes({"A": MAPPING}, **options).warnings[0].figures["names"] == names
    above = rds.combine_sizes({"A": MAPPING, "B": (None, 4000, None)})
    assert above.warnings[0].figures["names"] == ("“A”", "“B”")


@pytest.mark.parametrize("sources", [2, 4])
def test_sound_sources_raise_a_false_alarm_in_about_one_study_of_twenty(sources):
    rng = np.random.default_rng(sources)
    studies = 5000 * rng.lognormal(0, math.log(1.5) / 1.96, (300, sources))
    found = [rds.combine_sizes(list(map(around, study))) for study in studies]
    assert 0.02 < np.mean([bool(note(each, "sources_disagree")) for each in found]) < 0.08


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sizes": []}, "needs a list"),
        ({"sizes": rds.SizeEstimate(method="n3", estimate=900)}, "needs a list"),
        ({"sizes": MAPPING}, '"source 1" must be a result of estimate_size, or'),
        ({"sizes": [CLINIC, (1800, 2600, 3900)]}, '"source 2" must lie between'),
        ({"sizes": [("2600", 1800, 3900)]}, "must be a number"),
        ({"sizes": [(2600, -1, 3900)]}, "at least 0"),
        ({"confidence": [1]}, "one number for each of the 2"),
        ({"confidence": 0.5}, "one number for each of the 2"),
        ({"confidence": [1, 50]}, "write 0.5 for 50%"),
        ({"confidence": [1, 0]}, "above 0"),
        ({"confidence": {"Clinic": 1}}, 'names "Clinic"'),
        ({"sizes": pd.Series([CLINIC, MAPPING], index=["A", "A"])}, "the same name"),
        ({"at_least": math.inf}, "must be a number"),
        ({"at_most": np.ones(2)}, "must be a number"),
        ({"prior": 5000}, '"prior" must be'),
        ({"prior": (5000, None, None)}, "a range around it"),
        ({"at_least": 5000, "at_most": 4000}, "above 5,000"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    with pytest.raises(rds.InputError, match=words):
        rds.combine_sizes(**{"sizes": [CLINIC, MAPPING]} | arguments)


@pytest.fixture(scope="module")
def survey():
    town = rds.random_network("exponential", 3000, 8, rng=1)
    survey = rds.recruit(town, 400, rng=1).anonymize(32_000, rng=1)
    survey.data["clinic"] = np.random.default_rng(1).random(400) < 0.2
    survey.data["leaflet"] = np.random.default_rng(2).random(400) < 0.9
    return survey


@pytest.fixture(scope="module")
def size(survey):
    return rds.estimate_size(survey, count=600, outcome="clinic", bootstrap=200, rng=1)


def test_a_count_beside_the_codes_is_combined_with_one_estimate_from_them(survey, size):
    alone = rds.estimate_size(survey, bootstrap=200, rng=1)
    assert list(size) == [*alone, "multiplier", "consensus"]
    assert numbers(size["calibrated"]) == numbers(alone.recommended)
    by_hand = rds.combine_sizes([alone, size["multiplier"]])
    assert numbers(size.recommended) == numbers(by_hand)
    assert [x.size.method for x in size.recommended.sources] == ["calibrated", "multiplier"]
    assert note(size, "combined") and not note(size, "recommended")
    record = json.loads(json.dumps(size.to_dict(), allow_nan=False))["estimates"][-1]
    assert record["sources"][1]["without"]["upper"] == by_hand.sources[1].without.upper
    assert record["sources"][0]["weight"] == by_hand.sources[0].weight

    named = rds.estimate_size(
        survey, ["n2_psi", "n3_psi", "multiplier"], count=600, outcome="clinic"
    )
    assert [x.size.method for x in named.recommended.sources] == ["n3_psi", "multiplier"]


def test_the_same_data_cannot_count_twice(size):
    for sizes, words in (
        ([size["calibrated"], size["n3_psi"]], "calibrated and n3_psi both rest on the matches"),
        ([size["multiplier"]] * 2, 'both rest on the share with "clinic='),
        ([size, MAPPING], "a consensus already"),
    ):
        with pytest.raises(rds.InputError, match=words):
            rds.combine_sizes(sizes)


def test_no_value_is_below_the_people_seen_or_a_count(survey, size):
    low = [around(300, 1.2), around(320, 1.2)]
    seen = len({*survey.code, *survey.contact_codes})
    counted = rds.estimate_size(survey, "multiplier", count=2700, outcome="leaflet", rng=1)
    for source, floor in ((size["n3_psi"], seen), (size["calibrated"], seen), (counted, 2700)):
        found = rds.combine_sizes([source, *low])
        assert floor <= found.draws.min() < 1.01 * floor
        assert numbers(found.sources[0].without) == numbers(rds.combine_sizes(low))
        assert all(each.without.lower > floor for each in found.sources[1:])
        raised = note(found, "raised_by_a_floor").figures
        free = rds.combine_sizes([(source.estimate, source.lower, source.upper), *low])
        assert (raised["name"], raised["floor"]) == (source.method, floor)
        assert [raised[name] for name in ("lower", "size", "upper")] == numbers(free)
        assert raised["gravity"] == (1 if source is counted else 2)
    assert not note(
        rds.combine_sizes([size["calibrated"], CLINIC], [0.2, 1], prior=CLINIC), "raised_by_a_floor"
    )

    without_interval = rds.estimate_size(survey, bootstrap=0)
    found = rds.combine_sizes([without_interval, *low])
    assert found.draws.min() >= seen
    assert note(found, "raised_by_a_floor").figures["name"] == "calibrated"


def test_a_floor_that_moves_only_the_lower_end_is_told_too(survey):
    counted = rds.estimate_size(survey, "multiplier", count=2700, outcome="leaflet", rng=1)
    found = rds.combine_sizes([counted, around(3500), around(3600)], [0.05, 1, 1])
    raised = note(found, "raised_by_a_floor").figures
    assert found.estimate < 1.1 * raised["size"] and raised["lower"] < 2500


def test_a_count_that_is_left_out_sets_no_floor(survey):
    nobody = replace(survey, data=survey.data.assign(van="no"))
    for outcome in ("van", "van=yes"):
        van = rds.estimate_size(nobody, "multiplier", count=12_000, outcome=outcome)
        found = rds.combine_sizes([CLINIC, MAPPING, van])
        assert numbers(found) == numbers(rds.combine_sizes([CLINIC, MAPPING]))
        assert "nobody with a degree answered yes" in note(found, "source_left_out")
        assert (
            rds.combine_sizes([CLINIC, van], at_most=11_000).warnings[0].kind == "source_left_out"
        )


def test_it_keeps_the_facts_of_the_codes_and_follows_their_faults(survey):
    unsure = replace(survey, code_error=None, outsiders=None)
    size = rds.estimate_size(unsure, count=600, outcome="clinic", outsiders=0.1, rng=1)
    best, codes = size.recommended, size["calibrated"]
    assert (best.matches, best.faults) == (codes.matches, {"outsiders": 0.1})
    assert [each.method for each in size.ranked[:4]] == [
        "consensus", "calibrated", "multiplier", "n3_psi",
    ]  # fmt: skip
    assert len(best.sensitivity) == 9
    for shares, alone in codes.sensitivity.items():
        moved = np.array([codes.estimate, codes.lower, codes.upper]) * alone / codes.estimate
        expected = rds.combine_sizes([moved, size["multiplier"]], at_least=codes._fewest)
        assert best.sensitivity[shares] == pytest.approx(expected.estimate)


def test_a_warning_against_the_whole_survey_is_against_its_consensus(survey):
    mixed = Note("other", text="Two towns.", gravity=0)
    own = rds.estimate_size(replace(survey, warnings=(mixed,)), bootstrap=50)
    outside = rds.combine_sizes([CLINIC, MAPPING]).sources
    assert refusals(with_consensus(survey, own, outside).recommended) == [mixed]


def test_names_are_never_read_by_position():
    sizes = {2023: MAPPING, 2025: (9000, 8000, 10_000)}
    expected = numbers(rds.combine_sizes(list(sizes.values()), [1, 0.1]))
    for confidence in ({2025: 0.1}, pd.Series({2025: 0.1, 2023: 1})):
        assert numbers(rds.combine_sizes(sizes, confidence, at_most=math.inf)) == expected


def test_a_narrow_prior_far_from_the_sources_is_still_resolved():
    found = rds.combine_sizes([(2600, 2590, 2610)], prior=(90_000, 88_000, 92_000))
    assert numbers(found) == pytest.approx([88_000, 90_000, 92_000], rel=0.002)


def test_the_guess_of_sspse_has_no_part_in_it(survey):
    low, high = (rds.estimate_size(survey, "sspse", prior_median=x, rng=1) for x in (450, 800))
    assert high.estimate > 1.1 * low.estimate
    first, second = (rds.combine_sizes([each, MAPPING]) for each in (low, high))
    assert numbers(first) == numbers(second) and first.sources[0].weight == 0

    # Bayes' rule backwards gives the likelihood, which at the bound is 1.92 below its top.
    posterior = rds.estimate_size(survey, "sspse", prior="flat", max_population=10**7).posterior
    logs = np.log(posterior.mass / posterior.prior.mass + 1e-300)
    bound = posterior.prior.sizes[logs > logs.max() - 1.92][0]
    assert note(first, "guess_taken_out").figures["bound"] == pytest.approx(bound, rel=0.02)


def test_a_bound_that_the_only_interval_meets_changes_nothing(survey, size):
    both = rds.estimate_size(
        survey, ["calibrated", "sspse"], prior_median=700, bootstrap=200, rng=1
    )
    assert numbers(both.recommended) == numbers(size["calibrated"]) and note(both, "not_combined")
    points = rds.estimate_size(survey, count=600, outcome="clinic", bootstrap=0)
    assert points.recommended.method == "calibrated" and note(points, "not_combined")


def test_a_count_below_the_bound_of_the_codes_does_not_stand_alone(survey):
    one_tree = replace(survey, recruiter=np.arange(400) - 1)
    bound = rds.estimate_size(one_tree, rng=1).recommended
    assert bound.estimate is None and bound.lower > 1000
    high, low = (
        rds.estimate_size(one_tree, count=count, outcome="clinic", rng=1) for count in (2000, 120)
    )
    assert (high.recommended.method, low.recommended.method) == ("multiplier", "consensus")
    assert low["multiplier"].upper < bound.lower < low.recommended.lower
    assert low.warnings[0].kind == "sources_disagree"


def test_a_fault_of_a_source_is_a_fault_of_the_consensus(size):
    apart = Note("trees_apart", within=9, methods=("calibrated",))
    of_another = Note("one_tree", methods=("n2_psi",))
    codes = replace(size["calibrated"], warnings=(*size["calibrated"].warnings, apart, of_another))
    found = rds.combine_sizes([codes, MAPPING])
    assert {x.kind for x in found.warnings if x.holds_for("consensus") and x.gravity < 2} == {
        "trees_apart",
        "consensus_assumes",
    }
