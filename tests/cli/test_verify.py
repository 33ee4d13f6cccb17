"""Exit statuses, messages and start-up of `verify` and `check`."""

import json
import subprocess
import sys
from fractions import Fraction
from itertools import product

import pytest

from exactdesign.cli import main

# The 3 × 3 factorial has K = 29/4 at the corners, so its G-efficiency is 24/29 = 0.8275...
FACTORIAL = "a,b\n" + "".join(f"{a},{b}\n" for a, b in product((-1, 0, 1), repeat=2))
QUADRATIC = "--domain square --degree 2"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, text=FACTORIAL):
        (tmp_path / "design.csv").write_text(text)
        return main(command.split()), *capsys.readouterr()

    return run


@pytest.fixture
def proof(run, tmp_path):
    assert run(f"verify design.csv {QUADRATIC} --certificate proof.json")[0] == 0
    return tmp_path / "proof.json"


def test_json_is_one_object_with_enclosures(run):
    status, out, err = run(f"verify design.csv {QUADRATIC} --json")
    report = json.loads(out)
    assert (status, err) == (0, "")
    assert (report["status"], report["parameters"], report["points"]) == ("enclosed", 6, 9)
    for key, value in (("g_efficiency", "24/29"), ("max_variance", "29/4")):
        assert Fraction(report[key]["lower"]) <= Fraction(value) <= Fraction(report[key]["upper"])
    assert [abs(Fraction(x)) for x in report["worst_point"]] == [1, 1]


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--degree 2 --require 0.82758", 0),
        ("--degree 2 --require 0.82759", 1),
        ("--degree 3", 1),
    ],
)
def test_exit_status_says_whether_the_claim_holds(run, options, status):
    assert run(f"verify design.csv --domain square {options}")[0] == status


def test_running_out_of_time_is_undecided(run):
    command = "verify design.csv --domain interval --degree 2 --time-limit 0 --tolerance 1e-40"
    assert run(command, "x\n-1\n-1\n0.3\n1\n1\n")[0] == 3


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        (QUADRATIC, "", "design.csv"),
        (QUADRATIC, FACTORIAL + "1\n", "11"),
        (QUADRATIC, FACTORIAL + "NaN,0\n", "11"),
        (QUADRATIC, FACTORIAL + "1.5,0\n", "box:-1..1.5,-1..1"),
        (QUADRATIC, FACTORIAL + "9^9^9,0\n", "limit"),
        (QUADRATIC, "a,b,weight\n0,0,1\n1,1,-2\n", "negative"),
        ("--domain cube:3 --degree 2", FACTORIAL, "3"),
        ("--domain cube:50 --degree 9", FACTORIAL, "limit"),
        ("--domain blob --degree 2", FACTORIAL, "blob"),
        ("--domain square --degree two", FACTORIAL, "--degree"),
        ("--domain square", FACTORIAL, "--degree"),
        (f"{QUADRATIC} --require 95", FACTORIAL, "--require"),
        (f"{QUADRATIC} --tolerance 0", FACTORIAL, "--tolerance"),
        (f"{QUADRATIC} --certificate missing/proof.json", FACTORIAL, "missing"),
    ],
    ids=lambda value: value[-16:],
)
def test_bad_input_gets_one_line_that_names_the_cause(run, options, text, cause):
    status, out, err = run(f"verify design.csv {options}", text)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("command", ["check absent.json", f"verify absent.csv {QUADRATIC}"])
def test_a_missing_file_is_named(run, command):
    status, _, err = run(command)
    assert status == 2 and "absent" in err


def test_check_tells_true_from_false_from_damaged(run, proof):
    assert run("check proof.json")[0] == 0
    document = json.loads(proof.read_text())
    document["claims"]["g_efficiency"] = {"lower": "0.83", "upper": "0.84"}
    proof.write_text(json.dumps(document))
    assert run("check proof.json")[0] == 1
    del document["witness"]
    proof.write_text(json.dumps(document))
    status, _, err = run("check proof.json")
    assert status == 2 and "witness" in err
    proof.write_text(proof.read_text()[:-20])
    assert run("check proof.json")[0] == 2


@pytest.mark.parametrize("arguments", [["--help"], ["verify", "--help"], ["check", "proof.json"]])
def test_help_and_check_load_no_numerical_library(proof, arguments):
    script = (
        f"import sys; from exactdesign.cli import main; status = main({arguments});"
        "print(status, {'numpy', 'sympy', 'scipy', 'mpmath', 'flint'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "0 set()"
