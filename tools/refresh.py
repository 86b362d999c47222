"""Re-execute chapters in place: all of them, or those named on the command line."""

import base64
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

CHAPTERS = Path(__file__).parents[1] / "chapters"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"},
}


def refresh(path: Path) -> None:
    """Store new outputs, and nothing that would differ from one run to the next."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": CHAPTERS}},
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    nbformat.write(notebook, path)
    if path.name == "index.ipynb":  # the README shows the front page's figure
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        image = next(output.data["image/png"] for output in outputs if "data" in output)
        (CHAPTERS / "front-page.png").write_bytes(base64.b64decode(image))


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or sorted(CHAPTERS.glob("*.ipynb"))):
        started = time.perf_counter()
        refresh(path)
        print(f"{path.name}: {time.perf_counter() - started:.0f} s")
