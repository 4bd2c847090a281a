"""`procedure`, from a file to its printed record."""

from tests.procedures.sample import TEXT
from tests.reports.reading import text_of


def test_a_file_is_checked_line_by_line_and_prints_blank_before_any_set_up(fresh, tmp_path):
    fresh.folder.joinpath("procedures").mkdir(parents=True)
    good, bad = (fresh.folder / "procedures" / name for name in ("buona.txt", "rotta.txt"))
    good.write_text(TEXT, encoding="utf-16")
    bad.write_text(TEXT.replace("| numero |", "| cifra |"), encoding="utf-8")
    assert fresh("procedure", "check", good)["procedure"]["minutes"] == 120
    assert [each["line"] for each in fresh("procedure", "check", bad, status=1)["faults"]] == [
        12,
        13,
    ]
    assert "Riga 12: «cifra»" in fresh.run("procedure", "check", bad).err
    own = [(e["title"], len(e["faults"])) for e in fresh("procedure", "list") if e["own"]]
    assert own == [("Piena del torrente", 0), ("rotta.txt", 2)]
    assert "Riga 12" in fresh.refusal("procedure", "show", "rotta")
    assert "2.1  Allarme" in fresh.run("procedure", "show", "buona", "--role", "sindaco").out
    fresh("procedure", "print", "--blank", "torrente", "-o", tmp_path / "a.pdf")
    assert "Allarme – Sindaco Fatto Passo Quando Ora Nome ☐ Firma l'ordinanza" in text_of(
        (tmp_path / "a.pdf").read_bytes()
    )


def test_a_run_from_start_to_record(campale, post, clock, tmp_path):
    def procedure(*words):
        return campale("procedure", *words)

    post.folder.procedures.mkdir()
    (post.folder.procedures / "piena.txt").write_text(TEXT, encoding="utf-8")
    assert "Nessuna procedura" in campale.refusal("procedure", "do", "1.1")
    started = procedure("start", "torrente", "--subject", "Rio", "--at", "07:50")
    assert (started["deadline"], started["steps"][0]["state"]) == (
        "2026-03-12T09:50:00+01:00",
        "late",
    )
    procedure("role", "Presidio territoriale", "Anna Neri")
    assert "Avvisa la Prefettura" in campale.run("procedure", "do", "1.1", "--at", "07:54").out
    procedure("skip", "1.2", "--reason", "non c'è")
    procedure("do", "1.2", "--undo")
    [step] = [e for e in procedure("do", "1.3", "Livello=120")["steps"] if e["step"] == "1.3"]
    assert (step["state"], step["turns"][0]["person"]) == ("coming", "Anna Neri")
    assert "fase già iniziata" in campale.refusal("procedure", "do", "2.1")
    procedure("phase", "allarme", "--reason", "sale")
    procedure("set", "squadra", "5")
    assert "almeno 7" in campale.err
    procedure("set", "edifici", "Via Po", "r4", "3")
    procedure("start", "torrente", "--drill", "--phase", "2")
    assert "--run: scegli tra" in campale.refusal("procedure", "end")
    shown = procedure("show", "--run", started["id"][:8], "--role", "sindaco")
    assert [(e["step"], e["state"]) for e in shown["steps"]] == [
        ("2.1", "due"),
        ("2.2", "coming"),
        ("1.2", "left"),
        ("1.1", "done"),
    ]
    assert (shown["values"], shown["lists"]) == (
        {"livello": "120", "squadra": "5"},
        {"edifici": [["Via Po", "R4", "3"]]},
    )
    procedure("end", "--run", "rio")
    assert [(e["drill"], bool(e["ended"])) for e in procedure("runs")] == [
        (True, False),
        (False, True),
    ]
    for flags, said in (([], "RESOCONTO"), (["--papers"], "INDIRIZZO Via Po")):
        procedure("print", "--run", "rio", *flags, "-o", tmp_path / "a.pdf")
        assert said in text_of((tmp_path / "a.pdf").read_bytes())
    reopened = procedure("end", "--undo")
    assert (reopened["subject"], reopened["ended"]) == ("Rio", None)
