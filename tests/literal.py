"""Slow, literal versions of what ``rds_core.reference`` leaves out: graphs and cross-tree sizes."""

import math
import statistics

import networkx as nx
from scipy.optimize import brentq

from rds_core import reference


def random_graph(family, n, mean, random):
    """Definitions 5 to 7, with loops and parallel edges erased."""
    if family == "erdos_renyi":
        return nx.fast_gnp_random_graph(n, mean / (n - 1), seed=random)
    if family == "barabasi_albert":
        graph = nx.complete_graph(mean)
        urn = [v for v in graph for _ in range(1 + graph.degree[v])]
        for new in range(mean, n):
            chosen, wanted = set(), int(mean / 2 + random.random())
            while len(chosen) < wanted:
                chosen.add(random.choice(urn))
            graph.add_edges_from((new, old) for old in chosen)
            urn += [*chosen, *[new] * (1 + wanted)]
        return graph
    variance = math.log(1 + 1 / (mean - 1) ** 2)

    def poisson():
        count, time = 0, random.expovariate(1)
        while time < mean - 1:
            count, time = count + 1, time + random.expovariate(1)
        return count

    extra = {
        "lognormal": lambda: random.lognormvariate(
            math.log(mean - 1) - variance / 2, variance**0.5
        ),
        "poisson": poisson,
        "exponential": lambda: random.expovariate(1 / (mean - 1)),
    }[family]
    degrees = [1 + round(extra()) for _ in range(n)]
    degrees[0] += sum(degrees) % 2
    graph = nx.Graph(nx.configuration_model(degrees, seed=random))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def cross_tree(survey, method):
    people = reference.respondents(survey)
    r, mean = len(people), reference.harmonic_degree(people)
    d = {u: u.degree for u in people}
    recruited = r - len(reference.trees(people))
    ends = {u: d[u] - (u.seed != u.row) for u in people}
    chances = pair_chances = pairs = 0
    for inside, outside in reference.trees(people):
        own, others = reference.free_ends(inside), reference.free_ends(outside)
        chances += others.total() * sum(ends[u] for u in inside)
        pair_chances += (statistics.fmean(d.values()) - 1) * own.total() * others.total()
        pairs += sum(own[h] * others[h] for h in own)
    matches = reference.cross_matches(people)

    def gap(n):
        q = (mean * (n - 1) - recruited) / survey.hash_size
        named = sum(c * ends[u] / (ends[u] + q) for u, c in matches.items())
        p = {u: max(d[u] - 1, 0) / (max(d[u] - 1, 0) + q) for u in d}
        p1, p2 = sum(d[u] * p[u] for u in d) / sum(d.values()), statistics.fmean(p.values())
        by_sample = named - chances / (n * mean - recruited)
        by_alter = p2 / (1 - p1 + p2) * pairs - pair_chances / (n * mean - recruited)
        return by_sample * (method != "cross_alter") + by_alter * (method != "cross_sample")

    return brentq(gap, r, 1e12, rtol=1e-12, maxiter=500) if gap(r) < 0 < gap(1e12) else None


def trial(graph, size, hash_sizes, random):
    """What one trial of the sweep computes, by ``reference`` alone."""
    uniform = reference.sample_uniformly(graph, size, rng=random.getrandbits(64))
    survey = reference.recruit(graph, size, rng=random.getrandbits(64))
    scores = {"n1": reference.n1(uniform), "n2": reference.n2(survey), "n3": reference.n3(survey)}
    for hash_size in hash_sizes:
        hashed = reference.anonymize(survey, hash_size, rng=random.getrandbits(64))
        scores[f"n2_psi@{hash_size}"] = reference.n2_psi(hashed)
        scores[f"n3_psi@{hash_size}"] = reference.n3_psi(hashed)
    return scores
