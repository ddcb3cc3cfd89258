"""Plans as JSON, format 1, and the folder of files that a plan is written to."""

import json
import math
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from pickopt.errors import AuditError, InputError, amount, expect, whole
from pickopt.files.disk import FilePath, decode, read_bytes, write_files
from pickopt.lists import Line, PickList
from pickopt.plans import Picker, Plan
from pickopt.tours import Pick, Tour
from pickopt.warehouse import Warehouse

FORMAT = 1


def document(plan: Plan) -> dict[str, Any]:
    """The plan with all that its audit needs, as JSON's types."""
    done = plan.completion_times
    return {
        "format": FORMAT,
        "strategy": plan.strategy,
        "solver": plan.solver,
        "distance_m": plan.distance,
        "time_s": plan.time,
        "peak_staging_places": plan.peak_staging_places,
        "peak_staged_volume": plan.peak_staged_volume,
        "lookahead": plan.lookahead,
        "max_shift": plan.max_shift,
        "seed": plan.seed,
        "warehouse": asdict(plan.warehouse),
        "picker": asdict(plan.picker),
        "tours": [
            {
                "list": tour.list,
                "distance_m": tour.distance,
                "completed_s": done[tour.list],
                "path": tour.path,
                "picks": [*map(vars, tour.picks)],
            }
            for tour in plan.tours
        ],
        "lists": [
            {"name": x.name, "orders": x.orders, "lines": [*map(vars, x.lines)]} for x in plan.lists
        ],
    }


def write_plan(plan: Plan, folder: FilePath) -> list[Path]:
    """Write plan.json, pick_sheets.csv and pick_sheets.html, and return their paths."""
    from pickopt.files.sheets import sheets_csv, sheets_html  # Not at the top: it loads jinja2.

    expect(Plan, plan)
    texts = {
        "plan.json": json.dumps(document(plan), ensure_ascii=False) + "\n",
        "pick_sheets.csv": "\ufeff" + sheets_csv(plan),  # The mark tells Excel that it is UTF-8.
        "pick_sheets.html": sheets_html(plan),
    }
    files = {Path(folder).expanduser() / name: text.encode() for name, text in texts.items()}
    write_files(files)
    return list(files)


def read_plan(path: FilePath) -> Plan:
    """Load a JSON plan, audit it, and check the totals that it states."""
    text = decode(read_bytes(path), path)[0]
    remedy = "use a file from pickopt plan --json or --out"
    try:
        stored = json.loads(text)
        if stored["format"] != FORMAT:
            raise InputError(f"format {stored['format']!r} is unknown: upgrade pickopt")
        plan = _plan(stored)
        _check_totals(stored, document(plan))
    except (InputError, AuditError) as error:
        raise type(error)(f"{path}: {error}") from None
    except KeyError as error:
        raise InputError(f"{path}: the key {error} is missing: {remedy}") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON plan ({error}): {remedy}") from None
    return plan


def _known(kind: type, stored: Any) -> dict[str, Any]:
    """The values of a dataclass. Other keys are ignored, as later releases may add some."""
    return {field.name: stored[field.name] for field in fields(kind)}


def _plan(stored: Any) -> Plan:
    def tour(item: Any) -> Tour:
        path = tuple((amount("x", x, -1e15), amount("y", y, -1e15)) for x, y in item["path"])
        picks = tuple(
            Pick(x["list"], whole("slot", x["slot"], 1), whole("quantity", x["quantity"], 1))
            for x in item["picks"]
        )
        return Tour(item["list"], path, amount("distance_m", item["distance_m"], 0), picks)

    def pick_list(item: Any) -> PickList:
        lines = [Line(**_known(Line, line)) for line in item["lines"]]
        return PickList(item["name"], lines, item["orders"])

    shift = stored["max_shift"]
    return Plan(
        strategy=expect(str, stored["strategy"]),
        solver=expect(str, stored["solver"]),
        warehouse=Warehouse(**_known(Warehouse, stored["warehouse"])),
        picker=Picker(**_known(Picker, stored["picker"])),
        lists=tuple(map(pick_list, stored["lists"])),
        tours=tuple(map(tour, stored["tours"])),
        lookahead=whole("lookahead", stored["lookahead"], 0),
        max_shift=None if shift is None else whole("max_shift", shift, 0),
        seed=whole("seed", stored["seed"], 0),
    )


def _check_totals(stored: Any, true: Any) -> None:
    keys = "distance_m", "time_s", "peak_staging_places", "peak_staged_volume"
    claims = [(key, stored[key], true[key]) for key in keys]
    for said, tour in zip(stored["tours"], true["tours"], strict=True):
        claims.append(
            (f"completed_s of list {tour['list']!r}", said["completed_s"], tour["completed_s"])
        )
    for key, said, value in claims:
        if not math.isclose(said, value, rel_tol=1e-9, abs_tol=1e-9):
            raise AuditError(f"the plan fails its audit: {key} is {value:.12g}, not {said!r}")
