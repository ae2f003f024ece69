"""Every summary against a version that loops over pairs of people."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from math import asinh, exp, log, sqrt
from statistics import fmean as mean
from statistics import pstdev

import networkx as nx
import numpy as np
import pytest

from rds_core.networks.families import random_network
from rds_core.size.calibrated.summaries import summarise
from rds_papers.comparison.clustered import clustered_network
from rds_papers.fieldwork.simulator import Fieldwork


def real(seen, chance, unit=1):
    return max(seen - chance, sqrt(chance * unit) / 2) + unit / 2


class Literal:
    def __init__(self, survey, rate):
        self.rate, self.r, self.all = rate, survey.sample_size, range(survey.sample_size)
        self.codes = [code for code in survey.code.tolist() if code >= 0]
        self.links = [(i, int(j)) for i, j in enumerate(survey.recruiter) if j >= 0]
        forest = nx.empty_graph(self.r)
        forest.add_edges_from(self.links)
        self.steps = dict(nx.shortest_path_length(forest))
        self.trees = list(nx.connected_components(forest))
        self.wave = [self.steps[i][min(self.steps[i])] for i in self.all]
        self.ties = [forest.degree[i] for i in self.all]
        self.known = [i for i in self.all if not math.isnan(survey.degree[i])]
        self.targets = [i for i in self.known if survey.code[i] >= 0]
        middle = sorted(survey.degree[self.known])[len(self.known) // 2]
        self.d = [max(survey.degree[i] if i in self.known else middle, 1) for i in self.all]
        self.spare = [max(d - 1, 0.05) for d in self.d]
        self.harmonic = 1 / mean(1 / self.d[i] for i in self.known)
        self.lists = [set(x) for x in np.split(survey.contact_codes, survey.contact_offsets[1:-1])]
        self.n = [len(codes) for codes in self.lists]
        self.names = lambda i, j: survey.code[j] in self.lists[i]
        self.across = [(i, j) for i, j in product(self.all, self.targets) if j not in self.steps[i]]
        self.hits = [pair for pair in self.across if self.names(*pair)]
        self.chance = rate * sum(self.n[i] for i, _ in self.across)
        self.real = real(len(self.hits), self.chance)
        self.exposure = sum(self.n[i] * self.spare[j] for i, j in self.across)
        self.size = (self.exposure + 1) / self.harmonic / self.real

    def matches(self):
        d, n, seen, s = self.d, self.n, len(self.hits), {}
        s["respondents"], s["sampling_fraction"] = log(self.r), log(self.r / self.size)
        s["real_matches"], s["matches_seen"] = log(self.real), log(seen + 1)
        s["matches_above_chance"] = asinh((seen - self.chance) / sqrt(seen + 1))
        s["matchable"] = len(self.targets) / self.r

        def gap(namer, hit):
            weight = {(i, j): namer[i] * hit[j] for i, j in self.across}
            unit = mean(namer) * mean(hit)
            chance = sum(w * n[i] for (i, _), w in weight.items()) * self.rate / unit
            chances = sum(w * n[i] * self.spare[j] for (i, j), w in weight.items()) / unit
            found = real(sum(weight[pair] for pair in self.hits) / unit, chance) + 0.5
            return log((chances / self.harmonic / self.size + 1) / found)

        one = [1] * self.r
        for name, weight in {
            "by_root_degree": [x**-0.5 for x in d],
            "by_degree": [1 / x for x in d],
            "by_squared_degree": [x**-2 for x in d],
            "lower_half": [int(x <= sorted(d)[self.r // 2]) for x in d],
            "without_hubs": [int(x <= sorted(d)[self.r * 9 // 10]) for x in d],
            "by_list_length": [1 / max(x, 1) for x in n],
        }.items():
            s[f"gap_named_{name}"] = gap(one, weight)
        s["gap_namers_by_root_degree"] = gap([x**-0.5 for x in d], one)
        s["gap_namers_by_list_length"] = gap([1 / max(x, 1) for x in n], one)
        equal = [a == b for a, b in combinations(self.codes, 2)]
        due = len(equal) * self.rate
        s["own_codes_above_chance"] = asinh((sum(equal) - due) / sqrt(due + 1))
        named, spare = Counter(j for _, j in self.hits), sum(self.spare[j] for j in self.targets)
        due = Counter()
        for j in self.targets:
            due[j] = self.real * self.spare[j] / spare + self.chance / len(self.targets)
        off = [(named[j] - due[j]) / sqrt(due[j] + 0.5) for j in self.all]
        squares = sum(x**2 for x in off)
        s["overdispersion"] = log(squares / sum(e / (e + 0.5) for e in due.values()) + 0.1)
        mutual = 1 + sum((j, i) in self.hits for i, j in self.hits)
        s["mutual"] = log(mutual / (self.real + 2))
        twice = sum(k * (k - 1) for k in named.values())
        s["matched_twice"] = log((twice + 2) / (sum(e**2 for e in due.values()) + 2))
        s["matched_like_recruiter"] = sum(off[i] * off[j] for i, j in self.links) / (squares + 1)
        room = [min(n[i] / max(d[i] - self.ties[i], 1), 1) for i in self.all]
        possible = sum(room[j] for _, j in self.hits) * self.real / (seen + 0.5)
        s["mutual_for_lists"] = log(mutual / (possible + 1))
        pairs = list(product(self.all, self.targets))
        every = {pair for pair in pairs if self.names(*pair)}
        possible = sum(room[j] * (((i, j) in every) - n[i] * self.rate) for i, j in pairs)
        mutual = sum(i != j and (j, i) in every for i, j in every)
        s["mutual_anywhere"] = log((mutual + 2) / (max(possible, 0) + 2))
        s["mutual_expected"] = log(max(possible, 0) + 1)
        return s

    def people_named(self):
        rate, n, s = self.rate, self.n, {}
        times = Counter(code for codes in self.lists for code in codes)
        reports, filled, often = sum(n) + 1, len(times) * rate, Counter(times.values())

        def holders(codes):
            return log(1 / (1 - codes * rate)) / rate if rate else codes

        people = holders(len(times)) + 1
        s["codes_filled"], s["gap_people_named"] = sqrt(filled), log(people / self.size)
        for name, p in {
            "all_repeats": 1,
            "repeats_in_10_percent": 0.1,
            "thinned_repeats": 0.02,
        }.items():
            found = holders(sum(1 - (1 - p) ** k for k in times.values()))
            pairs = (reports * p) ** 2 / 2
            repeats = real(reports * p - found + pairs * rate, pairs * rate, p**2)
            s[f"gap_{name}"] = log(pairs / repeats / self.size)
        once = min(often[1] / (1 - filled), people) + 1
        twice = real(often[2] / (1 - filled), once**2 * rate / 2)
        s["named_once"] = log(once / reports + 0.01)
        s["gap_chao"] = log((people + once**2 / 2 / twice) / self.size)
        s["most_named"] = log((max(times.values()) + 1) / self.r)
        seen, chances = [0, 0], [1, 1]
        for i, j in combinations(self.all, 2):
            seen[j in self.steps[i]] += len(self.lists[i] & self.lists[j])
            chances[j in self.steps[i]] += n[i] * n[j]
        far = real(seen[0], chances[0] * rate)
        s["repeats_above_chance"] = asinh((seen[0] - chances[0] * rate) / sqrt(seen[0] + 1))
        s["gap_repeats"] = log(chances[0] / far / self.size)
        named = {j for i, j in product(self.all, self.targets) if self.names(i, j)
                 and self.steps[i].get(j, 99) > 4}  # fmt: skip
        for name, power in {"": 0, "_by_root_degree": 0.5, "_by_degree": 1}.items():
            weight = {j: self.d[j] ** -power for j in self.targets}
            share = sum(weight[j] for j in named) / sum(weight.values())
            share = real(self.r * share, self.r * filled) / self.r
            s[f"gap_recapture{name}"] = log(people * (1 - filled) / share / self.size)
        near = real(seen[1], chances[1] * rate)
        s["repeats_within_trees"] = log((near + 1) / (chances[1] * far / chances[0] + 1))
        alone = [sum(times[code] == 1 for code in codes) for codes in self.lists]
        long = [i for i in self.all if n[i] >= 3]
        s["lists_all_known"] = sqrt(sum(alone[i] == 0 for i in long) / (len(long) + 1))
        shares = sorted((alone[i] + 0.5) / (n[i] + 1) for i in self.all for _ in range(n[i]))
        s["unknown_in_best_lists"] = log(shares[len(shares) // 10])
        s["unknown_in_better_lists"] = log(shares[len(shares) // 3])
        return s | self.shared(reports, filled)

    def shared(self, reports, filled):
        shared, room, s = [], [], {}
        for i in self.all:
            others = set().union(*(self.lists[j] for j in self.all if j not in self.steps[i]))
            share = 1 - sum(self.n[j] for j in self.steps[i]) / reports
            chance = self.n[i] * (1 - (1 - filled) ** share)
            shared.append(len(self.lists[i] & others) - chance)
            room.append(self.n[i] - chance)
        p = (max(sum(shared), 0) + 1) / (sum(room) + 2)
        s["shared"] = log(p / (1.01 - p))
        for name, power in {"shared_with_few_ties": -1, "shared_with_many_ties": 0.5}.items():
            w = [d**power / max(n, 1) for d, n in zip(self.d, self.n, strict=True)]
            s[name] = asinh(np.dot(w, shared) / (np.dot(w, room) * p + mean(w)) - 1)
        off = [(shared[i] - p * room[i]) / (room[i] + 2) for i in self.all]
        scale = p * (1 - p) * sum((x / (x + 2)) ** 2 for x in room) + 1
        squares, by_tree = np.dot(off, off), sum(sum(off[i] for i in t) ** 2 for t in self.trees)
        s["shared_unevenly"] = asinh(squares / scale)
        s["shared_like_recruiter"] = asinh(sum(off[i] * off[j] for i, j in self.links) / scale)
        s["shared_by_tree"] = log((by_tree + 0.01) / (squares + 0.01))
        return s

    def in_trees(self):
        n, s = self.n, {}
        steps = {"two_steps_apart": (2, 2), "three_steps_apart": (3, 3), "four_steps_apart": (4, 4)}
        steps["five_or_six_steps_apart"] = (5, 6)
        for name, (low, high) in (steps | {"far_apart": (7, 7), "within_trees": (2, 7)}).items():
            pairs = product(self.all, self.targets)
            pairs = [(i, j) for i, j in pairs if low <= min(self.steps[i].get(j, 0), 7) <= high]
            seen = real(sum(self.names(*p) for p in pairs), self.rate * sum(n[i] for i, _ in pairs))
            due = sum(n[i] * self.spare[j] for i, j in pairs) / self.harmonic / self.size
            s[name] = log(seen / (due + 0.5))
            if high == 2:
                s["triangles"] = log(seen * self.harmonic / (sum(n) + 1))
        common = sum(len(self.lists[i] & self.lists[j]) for i, j in self.links)
        common = real(common, self.rate * sum(n[i] * n[j] for i, j in self.links))
        most = sum(n[i] * n[j] / max(self.spare[i], self.spare[j], 1) for i, j in self.links)
        s["common_over_most"] = log(common / (most + 1))
        s["common_of_reports"] = log(common / (sum(n) + 1))
        s["trees"], s["mean_wave"] = log(len(self.trees)), log(mean(self.wave))
        s["effective_trees"] = log(self.r**2 / sum(len(tree) ** 2 for tree in self.trees))
        s["recruits_each"] = mean(Counter(j for _, j in self.links).values())
        seen, due = Counter(), Counter()
        for i, j in self.across:
            trees = min(self.steps[i]), min(self.steps[j])
            seen[trees] += self.names(i, j)
            due[trees] += n[i] * self.spare[j] * len(self.hits) / self.exposure
        excess = sum((seen[k] - due[k]) ** 2 - seen[k] for k in due)
        scale = sum(e**2 for e in due.values()) + len(self.hits) + 1
        return s | {"trees_disagree": asinh(3 * excess / scale)}

    def degrees(self):
        d, s = sorted(self.d[i] for i in self.known), {}
        middle, spread = mean(map(log, d)), pstdev(map(log, d))
        z = [(log(self.d[i]) - middle) / (spread + 0.05) * (i in self.known) for i in self.all]
        pull = [self.harmonic / self.d[i] * (i in self.known) for i in self.all]
        s["harmonic_degree"], s["geometric_over_harmonic"] = (
            log(self.harmonic),
            log(exp(middle) / self.harmonic),
        )
        s["mean_over_harmonic"] = log(mean(d) / self.harmonic)
        s["at_largest_degree"] = sqrt(d.count(d[-1]) / len(d))
        s["heaped"] = sum(x % 5 == 0 for x in d if x > 7) / (sum(x > 7 for x in d) + 3)
        s["degree_like_recruiter"] = mean(z[i] * z[j] for i, j in self.links)
        s["few_ties_via_hubs"] = mean(pull[i] * z[j] for i, j in self.links)
        recruits = [i for i, _ in self.links if i in self.known]
        s["weight_of_recruits"] = log((sum(pull[i] for i in recruits) + 1) / (len(recruits) + 1))
        s["recruits_by_degree"] = sum(z[j] for _, j in self.links) / self.r
        for percent in (10, 90, 99):
            s[f"degree_at_{percent}_percent"] = log(d[len(d) * percent // 100]) - middle
        for most in (1, 3, 5):
            s[f"degree_at_most_{most}"] = sqrt(mean(x <= most for x in d))
        s["log_degree_spread"] = spread
        s["log_degree_skew"] = asinh(mean(z[i] ** 3 for i in self.known))
        s["degree_by_wave"] = np.cov(z, self.wave, bias=True)[0, 1] / pstdev(self.wave)
        between = sum(len(tree) * mean(z[i] for i in tree) ** 2 for tree in self.trees)
        s["degree_by_tree"] = sqrt(between / self.r)
        s["degree_of_seeds"] = sum(z[min(tree)] for tree in self.trees) / (len(self.trees) + 2)
        s["degree_below_ties"] = sqrt(mean(self.d[i] < self.ties[i] for i in self.known))
        return s

    def contact_lists(self):
        n, longest, s = self.n, max(self.n), {}
        rows = [(n[i], max(self.d[i] - self.ties[i], 0)) for i in self.known]
        s["share_listed"] = log((sum(a for a, _ in rows) + 1) / (sum(b for _, b in rows) + 1))
        s["mean_list"], s["longest_list"] = log(mean(n) + 0.1), log(longest + 1)
        s["empty_lists"], s["lists_of_one"] = sqrt(n.count(0) / self.r), sqrt(n.count(1) / self.r)
        s["at_longest_list"] = n.count(longest) / self.r
        s["lists_over_degree"] = sqrt(mean(a > b for a, b in rows))
        able = [a for a, b in rows if b > 3]
        s["refusals"] = able.count(0) / (len(able) + 1)
        s["lists_as_expected"] = mean(a == min(b, longest) for a, b in rows)
        gaps = [log((a + 1) / (min(b, longest) + 1)) for a, b in rows]
        s["list_over_degree"], s["list_over_degree_spread"] = mean(gaps), pstdev(gaps)
        short = [log((a + 1) / (b + 1)) for a, b in rows if a < longest]
        s["uncapped_list_over_degree"] = sum(short) / (len(short) + 1)
        seen = [max(n[i] + self.ties[i], 1, self.d[i] * (n[i] == longest)) for i in self.all]
        return s | {"counted_over_reported": log(1 / mean(1 / x for x in seen) / self.harmonic)}


FAULTS = Fieldwork(
    seeds=4, contact_cap=6, degree_spread=0.6, heaped_above=7, degree_floor=0, no_degree=0.1,
    no_code=0.1, no_list=0.1, mistyped=0.1, hash_size=900,
)  # fmt: skip


@pytest.mark.parametrize(
    ("fieldwork", "clustered"),
    [
        (Fieldwork(seeds=3, hash_size=math.inf), True),
        (FAULTS, True),
        (replace(FAULTS, contact_cap=100, coupons=(0.4, 0.3, 0.3)), False),
    ],
    ids=["faultless", "faults", "many trees"],
)
def test_each_summary_equals_its_literal_version(fieldwork, clustered):
    rng = np.random.default_rng(3)
    sparse = random_network("exponential", 400, 5, rng=rng)
    survey = fieldwork.survey(clustered_network(400, 12, rng=rng) if clustered else sparse, 90, rng)
    first, summaries = summarise(survey, 1 / fieldwork.hash_size)
    literal = Literal(survey, 1 / fieldwork.hash_size)
    expected = literal.matches() | literal.people_named() | literal.in_trees()
    assert first == pytest.approx(log(literal.size))
    assert summaries == pytest.approx(expected | literal.degrees() | literal.contact_lists())
