import ast
import json
import re
from collections import Counter
from datetime import date
from string import Formatter

import click
import pytest

from app.cli import _root, _values
from app.cli._running import run
from app.domain import times
from app.domain.entries import KIND_NAMES
from app.domain.errors import Refused
from app.domain.interventions import PRIORITY_NAMES, Request
from app.domain.language import _, ngettext
from app.domain.people import PERSON_STATE_NAMES
from app.domain.squad_commands import completions, parse_command, parse_eta
from app.domain.squads import MESSAGES, Card, Status, message_name
from app.exchange import board
from app.exchange.log import import_log
from app.post import Settings
from app.post._settings import speak
from scripts import update_translations as script

HINT = "run `python -m scripts.update_translations` and translate what it prints"

# Arguments of `_` that reach an `N_` table by way of a function, an attribute or a variable.
INDIRECT = {
    "cli/_parsing.py": {"self.help", "source"},
    "domain/errors.py": {"message"},
    "exchange/_layer_files.py": {"message"},
    "exchange/_xml.py": {"cause"},
    "exchange/board.py": {"column.italian"},
    "post/_board_input.py": {"labels[name]"},
    "ui/_board/naming.py": {"badge"},
    "ui/_checkup/equipment.py": {"name"},
    "ui/_help.py": {"key.purpose"},
    "ui/_map/legend.py": {"name"},
    "ui/_navigation.py": {"name"},
    "ui/_procedures/naming.py": {"badge"},
    "ui/_procedures/steps.py": {"name"},
}


@pytest.fixture(scope="module")
def catalogue():
    return script.translations(script.CATALOGUE)


@pytest.fixture
def english(post):
    post.save_settings(Settings("en"))
    post.speak()
    return post


def pairs(catalogue):
    return [pair for forms in catalogue.items() for pair in zip(*forms, strict=True)]


def test_the_catalogue_holds_exactly_the_messages_of_the_source(catalogue):
    used = script.messages(script.SOURCE)
    assert {"missing": used - catalogue.keys(), "stale": catalogue.keys() - used} == {
        "missing": set(),
        "stale": set(),
    }, HINT
    assert [italian for italian, english in pairs(catalogue) if not english] == [], HINT
    assert script.CATALOGUE.read_text(encoding="utf-8") == script.render(catalogue), HINT


def test_a_translation_keeps_placeholders_options_commands_and_spacing(catalogue):
    def fixed(text):
        return (
            Counter(part[1:] for part in Formatter().parse(text) if part[1] is not None),
            re.findall(r"--[a-z-]+|campale(?: [a-z]+)+", text),
            re.findall(r"^\s+|\n|\s+$", text),
        )

    assert [pair for pair in pairs(catalogue) if fixed(pair[0]) != fixed(pair[1])] == []


def is_marked(node):
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "N_"


def tables(trees):
    """The names of the constants marked with `N_`, and of dictionaries that hold only such."""
    found = set()
    for node in (node for tree in trees for node in tree.body):
        match node:
            case (
                ast.Assign(targets=[ast.Name(name)], value=ast.Dict(values=values))
                | ast.AnnAssign(target=ast.Name(name), value=ast.Dict(values=values))
            ) if values and all(map(is_marked, values)):
                found.add(name)
            case ast.Assign(targets=[ast.Name(name)], value=value) if is_marked(value):
                found.add(name)
    return found


def looks_up(argument, tree, marked):
    match argument:
        case ast.Subscript(value=ast.Name(table)):
            return table in marked
        case ast.Call(func=ast.Name("message_name" | "meaning_name" | "zone_name")):
            return True
        case ast.Name(name) | ast.Attribute(attr=name) if name in marked:
            return True
        case ast.IfExp(body=one, orelse=other):
            return looks_up(one, tree, marked) and looks_up(other, tree, marked)
        case ast.Name(name):
            return any(
                loop.iter.func.value.id in marked
                for node in ast.walk(tree)
                for loop in getattr(node, "generators", ())
                if re.fullmatch(r"\w+\.(items|values)\(\)", ast.unparse(loop.iter))
                and re.search(rf"\b{name}\)?$", ast.unparse(loop.target))
                and node.lineno <= argument.lineno <= node.end_lineno
            )
    return False


