"""The shipped files, and the Comando's own."""

import pytest

from app.domain.errors import CampaleError, Refused
from app.domain.procedure_file import read_procedure
from app.exchange import procedures
from tests.procedures.sample import TEXT


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    folder = tmp_path / "shipped"
    folder.mkdir()
    (folder / "piena.txt").write_text(TEXT, encoding="utf-8")
    monkeypatch.setattr(procedures, "_SHIPPED", folder)


def listed(post):
    return [(e.title, e.own, e.replaces, e.faults[:30]) for e in procedures.library(post)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_as_notepad_saves_it_reads_like_a_clean_one(tmp_path, encoding, line_end):
    path = tmp_path / "piena.txt"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert procedures.read(path) == read_procedure(TEXT)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"{\\rtf1 Titolo: x}", "testo semplice"),
        (b"%PDF-1.7", "testo semplice"),
        (b"PK\x03\x04" + bytes(range(32)) * 9, "testo semplice"),
        (b"#" * 1_300_000, "troppo lungo"),
        (b"", "Riga 1: Manca «Titolo"),
        ("Titolo: è\nFonte: ".encode() + b"\xe8", "Riga 2"),
    ],
    ids=["rtf", "pdf", "docx", "huge", "empty", "mixed"],
)
def test_what_is_no_procedure_is_refused_with_its_cause(post, tmp_path, content, cause):
    (tmp_path / "x.txt").write_bytes(content)
    with pytest.raises(CampaleError, match=cause):
        procedures.add(post, tmp_path / "x.txt")
    assert not post.folder.procedures.exists()


def test_a_copy_replaces_the_shipped_one_only_while_it_is_good(post, shipped):
    [original] = procedures.library(post)
    copy = procedures.copy_to_edit(post, original)
    assert listed(post) == [("Piena del torrente", True, True, "")]
    copy.write_text(TEXT.replace("entro 5 min", "entro presto"), encoding="utf-8")
    assert listed(post) == [
        ("Piena del torrente", False, False, ""),
        ("piena.txt", True, False, "Riga 21: «presto» non è una du"),
    ]
    copy.write_text(TEXT.replace("entro 5 min", "entro 3 min"), encoding="utf-8")
    assert procedures.find(post, "TORRENTE").phases[0].duties[0].within == 3
    kept = procedures.withdraw(post, procedures.library(post)[0])
    assert procedures.library(post) == [original]
    assert "entro 3 min" in kept.read_text(encoding="utf-8")
    with pytest.raises(Refused, match="fornita con il programma"):
        procedures.withdraw(post, original)


def test_an_added_file_takes_its_title_and_loses_no_earlier_one(post, shipped, tmp_path):
    path, folder = tmp_path / "nuova.doc", post.folder.procedures
    for source in ("prima", "seconda"):
        text = TEXT.replace("del torrente", "../CON: 2").replace("inventata", source)
        path.write_text(text, encoding="utf-8")
        assert procedures.add(post, path).parent == folder
    assert procedures.find(post, "piena ../con").source == "seconda"
    assert [procedures.read(e).source for e in (folder / "withdrawn").iterdir()] == ["prima"]
    for name in ("z.TXT", "~$z.txt", "._z.txt", "z.bak"):
        (folder / name).write_text(text, encoding="utf-8")
    assert listed(post)[2:] == [("z.TXT", True, False, "Ha lo stesso titolo di Piena .")]
    with pytest.raises(Refused, match=r"scegli tra Piena \.\./CON: 2; Piena del torrente"):
        procedures.find(post, "pien")
