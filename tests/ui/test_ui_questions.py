"""Explore's experiments and the sentences that they end with, without a browser."""

from functools import partial
from types import SimpleNamespace

import pytest
from skimage import data

from colorot.pipeline import fit_look, summarize
from colorot.ui.explore import experiment
from colorot.ui.explore.answers import about_methods, about_p, about_q
from colorot.ui.explore.experiment import Curve
from colorot.ui.explore.questions import QUESTIONS

SETTINGS = {"gamma_f": 4096, "q": 2, "p": 1.5, "points": 64}


def curve(*rows, **settings):
    names = "gamma_f", "q", "seconds", "passes", "gap"
    return Curve("", SETTINGS | settings, [dict(zip(names, row, strict=True)) for row in rows])


@pytest.mark.parametrize(
    ("seconds", "passes", "words"),
    [
        (3, 500, "was 3.0 times as fast as MDOT-Sinkhorn at γ_f = 4,096"),
        (3, 500, "5.0 times as many passes there, against 2.0 times at γ_f = 16"),
        (3, 500, "which agrees with the paper"),
        (1.5, 500, "falls short of the paper"),
        (0.8, 500, "disagrees with the paper, where PNCG is the quicker"),
        (0.8, 500, "MDOT-PNCG took 1.2 times as long as MDOT-Sinkhorn"),
        (3, 150, "disagrees with the paper, where PNCG's lead grows"),
    ],
)
def test_the_sentence_on_methods(seconds, passes, words):
    pncg = curve((16, 2, 0.1, 10, 0.5), (4096, 2, 1, 100, 0.01), (2**14, 2, 2, 300, 0.002))
    sinkhorn = curve((16, 2, 0.1, 20, 0.5), (4096, 2, seconds, passes, 0.01))
    sentence = about_methods([pncg, sinkhorn, curve((16, 2, 0.1, 20, 0.5))])
    assert words in sentence
    assert "plain Sinkhorn did not get that far" in sentence


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (1.1, "which agrees with the paper's choice of q = 1.26."),
        (2, "disagrees with the paper's choice of q = 1.26, at which MDOT-PNCG took 2.0 times"),
    ],
)
def test_the_sentence_on_q(seconds, words):
    pncg = curve((4096, 4, 3, 9, 0.1), (4096, 2, 1, 9, 0.1), (4096, 1.26, seconds, 9, 0.1))
    sentence = about_q([pncg, curve((4096, 4, 1, 9, 0.1), (4096, 2, 2, 9, 0.1))])
    assert sentence.startswith(
        "MDOT-PNCG was quickest at q = 2 (1 s, against 3 s at q = 4) and the fast path at q = 4,"
    )
    assert words in sentence
    assert "q changes nothing" in about_q([curve(gamma_f=16), curve()])


@pytest.mark.parametrize(("seconds", "verdict"), [(15, " agrees"), (50, "disagrees")])
def test_the_sentence_on_p_compares_times_at_one_gap(seconds, verdict):
    # On log axes, a gap of 1 % lies halfway between the first curve's rows, at 10 s.
    loose = curve((16, 2, 1, 10, 0.1), (64, 2, 100, 20, 0.001), p=1)
    tight = curve((16, 2, 1, 10, 0.1), (64, 2, seconds, 80, 0.01), p=2)
    sentence = about_p([loose, tight])
    assert "from 1 to 2 at γ_f = 64 took the passes from 20 to 80" in sentence
    assert f"p = 2 took {seconds / 10:.1f} times as long as p = 1" in sentence
    assert f"{verdict} with the paper" in sentence


@pytest.mark.parametrize(("answer", "count"), [(about_methods, 3), (about_q, 2), (about_p, 3)])
def test_there_is_no_verdict_on_plans_far_from_the_optimum(answer, count):
    sentence = answer([curve((16, 2, 1, 10, 1), (64, 1.26, 2, 20, 1))] * count)
    assert sentence.startswith("The gap was still 100\N{NO-BREAK SPACE}%")
    assert "agrees" not in sentence


class Clock:
    """Passes only as solves and pictures take their time."""

    def __init__(self, monkeypatch):
        self.now = 0.0
        monkeypatch.setattr(experiment, "time", SimpleNamespace(monotonic=lambda: self.now))

    def fit(self, time_limit, gamma_f, **_):
        needed = gamma_f / 2000
        self.now += (seconds := min(needed, time_limit))
        measures = {"seconds": seconds, "passes": 9, "gap": 1, "cost": 1, "lower_bound": 1}
        solution = SimpleNamespace(converged=needed <= time_limit, status="time limit", **measures)
        return SimpleNamespace(solution=solution)

    def make_picture(self, *_):
        self.now += 0.5


def test_no_method_pays_for_the_pictures(monkeypatch):
    clock = Clock(monkeypatch)
    curves = [Curve(method, SETTINGS) for method in (experiment.FAST_PATH, experiment.PNCG)]
    sweep = experiment.Experiment(curves, "gamma_f", range(600, 620), 2, ())
    sweep.run(clock.fit, clock.make_picture)
    assert [len(each.rows) for each in curves] == [6, 6]  # of 0.3 s each


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_question_keeps_to_its_time_however_slow_the_solves_are(name, monkeypatch):
    clock, planned = Clock(monkeypatch), QUESTIONS[name].plan(SETTINGS, 17)
    planned.run(clock.fit, clock.make_picture, deadline=17)
    assert clock.now == pytest.approx(17)
    assert all(each.rows and each.ending.startswith("time limit at ") for each in planned.curves)


@pytest.mark.parametrize("name", QUESTIONS)
@pytest.mark.parametrize(
    ("source", "seconds", "words"),
    [(data.coffee(), 0, "Too few solves"), (data.coffee()[:1, :1], 60, "exact at once")],
    ids=["no time", "one color"],
)
def test_a_question_that_cannot_be_answered_says_so(name, source, seconds, words):
    pair = summarize(source, "source", 64), summarize(data.rocket(), "target", 64)
    planned = QUESTIONS[name].plan(SETTINGS, seconds)
    planned.run(partial(fit_look, *pair), lambda *_: None)
    assert words in QUESTIONS[name].answer(planned.curves)
