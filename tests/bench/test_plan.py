import pytest

from pivoter.bench import runs
from pivoter.bench.config import ConfigError, load_config
from pivoter.bench.plan import Plan


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"suit": "small"}, "unknown setting 'suit'; did you mean 'suite'"),
        ({"suite": "biultin"}, "did you mean 'builtin'"),
        ({"only": "email-enron"}, "did you mean 'email-Enron'"),
        ({"repeats": 0}, "repeats: 0 is less"),
        ({"graphs": {"g": {"pth": "g.txt"}}}, "in graphs.g; did you mean 'path'"),
        ({"graphs": {"com-lj": "stand-in.txt"}}, "belongs to the paper suite"),
        ({"contenders": {"p": {"comand": "p", "count": ""}}}, "did you mean 'command'"),
        ({"contenders": {"p": {"command": "p {graph}", "count": "(.)"}}}, "k and the count"),
    ],
)
def test_config_mistakes_get_a_helpful_message(overrides, message):
    with pytest.raises(ConfigError, match=message):
        Plan(load_config(overrides))


def test_the_paper_suite_and_its_limits():
    plan = Plan(load_config({"suite": "paper", "limits": "paper", "strict": "true", "threads": 64}))
    assert len(plan.datasets) == 12
    assert plan.config["strict"] is True
    job = runs.Job("web-Stanford", "kclist", "global", 13, 40)
    assert job in plan.jobs.values()
    assert plan.pace_setter(job) == runs.Job("web-Stanford", "sct", "global", None, 1)
    assert plan.time_limit(job) == 2 * 86_400
