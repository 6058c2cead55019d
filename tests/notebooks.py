"""Running the notebooks. ``python -m tests.notebooks [NOTEBOOK ...]`` stores their outputs anew."""

import re
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parents[1].glob("examples/*.ipynb"))


def executed(notebook, folder):
    """Run it in place, and return all its outputs."""
    resources = {"metadata": {"path": folder}}
    NotebookClient(notebook, timeout=600, resources=resources, record_timing=False).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def _is_progress(output):
    return any("widget-view" in kind for kind in output.get("data", {}))


def figures(notebook):
    """The numbers that each cell shows as text, by its code. Layouts vary with pandas' version."""

    def text(output):
        data = output.get("data", {})
        if output.get("name") == "stdout":
            return output["text"]
        return "" if _is_progress(output) or "image/png" in data else data.get("text/plain", "")

    return {
        cell.source: re.findall(r"(?<!\w)-?\d+(?:\.\d+)?", "".join(map(text, cell.outputs)))
        for cell in notebook.cells
        if cell.cell_type == "code"
    }


def store(path):
    notebook = nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as folder:
        executed(notebook, folder)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _is_progress(output)]
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for each in sys.argv[1:] or NOTEBOOKS:
        store(each)
