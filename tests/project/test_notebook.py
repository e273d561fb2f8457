"""The notebook of the manual runs in a real kernel."""

import nbformat
import pytest
from ipykernel.kernelspec import write_kernel_spec
from nbclient import NotebookClient
from support import ROOT


@pytest.mark.slow
def test_the_notebook_runs_and_shows_its_report(tmp_path, monkeypatch):
    write_kernel_spec(tmp_path / "kernels" / "tested")  # This Python, whichever others there are.
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    (path,) = (ROOT / "docs").rglob("*.ipynb")
    notebook = nbformat.read(path, as_version=4)
    in_folder = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(
        notebook, kernel_name="tested", startup_timeout=300, resources=in_folder
    ).execute()
    report, summary, shortage, pallets = (
        cell.outputs[-1] for cell in notebook.cells if cell.cell_type == "code"
    )
    assert report.data["text/html"].startswith("<iframe")
    assert "Bullwhip by tier" in report.data["text/html"]
    assert "bwr" in summary.data["text/html"]
    assert "shop received" in shortage.text
    assert "warehouse" in pallets.data["text/plain"]
