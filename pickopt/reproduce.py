"""Run the notebooks with papermill, and publish their results only if all of them succeed."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

import nbformat
from tqdm import tqdm

from pickopt.errors import InputError
from pickopt.files.disk import make_folder
from pickopt.files.results import protect_full_run, publish

# A wheel has the notebooks inside the package, and a checkout has them beside it.
_SHIPPED = Path(__file__).parent / "notebooks"
NOTEBOOKS = _SHIPPED if _SHIPPED.is_dir() else _SHIPPED.parents[1] / "notebooks"
_WIDGET = "application/vnd.jupyter.widget-view+json"


def reproduce(out: Path | None, quick: bool, only: Sequence[int] | None = None) -> None:
    """Write every figure and table to `out`, and the executed notebooks to `out`/notebooks.

    A full run in a checkout, with no `out`, updates the checkout's own notebooks instead.
    """
    scale, folder = (
        "quick" if quick else "full",
        out or Path("figures/quick" if quick else "figures"),
    )
    in_place = not (out or quick) and Path.cwd().samefile(NOTEBOOKS.parent)
    sources = _sources(only)
    make_folder(folder)
    protect_full_run(folder, scale)
    target, failed = NOTEBOOKS if in_place else folder / "notebooks", Event()
    with (
        TemporaryDirectory() as scratch,
        tqdm(total=len(sources), unit="notebook", disable=None) as bar,
    ):

        def run(source: Path) -> bytes:
            if failed.is_set():
                return b""
            try:
                done = execute(source, {"scale": scale, "out": str(Path(scratch, source.stem))})
            except BaseException:
                failed.set()
                raise
            bar.update()
            bar.write(f"ran {source.name}", file=sys.stderr)
            return done

        # Two at a time, because drawing and compiling use one core. The later ones are longer.
        with ThreadPoolExecutor(2) as pool:
            executed = list(pool.map(run, sources[::-1]))[::-1]
        results = {x.stem: sorted(Path(scratch, x.stem).glob("*")) for x in sources}
        notebooks = {target / x.name: text for x, text in zip(sources, executed, strict=True)}
        publish(folder, scale, results, notebooks)
    print(
        f"Wrote {sum(map(len, results.values()))} files to {folder} and the notebooks to {target}"
    )


def benchmark(data: str) -> None:
    """Run the benchmark notebook in place, on the retail files in the folder `data` if given."""
    source = NOTEBOOKS / "benchmarks.ipynb"
    print(f"Running {source.name}, which takes about ten minutes", file=sys.stderr)
    with TemporaryDirectory() as scratch:
        done = execute(source, {"scale": "full", "out": scratch, "data": data})
        results = {source.stem: sorted(Path(scratch).glob("*"))}
        publish(Path("figures/benchmarks"), "full", results, {source: done})


def _sources(only: Sequence[int] | None) -> list[Path]:
    numbered = {int(path.name[:2]): path for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))}
    if unknown := [number for number in only or () if number not in numbered]:
        raise InputError(f"there is no notebook {unknown[0]}: choose from {list(numbered)}")
    sources = []
    for path in (path for number, path in numbered.items() if not only or number in only):
        needs = nbformat.read(path, 4).metadata.get("pickopt", {}).get("needs")
        if needs and find_spec(needs.replace("-", "_")) is None:
            print(f"Skipped {path.name}, which needs the data extra: pip install {needs}")
        else:
            sources.append(path)
    return sources


def execute(source: Path, parameters: Mapping[str, object]) -> bytes:
    """Run a notebook in this interpreter, and return it with its outputs."""
    with TemporaryDirectory() as scratch:
        # A kernel called python3 may belong to any environment, so the run brings its own.
        kernel, result = Path(scratch, "kernels", "pickopt"), Path(scratch, source.name)
        kernel.mkdir(parents=True)
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec = {"argv": command, "display_name": "pickopt", "language": "python"}
        (kernel / "kernel.json").write_text(json.dumps(spec))
        environment = {**os.environ, "JUPYTER_PATH": scratch, "IPYTHONDIR": scratch}
        environment.pop("MPLBACKEND", None)
        papermill = [sys.executable, "-m", "papermill", str(source), str(result), "-k", "pickopt"]
        options = ["-y", json.dumps(parameters), "--no-request-save-on-cell-execute"]
        done = subprocess.run(
            papermill + options, env=environment, capture_output=True, text=True, errors="replace"
        )
        notebook = nbformat.read(result, 4) if result.exists() else nbformat.v4.new_notebook()
    # papermill adds a cell of parameters and, after an error, two cells that point to it.
    ours = nbformat.read(source, 4)
    cells = [cell for cell in notebook.cells if cell.id in {cell.id for cell in ours.cells}]
    if done.returncode:
        raise ChildProcessError(f"{source.name} failed {_cause(cells, done.stderr)}")
    code = [(a, b) for a, b in zip(ours.cells, cells, strict=True) if a.cell_type == "code"]
    for count, (cell, ran) in enumerate(code, 1):
        cell.execution_count, cell.outputs = count, _tidy(ran.outputs, count)
    return str(nbformat.writes(ours) + "\n").encode()


def _cause(cells: list[Any], log: str) -> str:
    for number, cell in enumerate(cells, 1):
        if cell.metadata.get("papermill", {}).get("status") in ("failed", "running"):
            errors = [x for x in cell.outputs if x.output_type == "error"]
            why = (
                f"{errors[0].ename}: {errors[0].evalue}" if errors else log.strip().split("\n")[-1]
            )
            return f"in cell {number} ({cell.source.splitlines()[0][:50]!r}): {why}"
    return "to start: " + log.strip().split("\n")[-1]


def _tidy(outputs: list[Any], count: int) -> list[Any]:
    """Keep what is the same in every run: no progress bars, live widgets or split prints."""
    kept: list[Any] = []
    for output in outputs:
        if output.get("name") == "stderr" or _WIDGET in output.get("data", {}):
            continue
        if "execution_count" in output:
            output.execution_count = count
        if kept and output.output_type == kept[-1].output_type == "stream":
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
