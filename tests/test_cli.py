import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pickopt
from pickopt.cli import main

STORED = Path(__file__).parent / "stored"
HAND = [str(STORED / "lists-1.csv"), "--layout", str(STORED / "layout-1.toml")]


def test_json_alone_goes_to_standard_output(tmp_path):
    (tmp_path / "lists.csv").write_text("list,slot,quantity\na,5,1\nb,3,2\nb,85,1\n")
    command = [sys.executable, "-m", "pickopt", "plan", "lists.csv", "--json", "--max-shift", "0"]
    found = json.loads(
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    )
    totals = {
        "format": 1,
        "strategy": "sequenced",
        "solver": "exact",
        "distance_m": 26,
        "time_s": 32.5,
    }
    assert found.items() >= totals.items()
    assert [(tour["list"], tour["distance_m"], tour["path"]) for tour in found["tours"]] == [
        ("a", 10, [[0, 0], [0, 5], [0, 0]]),
        ("b", 16, [[0, 0], [3, 0], [3, 5], [3, 0], [0, 0]]),
    ]
    assert found["tours"][0]["picks"] == [
        {"list": "b", "slot": 3, "quantity": 2},
        {"list": "a", "slot": 5, "quantity": 1},
    ]


def test_plan_write_and_audit(tmp_path, capsys):
    times = ["--speed", "2", "--pick-time", "1", "--carry-time", "3"]
    assert main(["plan", *HAND, *times, "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr()
    assert "3 lists, 58 m, 36 s" in printed.out
    assert "quantity = 'quantity'" in printed.err
    path = tmp_path / "plan.json"
    assert main(["audit", str(path)]) == 0
    path.write_text(path.read_text().replace('"time_s": 36.0', '"time_s": 35.0'))
    assert main(["audit", str(path)]) == 1


def test_compare(tmp_path, capsys):
    assert main(["compare", *HAND, "--effort", "20", "--json", "--out", str(tmp_path)]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [row["distance_m"] for row in rows] == [76, 64, 64, 58, 46]
    assert len((tmp_path / "comparison.csv").read_text().splitlines()) == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "COMMAND"),
        (["plan", "no-such-file.csv"], "cannot be read"),
        (["plan", str(STORED)], "cannot be read"),
        (["plan", *HAND, "--strategy", "best"], "invalid choice"),
        (["plan", *HAND, "--capacity", "2"], "row 3"),
        (["plan", *HAND, "--capacity", "nan"], "capacity"),
        (["plan", *HAND, "--seed", "-1"], "seed"),
        (["plan", *HAND, "--lookahead", "2"], "joint"),
        (["plan", *HAND, "--column", "list"], "ROLE=HEADER"),
        (["plan", *HAND, "--encoding", "klingon"], "unknown encoding"),
        (["plan", *HAND, "--out", HAND[0]], "folder"),
        (["reproduce", "--only", "42"], "no notebook 42"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, capsys):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert message in printed.err


def test_compiling_is_announced_cached_and_never_stale(tmp_path):
    package = tmp_path / "pickopt"
    shutil.copytree(
        Path(pickopt.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )

    def announces(**environment):
        code = "import pickopt as p; assert p.Warehouse().reach([(0, 0), (0, 5)], [3]) == 3"
        environment = {**os.environ, "NUMBA_CACHE_DIR": "", **environment}
        done = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            check=True,
        )
        return b"compiling" in done.stderr

    assert [announces(), announces()] == [True, False]
    with open(package / "errors.py", "a") as imported:
        imported.write("# Changed.\n")
    assert announces()

    # Files where the cache folders would be stand in for a read-only installation and home.
    for folder in list(package.rglob("__pycache__")):
        shutil.rmtree(folder)
        folder.touch()
    blocked = str(package / "errors.py")
    assert announces(HOME=blocked, XDG_CACHE_HOME=blocked)
