"""A MkDocs hook that shows each notebook as a page, with the outputs that are stored in it.

To renew those, run `jupyter execute --inplace docs/notebooks/*.ipynb`.
"""

import html
import json
import re
from pathlib import PurePosixPath

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

PLACE = re.compile(r"<!-- output (\d+) (\d+) -->")


class Notebook(File):
    """A notebook that MkDocs takes for a page, so that links to its file lead to the page."""

    def is_documentation_page(self) -> bool:
        return True

    @property
    def cells(self) -> list[dict]:
        return json.loads(self.content_string)["cells"]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Turn each notebook into a page, and keep a copy to download."""
    for file in [file for file in files if file.src_uri.endswith(".ipynb")]:
        files.remove(file)
        files.append(Notebook(file.src_uri, file.src_dir, file.dest_dir, file.use_directory_urls))
        path = PurePosixPath(file.src_uri)
        copy = str(path.parent / "download" / path.name)
        files.append(File.generated(config, copy, abs_src_path=file.abs_src_path))


def on_page_read_source(page: Page, **_: object) -> str | None:
    """Return a notebook as Markdown. Other outputs only get a place, lest Markdown alter them."""
    if not isinstance(page.file, Notebook):
        return None
    parts = []
    for number, cell in enumerate(page.file.cells):
        source = "".join(cell["source"])
        parts.append(f"```python\n{source}\n```" if cell["cell_type"] == "code" else source)
        for index, output in enumerate(cell.get("outputs", ())):
            markdown = "".join(output.get("data", {}).get("text/markdown", ()))
            parts.append(markdown or f"<!-- output {number} {index} -->")
    parts.insert(1, f"[Download this notebook](download/{page.file.name}.ipynb) to run it.")
    return "\n\n".join(parts)


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Put the outputs in their places."""
    if not isinstance(page.file, Notebook):
        return content
    cells = page.file.cells
    return PLACE.sub(lambda at: _shown(cells[int(at[1])]["outputs"][int(at[2])]), content)


def _shown(output: dict) -> str:
    data = {kind: "".join(value) for kind, value in output.get("data", {}).items()}
    if "text/html" in data:
        # The theme restyles every table that has no class.
        body = data["text/html"].replace("<table>", '<table class="plain">')
    elif "image/png" in data:
        body = f'<img alt="The plot" src="data:image/png;base64,{data["image/png"]}">'
    else:
        text = data.get("text/plain") or "".join(output["text"])
        body = f"<pre>{html.escape(text)}</pre>"
    return f'<div class="output">{body}</div>'
