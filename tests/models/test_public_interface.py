"""What the docs promise of `sn75dp.models`, in this release and the earlier ones."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from sn75dp import models
from sn75dp.models import Model, Sn75dp118, Sn75dp119, Sn75dp122a, Violation, limits
from sn75dp.models.limits import MS, NS, US

DOCS = Path(__file__).parents[2] / "docs"


def test_the_example_fails_as_the_page_says():
    example = re.search(r"```python\n(.*?)```", (DOCS / "model.md").read_text("utf-8"), re.S)[1]
    with pytest.raises(Violation) as caught:
        exec(example, {})
    assert f"# Violation: {caught.value}\n" in example


def test_the_rules_page_states_every_rule_once_and_gives_a_reason_for_each_reading():
    rules, readings = (DOCS / "rules.md").read_text("utf-8").split("## Readings")
    stated = re.findall(r"^\| ([A-Z]+-\d+)(†?) \|", rules, re.M)
    ids = {*Sn75dp122a.RULES, *Sn75dp122a.rules(plain_pads=True), *Sn75dp118.RULES, *Sn75dp119.RULES}
    assert sorted(rule for rule, _ in stated) == sorted(ids)
    assert {rule for rule, ours in stated if ours} == set(re.findall(r"^\| ([A-Z]+-\d+) \|", readings, re.M))


def test_a_model_has_its_documented_names():
    model = Sn75dp118(subaddress=False, slack=10 * NS, observed={"hpd_in", "hpd_out"})
    model.step(0, {"hpd_in": 1, "hpd_out": 1})
    model.step(time=MS, changes={"hpd_in": 0})
    model.step(MS + 40 * NS, {"hpd_out": 0})
    model.advance(time=MS + 2 * US)
    assert isinstance(model, Model)
    assert "REP-2" in model.exercised
    assert model.measured == {limits.T_PD_HPD: (40 * NS, 40 * NS)}
    assert model.phase in model.PHASES
    with pytest.raises(Violation) as caught:
        model.step(2 * MS, {"hpd_out": None})
    assert (caught.value.rule, caught.value.time) == ("CORE-4", 2 * MS)
    assert caught.value.message.startswith("hpd_out is X or Z")


def test_the_limits_are_the_rules_figures():
    windows = {name: value[1:] for name, value in vars(limits).items() if isinstance(value, limits.Window)}
    assert (limits.NS, limits.US, limits.MS, limits.S) == (10**3, 10**6, 10**9, 10**12)
    assert windows == {
        "T1": (2 * MS, 4700 * US),
        "T2": (170 * MS, 400 * MS),
        "T_T": (200 * MS, 400 * MS),
        "T_PD_HPD": (0, 110 * NS),
        "T_PD_CAD": (0, 30 * NS),
        "T_SETTLE": (0, US),
        "T_RESET": (0, 200 * NS),
        "T_SINK_LOW": (0, 140 * NS),
        "T_SINK_RELEASE": (0, 459 * NS),
        "T_SOURCE_LOW": (0, 200 * NS),
        "T_SOURCE_RELEASE": (0, 251 * NS),
        "T_ROM_DATA": (0, 900 * NS),
    }


def test_importing_the_models_loads_only_the_standard_library():
    code = "import sys; old = set(sys.modules); import sn75dp.models; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {name.split(".")[0] for name in loaded.split()} - sys.stdlib_module_names == {"sn75dp"}


def test_no_model_imports_a_simulator_or_the_rest_of_the_package():
    imported = set()
    for path in Path(models.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
    assert "sn75dp.models.judge.Model" in imported
    assert [name for name in imported if re.match(r"cocotb|myhdl|sn75dp(?!\.models\b)", name)] == []