def unextractable(source):
    trees = {path: ast.parse(path.read_bytes()) for path in source.rglob("*.py")}
    marked, found = tables(trees.values()), {}
    for path, call in script.marked_calls(source):
        if script.literal(call):
            continue
        if ast.unparse(call.func) != "_" or not looks_up(call.args[0], trees[path], marked):
            place = path.relative_to(source).as_posix()
            found.setdefault(place, set()).add(ast.unparse(call.args[0]))
    return found


def test_every_marked_call_has_a_literal_or_looks_up_a_marked_table():
    assert unextractable(script.SOURCE) == INDIRECT


def test_a_message_built_before_it_is_translated_is_caught(tmp_path):
    (tmp_path / "some.py").write_text(
        "GOOD = {1: N_('uno')}\nBAD = {1: N_('uno'), 2: 'due'}\n"
        "_(GOOD[1]), [_(name) for name in GOOD.values()]\n"
        "_(BAD[1]), _(f'{n} voci'), _('{}'.format(n)), ngettext('una', many, 2), _(name)\n"
    )
    assert unextractable(tmp_path) == {
        "some.py": {"BAD[1]", "f'{n} voci'", "'{}'.format(n)", "'una'", "name"}
    }


def test_the_script_keeps_translations_drops_stale_ones_and_guesses_nothing(tmp_path):
    (tmp_path / "some.py").write_text(
        "f\"{_('Più')}\", N_('Vecchia'), _('Incerta'), _('a \"b\"' '\\n'), "
        "ngettext('Una', '{n} voci', 2)",
        encoding="utf-8",
    )
    path = tmp_path / "en.po"
    known = script.render({("Vecchia",): ("Old",), ("Vecchie",): ("Gone",)})
    path.write_text(f'{known}\n#, fuzzy\nmsgid "Incerta"\nmsgstr "Guess"\n', encoding="utf-8")
    missing = [("Incerta",), ("Più",), ("Una", "{n} voci"), ('a "b"\n',)]
    assert script.update(tmp_path, path) == missing
    assert script.translations(path) == {
        ("Vecchia",): ("Old",),
        **{forms: ("",) * len(forms) for forms in missing},
    }
    written = path.read_bytes()
    assert script.update(tmp_path, path) == missing
    assert path.read_bytes() == written


def test_every_translation_is_served_once_english_is_chosen(catalogue):
    speak("en")
    for italian, english in catalogue.items():
        if len(italian) == 1:
            assert (_(*italian),) == english
        else:
            assert [ngettext(*italian, n) for n in (1, 2)] == [
                text.replace("{n}", str(n)) for n, text in enumerate(english, 1)
            ]


def test_all_help_and_every_importable_field_can_be_translated(catalogue):
    def helps(command):
        yield command.help
        yield from (getattr(each, "help", None) for each in command.params)
        if isinstance(command, click.Group):
            for name in command.list_commands(None):
                yield from helps(command.get_command(None, name))

    texts = [*filter(None, helps(_root.campale)), *map(message_name, MESSAGES.values())]
    texts += [field.label for subject in board.Subject for field in board.fields(subject)]
    assert len(texts) > 200
    assert [text for text in texts if (text,) not in catalogue] == []


def test_the_command_line_speaks_english_and_the_record_stays_italian(
    post, tmp_path, clock, capsys
):
    def campale(*words):
        run(["--data", str(tmp_path / "data"), *words], clock)
        return "".join(capsys.readouterr())

    post.save_settings(Settings("en"))
    assert "Show this help." in campale("--help")
    assert "Missing argument" in campale("log", "add")
    assert "Error: No squad is called ‘APS 1’." in campale("squad", "status", "APS 1", "on scene")
    post.squads.check_in(Card("APS 1"))
    assert "on scene" in campale("squad", "status", "APS 1", "on scene")
    assert "sul posto" in json.loads(campale("--json", "log", "list"))[-1]["text"]
    assert "The archive is intact" in campale("verify")


