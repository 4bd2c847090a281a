"""What holds for every command: help, wrong usage, bad paths, and the way to the window."""

import gettext
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from app import __version__
from app.cli._click_phrases import PHRASES
from app.cli._root import campale as root
from app.cli._running import run
from app.domain import language
from app.post import Post

MANUAL = "".join(p.read_text("utf-8") for p in sorted(Path(__file__).parents[2].glob("docs/*.md")))


def walk(command, words=()):
    yield words, command
    for name in command.list_commands(None) if hasattr(command, "commands") else ():
        yield from walk(command.get_command(None, name), (*words, name))


COMMANDS = dict(walk(root))


def test_every_command_has_help_in_italian(fresh):
    for words, command in COMMANDS.items():
        status, out, _err = fresh.run(*words, "--help")
        assert (status, bool(command.help)) == (0, True)
        assert out.startswith(" ".join(["Uso: campale", *words]))
        assert not re.search(r"usage|options|commands|required|default", out, re.IGNORECASE)
    assert "Uso:" in fresh("--help")["help"]


def test_help_is_translated_when_it_is_shown(fresh, monkeypatch):
    class Shouting(gettext.NullTranslations):
        def gettext(self, message):
            return message.upper()

    monkeypatch.setattr(Post, "speak", lambda post: language.install(Shouting()))
    assert "REGISTRA UNA VOCE." in fresh.run("log", "--help").out
    assert "IL DESTINATARIO." in fresh.run("log", "add", "--help").out


def test_the_manual_gives_every_command_with_each_of_its_options():
    for words, command in COMMANDS.items():
        if not isinstance(command, click.Group):
            rows = "".join(re.findall(rf"^\| `{' '.join(words)}[ `].*", MANUAL, re.MULTILINE))
            flags = {each.opts[0] for each in command.params if isinstance(each, click.Option)}
            assert rows, words
            assert [
                flag for flag in flags - {"--json", "--help", "--database"} if flag not in rows
            ] == [], words


def test_the_phrases_that_we_translate_are_still_clicks():
    source = "".join(each.read_text("utf-8") for each in Path(click.__file__).parent.glob("*.py"))
    assert [phrase for phrase in PHRASES if f'"{phrase}"' not in source] == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["lgo"], "Intendevi 'log'?"),
        (["log"], "Manca il comando"),
        (["--colour"], "'--colour' non esiste"),
        (["log", "add"], "Manca l'argomento"),
        (["print"], "Manca l'opzione"),
        (["print", "-o"], "vuole un valore"),
        (["log", "list", "--last", "-1"], "numero intero"),
        (["log", "list", "--last", "9" * 30], "numero intero"),
        (["--data", "", "status"], "percorso è vuoto"),
    ],
)
def test_wrong_usage_is_explained_with_status_2(fresh, words, cause):
    assert cause in fresh.refusal(*words, status=2)
    assert fresh.run(*words)[:2] == (2, "")


@pytest.mark.parametrize(
    "words",
    [
        ["print", "-o"],
        ["export", "log", "-o"],
        ["backup"],
        ["restore"],
        ["verify"],
        ["import", "log"],
        ["import", "squads"],
        ["export", "interventions", "-o"],
        ["export", "presence", "-o"],
        ["log", "add", "Testo", "--attach"],
    ],
)
def test_an_impossible_path_is_refused_in_plain_words(campale, tmp_path, words):
    (tmp_path / "file").touch()
    (tmp_path / "folder.csv").mkdir()
    for name in ("missing/a.csv", "file/a.csv", "folder.csv", "x" * 300 + ".csv"):
        assert name.partition("/")[0][:20] in campale.refusal(*words, tmp_path / name)
    assert campale("verify")["ok"]


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges on Windows")
def test_a_link_to_itself_is_refused_in_plain_words(campale, tmp_path):
    (tmp_path / "loop.pdf").symlink_to("loop.pdf")
    assert "loop.pdf" in campale.refusal("print", "-o", tmp_path / "loop.pdf")


def test_a_data_folder_that_is_a_file_is_refused(fresh):
    fresh.folder.touch()
    for words in (["init", "--post", "PCA", "--operator", "A"], ["demo", "--headless"]):
        assert "c'è un file" in fresh.refusal(*words)


def test_control_codes_never_reach_the_terminal(campale):
    assert "\x1b" not in campale.run("log", "follow", "\x1b[2J").err
    assert "[2J" in campale.err


def test_json_may_follow_the_command(fresh):
    assert fresh.run("status", "--json").out == fresh.run("--json", "status").out


def test_the_version_is_shown(fresh):
    assert fresh.run("--version") == (0, f"campale {__version__}\n", "")
    assert fresh("--version") == {"version": __version__}


def test_a_bug_is_reported_in_one_line_and_its_traceback_filed(post, monkeypatch, capsys):
    monkeypatch.setattr(Post, "status", lambda post: 1 / 0)
    assert run(["--data", str(post.folder.root), "--json", "status"]) == 1
    out, err = capsys.readouterr()
    assert "ZeroDivisionError" in out
    assert (err.count("\n"), str(post.folder.errors) in err) == (1, True)
    assert "Traceback" in post.folder.errors.read_text("utf-8")


def test_ctrl_c_is_no_traceback(fresh, monkeypatch):
    def interrupt(post):
        raise KeyboardInterrupt

    monkeypatch.setattr(Post, "status", interrupt)
    assert fresh.refusal("status", status=130) == "Interrotto."


@pytest.mark.parametrize(("words", "exercise"), [([], False), (["demo"], True)])
def test_the_window_gets_the_folder_and_gives_the_status(fresh, monkeypatch, words, exercise):
    calls = []
    window = SimpleNamespace(run=lambda folder, *, exercise: calls.append((folder, exercise)) or 3)
    monkeypatch.setitem(sys.modules, "app.ui", window)
    monkeypatch.setattr("app.cli._display.require_window", lambda: None)
    assert fresh.run(*words) == (3, "", "")
    assert calls == [(fresh.folder, exercise)]
