"""The source marks its texts, and marks them so that they can be extracted and filled."""

import ast
import re
from html.parser import HTMLParser
from string import Formatter

import pytest
from jinja2 import nodes

from support import ROOT
from wearline.condition import STATES
from wearline.core.templates import new_environment
from wearline.grafana.summary import STATE_WORDS

TEXTS_OF = {"_": slice(0, 1), "plural": slice(0, 1), "ngettext": slice(0, 2), "pgettext": slice(1, 2)}
MARKS = {*TEXTS_OF, "gettext"}
# Names and symbols that are the same in every language.
UNTRANSLATED = re.compile(
    r"\b(Wearline|Excel|Modbus|Sparkplug|Authorization: Bearer|\S+@\S+|\S+\.example\.com|pF|kV|ppm)\b"
)
WORD = re.compile(r"\b[A-Za-z][a-z]+\b")
SENTENCE = re.compile(r"\s*(?:[A-Z][a-z]*|\{\}:?) (?:\S+ )*[a-z]+ (?:\S+ )*\S+[.?]\s*", re.DOTALL)
# Those who read these stand at a terminal, or write a program.
ENGLISH_ONLY = re.compile(
    r"/(cli|app|backup|grafana|client|training|reading_store)[/.]|/demo|/dialogue\.py|/config_file\.py|/charts/document"
    r"|/core/(calls|flags|output|results|settings)\.py|/tabular/(frames|given)\.py|/analyses[/.]|/wearline/(maintenance|client)|/wearline/__init__"
)
NOT_FOR_USERS = re.compile(r"(_?log|logging|warnings|router)\.|(print|Counter|Gauge|Histogram|RuntimeError|TypeError)$")


def template_faults(source):
    """Words outside a mark: between tags, in an attribute that people read, or as a string in an expression."""
    tree = new_environment().parse(source)
    page = _VisibleText()
    page.feed("".join(_outline(tree)))
    page.close()
    found = [text for text in page.texts if WORD.search(UNTRANSLATED.sub("", text))]
    return found + list(_loose_strings(tree)) + list(_badly_filled(tree))


def _outline(node):
    """The template's own HTML, with a dot for each expression."""
    if isinstance(node, nodes.Output):
        yield from (part.data if isinstance(part, nodes.TemplateData) else "·" for part in node.nodes)
    else:
        for child in node.iter_child_nodes():
            yield from _outline(child)


class _VisibleText(HTMLParser):
    NOT_PROSE = ("script", "style", "code", "pre", "textarea")
    READ = ("title", "alt", "placeholder", "aria-label", "label", "data-label", "data-confirm", "data-say")

    def __init__(self):
        super().__init__()
        self.texts = []
        self._inside = None

    def handle_starttag(self, tag, attrs):
        self.texts += [re.sub(r"\{\w+\}", "", value or "") for name, value in attrs if name in self.READ]
        self._inside = self._inside or (tag if tag in self.NOT_PROSE else None)

    def handle_endtag(self, tag):
        self._inside = None if tag == self._inside else self._inside

    def handle_data(self, data):
        if not self._inside and not re.match(r"[\s·]*[/?][\w/?=&·-]*\s*$", data):  # A macro may make an address.
            self.texts.append(data.strip())


def _is_mark(node):
    return isinstance(node, nodes.Call) and getattr(node.node, "name", "") in MARKS


def _loose_strings(node):
    if isinstance(node, nodes.Const) and re.match(r"[A-Z][a-z]+\b", UNTRANSLATED.sub("", str(node.value))):
        if isinstance(node.value, str):
            yield node.value
    elif not isinstance(node, nodes.Compare):
        for child in node.iter_child_nodes():
            if not (_is_mark(node) and isinstance(child, nodes.Const)):
                yield from _loose_strings(child)


def _badly_filled(tree):
    for call in filter(_is_mark, tree.find_all(nodes.Call)):
        texts = [getattr(text, "value", None) for text in call.args[TEXTS_OF.get(call.node.name, slice(0))]]
        if None not in texts and not _values_fit(call.node.name, texts, {value.key for value in call.kwargs}):
            yield f"wrong values for {texts[0]}"


def _values_fit(mark, texts, given):
    """A text that is given no values is a pattern, which is filled later."""
    counts = mark in ("ngettext", "plural")
    if not given and not counts:
        return True
    wanted = {name for text in texts for _, name, _, _ in Formatter().parse(text) if name is not None}
    return wanted - ({"n"} if counts else set()) == given


def python_faults(source, *, for_people=True):
    tree = ast.parse(source)
    found = list(_unmarked_sentences(tree)) if for_people else []
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr) and any(map(_mark_of, ast.walk(node))):
            found.append(f"line {node.lineno}: a mark inside an f-string is not extracted")
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and _hides_the_mark(node):
            found.append(f"line {node.lineno}: {node.name} calls _(), so its throwaway name must be _unused")
        elif mark := _mark_of(node):
            found += _faults_of_call(mark, node)
    return found


