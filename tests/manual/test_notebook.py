"""The tour runs in a real kernel, and shows the right values."""

import re

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from tests.manual.pages import ROOT


def test_the_tour_runs_and_shows_published_values(empty_folder, monkeypatch):
    for setting in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(setting, str(empty_folder))
    tour = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    nbformat.validate(tour)
    # With no folders to look in, the kernel is this Python and not one that the user has set up.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    NotebookClient(tour, km=kernel, timeout=300).execute(cleanup_kc=True)
    cells = [cell for cell in tour.cells if cell.cell_type == "code"]

    def shown(call):
        [cell] = [cell for cell in cells if call in cell.source]
        [output] = cell.outputs
        return output.data

    assert all(cell.outputs for cell in cells)
    assert not [each for cell in cells for each in cell.outputs if each.get("name") == "stderr"]
    assert "12231/12500" in shown("sr.reliability(")["text/plain"]  # Herrmann's 0.97848
    assert "2 p^{5} - 5 p^{4} + 2 p^{3} + 2 p^{2}" in shown("sr.polynomial(")["text/latex"]
    assert "0.787051667474" in shown("sr.hops(")["text/html"]  # from all 2²³ states
    assert "p = 0.5" in shown("sr.compare(")["text/plain"]  # the bridge is its own dual
    assert "Verified" in shown("sr.verify(")["text/plain"]
    assert "0.97848" in shown("sr.explain(")["text/html"]
    assert "0.97848" in shown("sr.batch(")["text/html"]
    assert "The 4×4 grid" in shown("sr.report(")["text/html"]
    bounds = re.search(r"(0\.\d+) to (0\.\d+)", shown("sr.bounds(")["text/html"])
    assert float(bounds[1]) < 0.975661623142 < float(bounds[2])  # Graphillion's value
    for picture in ("diagram", "network", "delay", "reliability"):
        assert any(kind.startswith("image/") for kind in shown(f"sr.plot_{picture}("))
