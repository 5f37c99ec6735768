"""A made-up language has Cyrillic letters for Latin ones. Any Latin word that a person then meets is not marked."""

import json
import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo

import translations
from support import ROOT, in_translation
from wearline_models.texts import has_wrong_placeholder

LATIN = "abcdefghijklmnopqrstuvwxyz"
CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
LETTERS = str.maketrans(LATIN + LATIN.upper(), CYRILLIC + CYRILLIC.upper())
KEPT_BY_A_TRANSLATOR = re.compile(r"(\{[^{}]*\}|%\(\w+\)s|<code>.*?</code>|<[^<>]*>|&\w+;|--[a-z-]+)")

WORD = re.compile(r"\b[A-Za-z][a-z]+\b")
NOT_WORDS = re.compile(
    r"\S*[/@_=]\S*|\w+\.\w[\w.]+|--[a-z-]+|utf-8"  # addresses, files, flags and codes such as vibration_mm_s
    r"|<b>\{0\}%\(x\)s|\bN (feed )?(pump|hall|seal|round|crew)|\bN[A-Z]\w*|\bNagent"  # what the test's site stores
)
UNTRANSLATED = {"Wearline", "Excel", "Modbus", "Sparkplug", "Authorization", "Bearer"}
UNITS = {"mm", "ppm", "min", "rpm", "Hz", "pF", "kV", "kW", "dB", "mg", "Mvar", "km", "co"}
ANYWHERE = UNTRANSLATED | UNITS | {"admin"}  # the name of the test's token
CODES_ON = {
    "/imports/1": {"asset", "time"},  # the file's own headers
}


def in_made_up_language(english):
    parts = KEPT_BY_A_TRANSLATOR.split(english)
    return "".join(part if index % 2 else part.translate(LETTERS) for index, part in enumerate(parts))


@pytest.fixture(scope="module")
def texts():
    return translations.all_texts()


