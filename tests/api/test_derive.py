import json
import shutil
import subprocess
from functools import cache

import pytest
import sympy

import exactdesign as ed
from exactdesign.derivations import iterations
from exactdesign.derivations.steps import Lesson, below, equal, positive

TOPICS = list(ed.derive().to_json()["topics"])
derived = cache(ed.derive)
x = sympy.Symbol("x")


@pytest.mark.parametrize("topic", TOPICS)
def test_each_topic_is_derived_and_its_design_certified(topic):
    derivation = derived(topic)
    assert all(step.reason and step.facts for step in derivation.steps)
    assert "\\" not in str(derivation) and "$" not in str(derivation)
    assert derivation.certificate is None or ed.check(derivation.certificate)


@pytest.mark.parametrize(
    "topic, options, words",
    [
        ("cube-quadratic", {"dimension": 2}, "(81 + 13*sqrt(57))/1536"),
        ("cube-quadratic", {"dimension": 3}, "mixtures of these masses"),
        ("gram-inverse", {"dimension": "d"}, "B = a^2 - b"),
        ("gram-inverse", {"dimension": 2}, "A = -a*(a - b)"),
        ("cube-linear", {"dimension": 2}, "(1 - x[1]^2) + (1 - x[2]^2)"),
        ("hadamard", {"dimension": 11}, "Paley"),
        ("hadamard", {"dimension": 5}, "8 of them"),
        ("interval", {"degree": 2}, "9*x^4/2 - 9*x^2/2 + 3"),
    ],
)
def test_sizes_give_the_formulas_of_the_paper(topic, options, words):
    assert words in " ".join(str(ed.derive(topic, **options)).split())


@pytest.mark.parametrize(
    "fact",
    [
        equal((x + 1) ** 2, x**2 + 1),
        equal(sympy.sqrt(2), sympy.Rational(665857, 470832)),
        equal(sympy.eye(2), sympy.ones(2)),
        below(1, 1),
        positive(sympy.sqrt(57) - 8),
    ],
)
def test_a_false_fact_is_refused(fact):
    with pytest.raises(ed.RejectedError, match="step 1 is false"):
        Lesson("", "").step("because", equal(1, 1), fact)


def test_a_fault_in_the_algebra_stops_the_derivation(monkeypatch):
    true = iterations.eliminations
    monkeypatch.setattr(
        iterations, "eliminations", lambda *a: ((c, 2 * t, w) for c, t, w in true(*a))
    )
    with pytest.raises(ed.RejectedError, match="step 2"):
        ed.derive("caratheodory")


def test_a_notebook_has_a_cell_for_each_step(tmp_path):
    derivation = ed.derive("interval", output=tmp_path / "d.ipynb")
    cells = json.loads((tmp_path / "d.ipynb").read_text())["cells"]
    assert len(cells) == 1 + len(derivation.steps)
    assert "\n\n".join(cell["source"] for cell in cells) + "\n" == derivation._repr_markdown_()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("topic", TOPICS)
def test_the_latex_compiles(topic, tmp_path):
    (tmp_path / "d.tex").write_text(derived(topic).latex(), "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "d.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-600:]