def test_the_examples_in_english_messages_can_be_typed(english, catalogue, clock):
    said, now = "\n".join(text for _italian, text in pairs(catalogue)), clock()
    squad = english.squads.check_in(Card("MO.SOCC-PIE-02")).value.id

    def shown(example):
        assert example in said
        return example

    assert times.full_label(times.parse_time(shown("yesterday 23:50"), now)) == "11/03/2026 23:50"
    assert [_values.day(day, now) for day in shown("today, yesterday").split(", ")] == [
        date(2026, 3, 12),
        date(2026, 3, 11),
    ]
    arrivals = [parse_eta(each, now) for each in shown("15 or 14:30").split(" or ")]
    assert [times.clock_label(each) for each in arrivals] == ["08:15", "14:30"]
    command = parse_command(english.board.read(), shown("/socc2 on scene"), now)
    assert (command.squad, command.what) == (squad, Status.ON_SCENE)


@pytest.mark.parametrize("what", MESSAGES.values())
def test_a_squads_message_is_read_and_completed_in_either_language(english, clock, what):
    english.squads.check_in(Card("APS 1"))
    known, name = english.board.read(), _(message_name(what))
    for word in (name, message_name(what)):
        assert parse_command(known, f"/aps1 {word}", clock()).what is what
        assert f"/APS 1 {name}" in completions(known, f"/aps1 {word[:-1]}")


@pytest.mark.parametrize("names", [KIND_NAMES, PRIORITY_NAMES, PERSON_STATE_NAMES])
def test_an_option_takes_the_english_name_that_is_shown(names):
    speak("en")
    assert [_values.one_of(names)(_(name)) for name in names.values()] == list(names)


@pytest.mark.parametrize(
    "text",
    [
        "Data;Orario;Descrizione;Tipo;Da seguire\n12/03/2026;07:30;Tende;Evento;sì\n",
        "Date;Time;Description;Kind;Follow up\n12/03/2026;07:30;Tende;Event;yes\n",
    ],
    ids=["italian", "english"],
)
def test_in_english_a_logbook_is_imported_by_headings_in_either_language(english, tmp_path, text):
    (path := tmp_path / "diario.csv").write_text(text, encoding="utf-8")
    assert import_log(english, path).warnings == ()
    (line,) = [each for each in english.diario.lines() if each.entry.text == "Tende"]
    assert (line.entry.kind, line.follow_up) == ("event", True)
    path.write_text("Descrizione\nTende\n", encoding="utf-8")
    with pytest.raises(Refused, match="column is missing"):
        import_log(english, path)


@pytest.mark.parametrize("subject", board.Subject)
@pytest.mark.parametrize("language", ["it", "en"])
def test_in_english_the_boards_columns_are_known_by_their_labels(tmp_path, subject, language):
    speak(language)
    keys, labels = zip(*((each.key, each.label) for each in board.fields(subject)), strict=True)
    speak("en")
    path = tmp_path / "table.csv"
    path.write_text(f"{';'.join(labels)}\n{';'.join('1' * len(labels))}\n", encoding="utf-8")
    assert board.survey(path, subject).mapping == keys


def test_what_is_exported_does_not_depend_on_the_language(post, tmp_path):
    post.squads.check_in(Card("APS 1"))
    post.interventions.take(Request(address="Via Roma 1"))
    for subject in board.Subject:
        written = []
        for language in ("it", "en"):
            speak(language)
            board.export(post, subject, path := tmp_path / f"{language}.csv")
            written.append(path.read_bytes())
        assert written[0] == written[1]
