"""The server serves the manual with no network, and the console links to it."""

import re

import pytest
from fastapi.testclient import TestClient

from support.routes import EXPECTED_ROLES
from support.web_thread import WebThread
from wearline.app import manual
from wearline.app.guides import GUIDES, guide_for
from wearline.core.errors import Unavailable


def test_anyone_may_read_it(client):
    stranger = TestClient(client.app)
    assert "Wearline manual" in stranger.get("/manual").text
    assert stranger.get("/manual/manual.css").headers["content-type"].startswith("text/css")
    assert stranger.get("/manual/changelog.html").status_code == 200


@pytest.mark.parametrize("name", ["missing.html", "hooks.py", "..%2Fmkdocs.yml"])
def test_it_serves_only_the_built_site(client, name):
    assert client.get(f"/manual/{name}").status_code == 404


def test_a_build_that_fails_is_logged_and_explained(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(manual, "_source_folder", lambda: tmp_path)
    with pytest.raises(Unavailable, match="log says why"):
        manual.built_files.__wrapped__()
    assert "mkdocs.yml" in caplog.text


def test_no_page_loads_anything_from_the_network_or_has_an_inline_script():
    for name, content in manual.built_files().items():
        if name.endswith(".html"):
            assert not re.search(rb'<(script|link|img)[^>]+(src|href)="(https?:)?//|<script>', content), name


@pytest.mark.parametrize("guide", sorted(set(GUIDES.values())))
def test_the_guide_is_in_the_manual(guide):
    name, _, anchor = guide.partition("#")
    page = manual.built_files()[f"guides/{name}"].decode()
    assert not anchor or f'id="{anchor}"' in page


def test_every_page_with_a_menu_has_a_guide(client):
    pages = [path for (method, path), role in EXPECTED_ROLES.items() if method == "GET" and role != "anyone"]
    assert [path for path in pages if not path.startswith(("/api/", "/metrics")) and not guide_for(path)] == []
    assert 'href="/manual/guides/importing.html"' in client.get("/imports").text


def test_its_search_works_under_the_servers_policy(client, page):
    complaints = []
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    with WebThread(client.app) as web:
        page.goto(f"{web.url}/manual/")
        page.get_by_placeholder("Search").press_sequentially("word_order")
        page.locator(".md-search-result__link[href*='devices.html']").first.click()
        page.wait_for_url("**/reference/devices.html*")
    assert complaints == []
