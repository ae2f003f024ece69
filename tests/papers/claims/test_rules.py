"""Every rule can give another verdict, and changes at the limit that its words state."""

import pytest

from rds_papers.claims import gile2015, khan2018_printed, khan2018_theory
from rds_papers.claims.catalogue import CLAIMS
from rds_papers.claims.saved import Saved, printed

BY_NAME = {claim.name: claim for claim in CLAIMS}
HOLDS, MISPRINT, NARROWER, UNSURE, FALSE = (
    "holds", "misprint", "narrower", "not reproduced", "false",
)  # fmt: skip
FITS, LIMITS, MEASURED = "reproduction_fits", "theory/limits", "theory/measured"
K17, H14, G15 = "related/khan2017_", "related/handcock2014_", "related/gile2015_"
N3, N1 = "estimator == 'preprint_n3'", "estimator == 'preprint_n1'"
ACCURATE, HIGH = "cap_factor == 2 and prior == 'accurate'", "cap_factor == 2 and prior == 'high'"
BA = "family == 'barabasi_albert'"

# A claim; a table, its rows and a column; then two values of it, each with the verdict it gives.
CASES = [
    ("printed_figures", FITS, "index == 0", "medians within 2.5%", 0.971, HOLDS, 0.969, UNSURE),
    ("printed_figures", FITS, "index == 0", "median error of IQRs", 0.039, HOLDS, 0.041, UNSURE),
    ("no_codes", FITS, "index == 5", "worst failure rate", 0.019, HOLDS, 0.021, MISPRINT),
    ("smallest_hash_size", FITS, "index == 0", "worst failure rate", 0.019, MISPRINT, 0.021, FALSE),
    ("printed_brightkite", "reproduction", "source == 'Fig 7' and index % 27 == 0",
     "as_defined_verdict", "'close'", HOLDS, "'differs'", UNSURE),
    ("printed_table1", "reproduction", "source == 'Table 1'",
     "as_defined_verdict", "'close'", HOLDS, "'differs'", UNSURE),
    ("printed_table2", "reproduction", "source == 'Table 2' and quantity == 'median'",
     "as_published_verdict", "'agrees'", HOLDS, "'differs'", UNSURE),
    ("quoted_numbers", "reproduction", "source.str.startswith('Text')",
     "as_published_verdict", "'close'", HOLDS, "'differs'", UNSURE),
    ("seeds_in_other_families", "table1_families", f"{BA} and seed_bias == 1", "median",
     11_100, HOLDS, 11_200, FALSE),
    ("seeds_in_other_families", "table1_families", "family == 'poisson' and seed_bias == -1",
     "median", 9_400, HOLDS, 9_200, FALSE),
    ("share_with_an_outside_tie", "table1_crossing", "", "share",
     "cross_probability * 1.49", HOLDS, "cross_probability * 1.51", FALSE),
    ("share_with_an_outside_tie", "table1_crossing", "", "share",
     "cross_probability * 0.51", HOLDS, "cross_probability * 0.49", FALSE),
    ("communities_in_other_families", "table1_families", f"{BA} and communities == 8", "median",
     4_300, HOLDS, 4_400, NARROWER),
    ("communities_in_other_families", "table1_families",
     "family == 'poisson' and communities == 16",
     "median", 8_400, NARROWER, 8_200, UNSURE),
    ("census", "theory/census", "index == 1", "n1", 600, HOLDS, 599, FALSE),
    ("n1_is_consistent", LIMITS, "case == 'uniform, 10%' and population == 30000", "low",
     0.999, NARROWER, 1.001, FALSE),
    ("n1_is_consistent", LIMITS, "case == 'one person knows everybody' and population == 30000",
     "low", 0.99, HOLDS, 0.7, NARROWER),
    ("special_cases", LIMITS, "case.str.startswith('second') and population == 8000",
     "failure_rate", 0.049, HOLDS, 0.051, NARROWER),
    ("special_cases", LIMITS, "case == 'uniform, 10%' and population == 1000", "high",
     "low + 0.22", NARROWER, "low + 0.2", FALSE),
    ("n2_is_consistent", LIMITS, "estimator == 'n2' and case == '5% sampled'", "high",
     "high", NARROWER, 0.99, FALSE),
    ("n3_is_consistent", LIMITS, "estimator == 'n3' and case == '50% sampled'", "high",
     "1 + 100 / population", HOLDS, "high", NARROWER),
    ("harmonic_mean", MEASURED, "quantity == 'unequal degrees, 50% sampled'", "value",
     1.049, HOLDS, 1.051, NARROWER),
    ("harmonic_mean", MEASURED, "quantity == 'unequal degrees, 5% sampled'", "value",
     0.951, NARROWER, 0.949, FALSE),
    ("used_ends", MEASURED, "quantity.str.startswith('ends')", "value", 1.09, HOLDS, 1.11, FALSE),
    ("equal_trees", MEASURED, "quantity.str.contains('tree')", "value", 0.21, HOLDS, 0.22, FALSE),
    ("clustering", LIMITS, "case == 'clustered, 5%'", "median", 1.24, HOLDS, 1.26, NARROWER),
    ("clustering", LIMITS, "case == 'three circles'", "median", 0.76, NARROWER, 0.74, UNSURE),
    ("clustering", LIMITS, "case == 'three circles'", "median", 0.99, NARROWER, 1.01, UNSURE),
    ("chance_of_a_real_match", "theory/matches", "", "formula",
     "real * 1.09", HOLDS, "real * 0.89", FALSE),
    ("expected_matches", "theory/matches", "", "formula",
     "`matching codes` * 0.91", HOLDS, "real * 1.11", FALSE),
    ("different_codes", "theory/codes", "people == 20", "Lemma 3",
     "`random hash` * 1.029", HOLDS, "`random hash` * 0.969", FALSE),
    ("most_likely_hash_size", "theory/hash_sizes", "people == 100", "Eq. 46",
     "`most likely` * 1.029", HOLDS, "`most likely` * 1.031", FALSE),
    ("uneven_codes", "theory/uneven_codes", "", "Eq. 46",
     "equivalent * 1.24", HOLDS, "equivalent * 1.26", UNSURE),
    ("n1_improves", "fig1", "sample_size == 750 and population == 10000", "median",
     "population", HOLDS, "population * 1.2", NARROWER),
    ("n1_improves", "fig1", "sample_size == 750 and population == 20000", "median",
     "population", HOLDS, "population * 1.2", FALSE),
    ("n2_narrows", "fig2", "sample_size == 750 and population == 5000", "q3",
     "q3", HOLDS, "q3 * 9", FALSE),
    ("n3_narrows", "fig3", "sample_size == 250 and population == 5000", "q3",
     "q3", HOLDS, "q1", FALSE),
    ("n2_is_close", "fig2", "", "median", "population * 0.91", HOLDS, "population * 1.11", UNSURE),
    ("n2_is_close", "fig2", "sample_size == 250", "median", "median", NARROWER, 1, NARROWER),
    ("n2_is_close", "fig2", "sample_size == 500", "median", "median", NARROWER, 1, UNSURE),
    ("n3_is_close", "fig3", "", "median", "population * 1.09", HOLDS, "population * 0.89", FALSE),
    ("n3_is_close", "fig3", "index == 0", "median", 5_450, NARROWER, 5_550, FALSE),
    ("reasonable_estimates", "fig3", "sample_size == 500", "failures", 220, NARROWER, 230, FALSE),
    ("reasonable_estimates", "fig3", "sample_size == 750", "median",
     "population * 0.76", NARROWER, "population * 0.74", FALSE),
    ("reasonable_with_codes", "fig6", "hash_size == 32000", "failures", 220, HOLDS, 230, FALSE),
    ("reasonable_with_codes", "fig6", "hash_size == 256000", "median",
     "population * 1.24", HOLDS, "population * 1.26", FALSE),
    ("n2_psi_improves", "fig5", "hash_size == 256000", "q1", "q1", HOLDS, "q1 / 9", FALSE),
    ("n3_psi_improves", "fig6", "hash_size == 2000", "median", "median", HOLDS,
     "population", FALSE),
    ("biased_seeds", "table1", "seed_bias == 1", "median", 9_710, HOLDS, 9_690, FALSE),
    ("communities", "table1", "communities == 16", "median", 9_490, HOLDS, 9_510, UNSURE),
    ("brightkite_clustering", "fig7", "index == 0", "median", 51_400, HOLDS, 51_410, FALSE),
    ("brightkite_clustering", "fig7", "estimator == 'n3_psi'", "median",
     51_410, HOLDS, 51_400, FALSE),
    ("brightkite_sample_size", "fig7", "sample_size == 750", "median", 60_000, HOLDS,
     65_000, FALSE),
    ("brightkite_hash_size", "fig7", "", "median",
     "1000 + 49 * (hash_size == 2000)", HOLDS, "1000 + 51 * (hash_size == 2000)", UNSURE),
    ("narrow_range", "table2", "sample_size == 500", "iqr", 1_240, HOLDS, 1_260, FALSE),
    ("sparse_networks", "fig6", "mean_degree == 10 and population == 5000", "q3",
     "q3", HOLDS, "q3 * 9", FALSE),
    ("rare_failures", "fig8", "sample_size == 500", "failure_rate",
     0.0009, HOLDS, 0.0011, MISPRINT),
    ("rare_failures", "fig8", "sample_size == 750", "failure_rate", 0.009, MISPRINT, 0.011, FALSE),
    ("fewer_failures_than_n1", "fig8", "estimator == 'n1'", "failure_rate",
     0.016, HOLDS, 0.015, FALSE),
    ("failures_with_few_codes", "fig8", "hash_size == 32000", "failure_rate",
     0.049, HOLDS, 0.051, FALSE),
    ("main_claim", f"{K17}fig4", N3, "median",
     "population * 1.24", HOLDS, "population * 1.26", UNSURE),
    ("main_claim", f"{K17}fig4", "estimator == 'preprint_bootstrap' and population <= 12500",
     "median", "population * 1.01", HOLDS, "population * 0.99", UNSURE),
    ("small_overestimate", f"{K17}fig3", "", "median",
     "population * 1.24", HOLDS, "population * 1.26", UNSURE),
    ("small_overestimate", f"{K17}fig3", "", "median",
     "population * 1.01", HOLDS, "population * 0.99", UNSURE),
    ("false_matches", f"{K17}false_matches", "", "eq_8",
     "simulated + 2.9 * standard_error", HOLDS, "simulated - 3.1 * standard_error", FALSE),
    ("with_identities", f"{K17}fig4", N1, "median",
     "population * 0.76", HOLDS, "population * 0.74", UNSURE),
    ("large_variance", f"{K17}fig4", f"{N3} and population == 50000", "sd",
     "mean * 0.28", HOLDS, "mean * 0.25", UNSURE),
    ("seeds", f"{K17}fig4", N3, "median", "population * (0.4 + 0.049 * (value == 2))", HOLDS,
     "population * (0.4 + 0.051 * (value == 2))", UNSURE),
    ("seeds", f"{K17}fig4", N3, "sd", "population * (0.1 + 0.049 * (value == 2))", HOLDS,
     "population * (0.1 + 0.051 * (value == 2))", UNSURE),
    ("coupons", f"{K17}fig5", f"{N3} and value == 1", "median", "median", HOLDS, 1, UNSURE),
    ("few_reports", f"{K17}fig6", N1, "median", "population * (1 - 0.049 * (value == 5))", HOLDS,
     "population * (1 - 0.051 * (value == 5))", UNSURE),
    ("few_codes", f"{K17}fig7", N3, "failures",
     "49 * (value == 100)", HOLDS, "51 * (value == 100)", UNSURE),
    ("no_negative_estimates", f"{K17}fig3", "estimator == 'preprint_bootstrap'", "failures",
     30, HOLDS, 31, UNSURE),
    ("small_bias", f"{H14}fig5", ACCURATE, "mean", 1.14, NARROWER, 1.16, UNSURE),
    ("small_bias", f"{H14}fig5", ACCURATE, "mean", 1.01, NARROWER, 0.99, UNSURE),
    ("small_bias", f"{H14}fig5", "cap_factor == 10", "mean", 1.14, HOLDS, 1.16, NARROWER),
    ("cause_of_the_bias", f"{H14}sampling", "", "bias",
     "0.1 - 0.051 * index", HOLDS, "0.1 - 0.049 * index", UNSURE),
    ("coverage", f"{H14}fig5", ACCURATE, "coverage", 0.905, HOLDS, 0.895, UNSURE),
    ("coverage", f"{H14}fig5", HIGH, "coverage", 0.72, HOLDS, 0.71, UNSURE),
    ("prior_matters", f"{H14}fig5", f"{HIGH} and population == 5000", "mean",
     1.7, HOLDS, 1.6, UNSURE),
    ("homophily", f"{H14}fig6", f"{HIGH} and condition == 'DA = 1, H = 1.8'", "mean",
     1.81, HOLDS, 1.82, UNSURE),
    ("differential_activity", f"{H14}fig6", f"{HIGH} and condition.str.startswith('DA = 0.5')",
     "mean", 1.69, HOLDS, 1.71, NARROWER),
    ("differential_activity", f"{H14}fig6", HIGH, "mean",
     "1.5 - 0.051 * condition.str.startswith('DA = 2')", NARROWER,
     "1.5 - 0.049 * condition.str.startswith('DA = 2')", UNSURE),
    ("less_bias", f"{H14}fig7",
     "size == 'posterior mean' and not condition.str.startswith('DA = 1')",
     "bias", 0.008, HOLDS, 0.009, UNSURE),
    ("less_bias", f"{H14}fig7", "size == 'posterior mean' and condition == 'DA = 1, H = 1'", "bias",
     "bias + 0.0018", HOLDS, "bias + 0.0022", UNSURE),
    ("the_price", f"{H14}fig7", "size == 'posterior mean'", "coverage", 0.79, HOLDS, 0.81, UNSURE),
    ("the_price", f"{H14}fig7", "size == 'posterior mean'", "mse", "mse", HOLDS, "mse / 2", UNSURE),
    ("printed_priors", f"{H14}checks", "quantity == 'cap, first beta as the median'", "value",
     2_390, HOLDS, 2_410, UNSURE),
    ("printed_priors", f"{H14}checks", "quantity == 'beta for the mode'", "value",
     3.14, HOLDS, 3.16, UNSURE),
    ("prior_density", f"{H14}checks", "quantity.str.startswith('area')", "value",
     0.991, HOLDS, 0.989, FALSE),
    ("prior_density", f"{H14}checks", "quantity == 'area corrected'", "value",
     1.009, MISPRINT, 1.011, FALSE),
    ("sampler", f"{H14}checks", "quantity == 'mean degree as printed'", "value",
     5.1, HOLDS, 4.9, MISPRINT),
    ("sampler", f"{H14}checks", "quantity == 'median by the sampler'", "value",
     1_010, MISPRINT, 1_025, FALSE),
    ("degree_prior", f"{H14}checks", "quantity.str.contains('half')", "value",
     1_010, HOLDS, 1_025, UNSURE),
    ("ma_is_unbiased", f"{G15}fig1", "index == 19", "bias", -0.0099, HOLDS, -0.0101, UNSURE),
    ("directions", f"{G15}fig1", "index == 7", "bias", -0.011, HOLDS, 0.011, FALSE),
    ("directions", f"{G15}fig1", "index == 16", "bias", 0.011, HOLDS, 0.009, FALSE),
    ("triangles", f"{G15}fig2", "index == 14", "bias", 0.0099, HOLDS, 0.0101, UNSURE),
    ("triangles", f"{G15}fig2", "index == 14", "se_observed", 0.0217, HOLDS, 0.0219, UNSURE),
    ("bootstrap", f"{G15}table4", "index == 3", "coverage_95", 0.905, HOLDS, 0.895, UNSURE),
    ("bootstrap", f"{G15}table4", "index == 0", "se_bootstrap",
     "se_observed * 0.86", HOLDS, "se_observed * 0.84", UNSURE),
    ("printed_table4", f"{G15}table4", "index == 0", "se_observed", 0.0229, HOLDS, 0.0231, UNSURE),
    ("printed_table4", f"{G15}table4", "index == 0", "coverage_95", 0.86, HOLDS, 0.84, UNSURE),
    ("referrals_do_harm", f"{G15}fig1", "index == 24", "bias", 0.011, HOLDS, 0.009, UNSURE),
    ("referrals_do_harm", f"{G15}fig1", "index == 24", "coverage_95", 0.85, HOLDS, 0.99, UNSURE),
    ("referral_bias", f"{G15}referrals", "", "bias",
     "0.0423 - 0.23 * se_observed", HOLDS, "0.0423 - 0.24 * se_observed", UNSURE),
    ("majority_seeds", f"{G15}majority", "index == 3", "bias", -0.08, HOLDS, -0.09, UNSURE),
    ("working_size", f"{G15}working_size", "", "estimate",
     "0.8 + 0.009 * index", HOLDS, "0.8 - 0.011 * index", UNSURE),
    ("unequal_recruitment", f"{G15}variants", "method == 'sh'", "bias", 0.009, HOLDS,
     -0.011, UNSURE),
]  # fmt: skip
# Each of these claims is judged by one row of the fits, in this order.
BY_THE_TEXT = ["not_pooled", "uniform_samples", "smallest_hash_size", "preferential_attachment"]
BY_THE_TEXT += ["no_codes", "figures_by_the_text"]
OF_THE_PAPER_ALONE = {"deficit_at_one_fifth", "printed_table5", "barabasi_albert_degree"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_a_changed_result_changes_the_verdict(case, results, change):
    name, table, where, column, *values_and_verdicts = case
    found = []
    for value in values_and_verdicts[::2]:
        before = (results / f"{table}.csv").read_bytes()
        change(table, where, column, value)
        found.append(BY_NAME[name].judge(Saved(results)).verdict)
        (results / f"{table}.csv").write_bytes(before)
    assert found == values_and_verdicts[1::2]


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 6])
def test_a_difference_that_the_fit_does_not_need_is_given_up(number, results, change):
    for column in ("median error of medians", "median error of IQRs", "worst failure rate"):
        change(FITS, f"index == {number}", column, 0)
    change(FITS, f"index == {number}", "medians within 2.5%", 1)
    holding = [name for name in BY_THE_TEXT if BY_NAME[name].judge(Saved(results)).verdict == HOLDS]
    assert holding == [BY_THE_TEXT[number - 1]]


