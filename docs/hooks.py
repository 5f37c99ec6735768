"""What MkDocs does for this manual beyond its config: see `hooks` in mkdocs.yml."""

import hashlib
import re
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from mkdocs.utils import get_relative_url

_INLINE_SCRIPT = re.compile(r"<script>(.*?)</script>", re.DOTALL)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Source maps, and the search's word lists for other languages: three quarters of the theme's size.
_UNUSED = re.compile(r"\.map$|^assets/javascripts/lunr/")


def on_config(config: MkDocsConfig) -> None:
    config.theme.static_templates.clear()  # The server has its own page for 404, and no search engine needs a sitemap.


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The changelog stands at the top of the repository, where people look for it, and is a page of the manual too."""
    changelog = (Path(config.docs_dir).parent / "CHANGELOG.md").read_text("utf-8")
    files.append(File.generated(config, "changelog.md", content=changelog.replace("](docs/", "](")))
    if sample := files.get_file_from_path("tutorial/readings.csv"):
        sample.content_string = _ending_a_month_ago(sample.content_string)
    return Files(file for file in files if not _UNUSED.search(file.src_uri))


def _ending_a_month_ago(readings: str) -> str:
    """Wearline does not call a machine good on old readings, so the tutorial's sample moves with the calendar."""
    newest = date.fromisoformat(max(_DATE.findall(readings)))
    shift = datetime.now(UTC).date() - timedelta(days=28) - newest
    return _DATE.sub(lambda day: str(date.fromisoformat(day[0]) + shift), readings)


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.url.startswith(("guides/", "concepts/")):  # Most who search want these before the reference.
        page.meta["search"] = {"boost": 2}
    return markdown.replace("../CHANGELOG.md", "changelog.md")


def on_post_page(output: str, page: Page, config: MkDocsConfig) -> str:
    """Moves the theme's inline scripts into files, because the server's content security policy forbids them."""

    def as_file(script: re.Match[str]) -> str:
        name = f"assets/javascripts/{hashlib.sha256(script[1].encode()).hexdigest()[:12]}.js"
        Path(config.site_dir, name).write_text(script[1], "utf-8")
        return f'<script src="{get_relative_url(name, page.url)}"></script>'

    return _INLINE_SCRIPT.sub(as_file, output)
