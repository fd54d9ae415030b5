"""Makes up results, and holds what `tragus report` says of them against SciPy."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize, stats


def report(program: str, rows: list[str]) -> dict:
    Path("results.csv").write_text("\n".join(rows))
    return json.loads(subprocess.check_output([program, "report", "results.csv", "--json"]))


def d_prime(share: float) -> float:
    def excess(d: float) -> float:
        first, second = stats.norm.cdf([d / np.sqrt(2), d / 2])
        return first * second + (1 - first) * (1 - second) - share

    return optimize.brentq(excess, 0, 20) if share > 0.5 else 0


def check_abx(program: str) -> None:
    for right, trials in [(0, 1), (1, 1), (5, 10), (12, 16), (16, 16), (130, 200), (2900, 5000)]:
        rows = [f"P{n % 3},{n},A,B,a,{'ab'[n >= right]}" for n in range(trials)]
        pair = report(program, ["listener,trial,a,b,x,answer", *rows])["abx"][0]
        expected = stats.binomtest(right, trials, alternative="greater").pvalue
        assert_allclose(pair["p_value"], expected, rtol=1e-8)
        assert_allclose(pair["d_prime"], d_prime(min(right, trials - 0.5) / trials), atol=1e-7)


def check_ratings(program: str) -> None:
    random = np.random.default_rng(1)
    for listeners in [1, 2, 7, 40]:
        ratings = random.integers(0, 101, (listeners, 5))
        rows = [f"P{who},{n},C,test,{value}" for (who, n), value in np.ndenumerate(ratings)]
        mean = report(program, ["listener,trial,condition,role,rating", *rows])["ratings"][0]
        values = ratings.mean(axis=1) if listeners > 1 else ratings[0]
        assert_allclose(mean["mean"], values.mean())
        assert_allclose(mean["interval"], stats.ttest_1samp(values, 0).confidence_interval())


if __name__ == "__main__":
    check_abx(sys.argv[1])
    check_ratings(sys.argv[1])