def test_every_rule_is_tried_here():
    tested = {claim.name for claim in CLAIMS if not claim.fixed}
    assert tested == {case[0] for case in CASES} | set(BY_THE_TEXT) | OF_THE_PAPER_ALONE


@pytest.mark.parametrize(("median", "verdict"), [(4_600, HOLDS), (5_600, MISPRINT), (5_000, FALSE)])
def test_a_percentage_is_judged_by_the_printed_table(median, verdict, monkeypatch):
    table = printed("khan2018_table1").head(1).assign(median=median)
    monkeypatch.setattr(khan2018_printed, "printed", lambda *_: table)
    assert BY_NAME["deficit_at_one_fifth"].judge(None).verdict == verdict


@pytest.mark.parametrize(("more", "verdict"), [(16, HOLDS), (0, MISPRINT), (1, FALSE)])
def test_totals_are_judged_by_the_printed_rows(more, verdict, monkeypatch):
    table = printed("gile2015_table5")
    table.loc[table.eval("wave == 10 and infected == 1"), "recruiters"] += more
    monkeypatch.setattr(gile2015, "printed", lambda *_: table)
    assert BY_NAME["printed_table5"].judge(None).verdict == verdict


def test_definition_6_by_hand():
    """For λ = 5 as printed, a newcomer always adds 2 ties. Corrected, half of them add 3."""
    assert khan2018_theory._mean_degree_by_definition_6(5, 5) == 4
    assert khan2018_theory._mean_degree_by_definition_6(5, 2.5) == 5


def test_the_worst_number_is_the_one_quoted(results, change):
    change("reproduction", "source == 'Table 1'", "as_defined_verdict", "'differs'")
    change("reproduction", "source == 'Table 1'", "as_defined", "published * 1.1")
    change("reproduction", "source == 'Table 1' and published.round() == 3088", "as_defined", 1_000)
    assert "ours is 1,000 for 3,088" in BY_NAME["printed_table1"].judge(Saved(results)).figures