@pytest.fixture(scope="module")
def seen(texts, empty_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("translated")
    catalogue = Catalog("ru")
    for text in filter(lambda text: text.id, texts):
        if text.pluralizable:
            one, many = map(in_made_up_language, text.id)
            catalogue.add(text.id, (one, many, many), context=text.context)
        else:
            catalogue.add(text.id, in_made_up_language(text.id), context=text.context)
    with (folder / "ru.mo").open("wb") as file:
        write_mo(file, catalogue)
    shutil.copytree(empty_data, folder / "data")
    variables = os.environ | {"WEARLINE_TRANSLATION": str(folder / "ru.mo"), "PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, "-m", "support.in_translation", folder / "data"]
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "wrong placeholder" not in done.stderr
    return json.loads(done.stdout)


class Reader(HTMLParser):
    """What a person reads on a page, in its charts too."""

    NOT_PROSE = ("style", "code", "pre", "textarea", "datalist")
    ATTRIBUTES = ("title", "alt", "placeholder", "aria-label", "label", "data-label", "data-confirm", "data-say")

    def __init__(self, page):
        super().__init__()
        self.texts = []
        self._inside = None
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.texts += [re.sub(r"\{\w+\}", "", value or "") for name, value in attrs if name in self.ATTRIBUTES]
        is_zones = tag == "select" and "zone" in dict(attrs).get("name", "")
        if not self._inside and (tag in (*self.NOT_PROSE, "script") or is_zones):
            self._inside = tag

    def handle_endtag(self, tag):
        self._inside = None if tag == self._inside else self._inside

    def handle_data(self, data):
        if self._inside == "script" and '"layout"' in data:
            self.texts += chart_texts(json.loads(data))
        elif not self._inside:
            self.texts.append(data)


def chart_texts(value, key=""):
    if isinstance(value, dict):
        return [text for name, inner in value.items() for text in chart_texts(inner, name)]
    if isinstance(value, list):
        return [text for inner in value for text in chart_texts(inner, key)]
    is_shown = isinstance(value, str) and key in ("name", "text", "title", "ticktext", "hovertemplate", "hovertext")
    return [re.sub(r"%\{[^}]*\}|<[^>]*>", " ", value)] if is_shown else []


def english_in(texts_by_place):
    found = {}
    for place, texts in texts_by_place.items():
        for text in texts:
            if words := set(WORD.findall(NOT_WORDS.sub(" ", text))) - ANYWHERE - CODES_ON.get(place, set()):
                found.setdefault(" ".join(sorted(words)), f"{place}: {' '.join(text.split())[:80]}")
    return "\n".join(f"{words} | {where}" for words, where in found.items())


def test_no_page_has_english_left(seen):
    assert len(seen["pages"]) > 50
    assert [address for address, page in seen["pages"].items() if '<html lang="ru"' not in page] == []
    left = english_in({address: Reader(page).texts for address, page in seen["pages"].items()})
    assert not left, left


def test_no_report_header_or_message_has_english_left(seen):
    assert {"letter 1", "notice 1"} <= seen["documents"].keys()
    left = english_in({name: text.splitlines() for name, text in seen["documents"].items()})
    assert not left, left


def test_english_is_found_on_a_page_and_in_a_chart():
    page = '<p title="Late">Пора</p><script>{"data": [{"name": "Readings"}], "layout": {}}</script><p>4 days</p>'
    assert [line.split()[0] for line in english_in({"page": Reader(page).texts}).splitlines()] == [
        "Late",
        "Readings",
        "days",
    ]


def test_a_name_stays_text_in_a_translated_sentence(seen):
    page = seen["pages"]["/access/people/1"]
    assert f"{in_made_up_language('Remove')} &lt;b&gt;{{0}}%(x)s?" in page
    assert "<b>{0}" not in page


def test_verdicts_alerts_and_orders_do_not_depend_on_the_language(seen, backend, client):
    in_translation.fill(backend, client)
    in_english = in_translation.decisions(client)
    assert len(in_english) > 10
    assert seen["decisions"] == in_english


def test_the_register_reads_its_own_export_and_english_headers(seen):
    export = seen["imports"]["export"]
    assert (export["created"], export["updated"], export["unchanged"]) == (0, 0, 4)
    assert "limit.winding_c" in [column["field"] for column in export["columns"]]
    fields = [column["field"] for column in seen["imports"]["english"]["columns"]]
    assert fields == ["tag", "kind", "installed", "limit.vibration_mm_s"]


def test_a_page_carries_the_texts_of_its_scripts(seen):
    carried = json.loads(re.search(r'id="translations">(.*?)</script>', seen["pages"]["/"])[1])
    assert carried["Try again"] == in_made_up_language("Try again")
    forms = carried["{n} reading"]
    assert [forms["forms"][int(forms["formOf"][n])] for n in (1, 11, 21)] == [
        "{n} реадинг",
        "{n} реадингс",
        "{n} реадинг",
    ]


def test_each_source_of_texts_is_extracted(texts):
    assert texts.get("{n:,} day").id == ("{n:,} day", "{n:,} days")
    for english in ("Sign out", "Try again", "It is empty.", "Vibration velocity", "{user} invited person"):
        assert english in texts
    assert texts.get("bearings", "part, trade or spare")
    assert texts.get("severity", "header in Excel")


def test_a_translator_adds_russian_with_a_po_file(texts, tmp_path):
    path = tmp_path / "ru.po"
    translations.update(path, texts)
    empty = 'msgid_plural "{n:,} days"\nmsgstr[0] ""\nmsgstr[1] ""\nmsgstr[2] ""'
    filled = 'msgid_plural "{n:,} days"\nmsgstr[0] "{n:,} день"\nmsgstr[1] "{n:,} дня"\nmsgstr[2] "{n:,} дней"'
    content = path.read_text().replace(empty, filled).replace('msgid ","\nmsgstr ""', 'msgid ","\nmsgstr " "')
    path.write_text(content)
    assert " 2 of " in translations.compile_catalogue(path)
    program = "from wearline.core.words import *; print(*map(duration, (2, 5, 21, 400)), number(12345), sep='|')"
    assert run_with(tmp_path / "ru.mo", program).stdout == "2 дня|5 дней|21 день|13 months|12 345\n"


def run_with(catalogue, program):
    variables = os.environ | {"WEARLINE_TRANSLATION": str(catalogue), "PYTHONUTF8": "1"}
    return subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True, check=True)


@pytest.mark.parametrize(
    ("translation", "english", "is_wrong"),
    [
        ("{b} и {a!r}", "{a!r} and {b}", False),
        ("один день", "{n} day", False),
        ("90 % до {date}", "90 % until {date}", False),
        ("{дата}", "{date}", True),
        ("{date.year}", "{date}", True),
        ("{date", "{date}", True),
        ("{n:.1f}", "{n}", True),
        ("90 % до %(date)s", "90 %% until %(date)s", True),
        ("%(day)s", "%(date)s", True),
    ],
)
def test_a_translation_may_not_add_or_alter_a_placeholder(translation, english, is_wrong):
    assert has_wrong_placeholder(translation, english) is is_wrong


def test_a_wrong_placeholder_is_refused_with_its_line_and_otherwise_gives_english(tmp_path):
    path = tmp_path / "ru.po"
    path.write_text('msgid "Due {date}"\nmsgstr "Срок {дата}"\n')
    with pytest.raises(SystemExit, match=r"ru\.po, line 1: Due"):
        translations.compile_catalogue(path)
    catalogue = Catalog("ru")
    catalogue.add("Due {date}", "Срок {дата}")
    with path.with_suffix(".mo").open("wb") as file:
        write_mo(file, catalogue)
    done = run_with(tmp_path / "ru.mo", "from wearline_models.texts import _; print(_('Due {date}', date=5))")
    assert done.stdout == "Due 5\n"
    assert "wrong placeholder" in done.stderr


def test_a_file_that_is_no_catalogue_leaves_english_and_says_so(tmp_path):
    done = run_with(tmp_path / "missing.mo", "from wearline_models.texts import _; print(_('Save'))")
    assert done.stdout == "Save\n"
    assert "must name a compiled .mo file" in done.stderr