def _mark_of(node):
    return node.func.id if isinstance(node, ast.Call) and getattr(node.func, "id", "") in TEXTS_OF else None


def _hides_the_mark(function):
    inside = list(ast.walk(function))
    assigned = (node.id for node in inside if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
    arguments = (node.arg for node in inside if isinstance(node, ast.arg))
    return "_" in (*assigned, *arguments) and "_" in map(_mark_of, inside)


def _faults_of_call(mark, call):
    texts = [text.value for text in call.args[TEXTS_OF[mark]] if isinstance(text, ast.Constant)]
    given = {value.arg for value in call.keywords}  # None stands for **values, which cannot be checked here
    if texts and None not in given and not _values_fit(mark, texts, given):
        return [f"line {call.lineno}: wrong values for {texts[0]}"]
    if any(isinstance(text, ast.JoinedStr | ast.BinOp) for text in call.args[TEXTS_OF[mark]]):
        return [f"line {call.lineno}: the text must be one literal, with placeholders"]
    return []


def _unmarked_sentences(node):
    if isinstance(node, ast.Constant | ast.JoinedStr):
        text = "".join(str(part.value) if isinstance(part, ast.Constant) else "{}" for part in _parts(node))
        if SENTENCE.fullmatch(text):
            yield f"line {node.lineno}: not marked: {text[:60]}"
    elif not _is_for_programmers(node):
        for child in ast.iter_child_nodes(node):
            if not (_mark_of(node) and isinstance(child, ast.Constant)):
                yield from _unmarked_sentences(child)


def _parts(string):
    return string.values if isinstance(string, ast.JoinedStr) else [string]


def _is_for_programmers(node):
    """A docstring, a log line, a metric, the reference of the API, or the report of a bug."""
    if isinstance(node, ast.Call):
        return bool(NOT_FOR_USERS.match(ast.unparse(node.func)))
    if isinstance(node, ast.keyword):
        return node.arg in ("description", "help")
    return isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def assert_no_faults(paths, faults_of):
    faults = [f"{path.relative_to(ROOT)}: {fault}" for path in paths for fault in faults_of(path)]
    assert not faults, "\n".join(["docs/translating.md says how to mark these:", *faults])


def test_no_template_has_an_unmarked_text():
    templates = sorted(ROOT.glob("services/wearline/*/templates/*.html"))
    assert len(templates) > 100
    assert_no_faults(templates, lambda path: template_faults(path.read_text()))


def test_python_marks_its_sentences_and_gives_each_placeholder_a_value():
    folders = ("services/wearline", "models/wearline_models", "edge_agent/wearline_edge/waveforms")
    modules = sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))

    def faults_of(path):
        for_people = not ENGLISH_ONLY.search(f"/{path.relative_to(ROOT).as_posix()}")
        source = path.read_text()
        return python_faults(source, for_people=for_people) if for_people or ".texts " in source else []

    assert_no_faults(modules, faults_of)


def test_no_script_has_an_unmarked_sentence():
    def faults_of(path):
        code = re.sub(r"(^|\s)//.*", "", path.read_text())
        code = re.sub(r'\b(_|ngettext)\((\s*"[^"]*",?)+', "", code)
        return re.findall(r'["`][A-Z][a-z]+(?: [a-z][^"`]*|[.…])["`]', code)

    assert_no_faults(sorted(ROOT.glob("services/wearline/*/static/*.js")), faults_of)


@pytest.mark.parametrize(
    "source",
    [
        "<p>Save</p>",
        "<p>{{ count }} days</p>",
        '<input placeholder="Find a machine">',
        '{{ order.assignee or "Nobody" }}',
        '{{ _("Due on {date}", day=today) }}',
    ],
)
def test_the_check_of_templates_finds(source):
    assert len(template_faults(source)) == 1


@pytest.mark.parametrize(
    "source",
    [
        'raise InputError(f"There is no asset {tag}.")',
        '_(f"Due {day}")',
        '_("Due {day}", date=day)',
        "f\"{_('Due')}: {day}\"",
        'def f(path):\n    name, _ = path\n    return _("Due")',
    ],
)
def test_the_check_of_python_finds(source):
    assert len(python_faults(source)) == 1


def test_grafanas_english_words_for_the_states_are_those_of_the_console():
    assert STATE_WORDS == STATES


def test_the_agent_and_the_models_have_the_same_means_to_mark():
    assert (ROOT / "edge_agent/wearline_edge/texts.py").read_text() == (
        ROOT / "models/wearline_models/texts.py"
    ).read_text()
