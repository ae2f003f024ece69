import nbformat
import pytest

from rds_field.support import settings


@pytest.fixture
def notebooks(tmp_path, monkeypatch):
    """Stand small notebooks in for the real ones, in a checkout of their own."""
    folder = tmp_path / "notebooks"
    folder.mkdir()
    monkeypatch.setattr(settings, "shipped", lambda _: folder)
    monkeypatch.chdir(tmp_path)

    def add(target, *code, text="", figures=()):
        cells = [
            nbformat.v4.new_markdown_cell(f"# {target}\n{text}"),
            *map(nbformat.v4.new_code_cell, code),
        ]
        if code[0].startswith("seed ="):
            cells[1].metadata["tags"] = ["parameters"]
        about = {"target": target, "figures": {name: f"About {name}." for name in figures}}
        metadata = {"rds_core": about, "language_info": {"name": "python"}}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / f"{target}.ipynb"
        )

    return add
