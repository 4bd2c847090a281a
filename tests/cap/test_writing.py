import zipfile

import pytest
from lxml import etree

from app.domain.alert_threads import Standing
from app.domain.coordinates import Point
from app.domain.errors import CampaleError
from app.domain.interventions import Caller, Outcome, Priority, Request
from app.domain.squads import Card, Status, Vehicle
from app.exchange.cap import export_cap, import_cap
from tests.board.desk import said, take
from tests.cap.room import alert, held, incident, receive
from tests.post.seats import meet, set_up

CAP = "{urn:oasis:names:tc:emergency:cap:1.2}"
ODD = 'Crollo <b>&amp; ]]> "così" 🚒'


@pytest.fixture(scope="module")
def valid(samples):
    schema = etree.XMLSchema(etree.parse(samples / "xsd" / "CAP-v1.2.xsd"))

    def fields(alert):
        """What a message says, once the schema has passed it."""
        schema.assertValid(alert)
        found = {each.tag.removeprefix(CAP): each.text for each in alert.iter()}
        return found | {each[0].text: each[1].text for each in alert.iter(f"{CAP}parameter")}

    return fields


@pytest.fixture
def out(valid, tmp_path):
    def export(post, **options):
        return valid(etree.parse(export_cap(post, tmp_path / "out.xml", **options)).getroot())

    return export


def triple(said):
    return f"{said['sender']},{said['identifier']},{said['sent']}"


def test_an_intervention_goes_out_as_an_alert_and_then_as_updates(
    post, other, out, clock, tmp_path
):
    request = Request(
        "Incendio di struttura",
        Priority.URGENT,
        "Amatrice",
        address="Via Roma 1",
        point=Point(42.6293, 13.2886),
        description=ODD,
        involved=2,
        notes="Solo per noi",
    )
    post.interventions.take(request, Caller("Ada Però", "000 1234567"))
    with pytest.raises(CampaleError):
        export_cap(post, tmp_path / "missing" / "out.xml")
    first = out(post)
    assert (first["msgType"], first["status"], first["category"]) == ("Alert", "Actual", "Fire")
    assert (first["incidents"], first["INCIDENTPROGRESS"]) == (triple(first), "CALL")
    assert (first["description"], first["circle"]) == (ODD, "42.6293,13.2886 0.01")
    assert not any(secret in str(first) for secret in ("Però", "1234567", "Solo per noi"))

    with set_up(tmp_path / "room", clock, "Altra sala") as room:
        import_cap(room, tmp_path / "out.xml")
        got = room.alerts.accept(first["identifier"]).value.request
        same = ("type", "priority", "comune", "address", "point", "description", "involved")
        assert [getattr(got, name) for name in same] == [getattr(request, name) for name in same]

        post.squads.check_in(Card("APS 1", vehicles=(Vehicle("AUTO BOTTE", "VF1"),)))
        post.interventions.assign("P1-1", "APS 1")
        clock.advance(10)
        post.squads.set_status("APS 1", Status.ON_SCENE)
        meet(post, other)
        second = out(other, personal=True)
        assert (second["msgType"], second["references"]) == ("Update", triple(first))
        assert (second["source"], second["contact"]) == ("Ada Però", "000 1234567")
        assert second["VEHICLES"] == (
            'VF1,"AUTO BOTTE",2026-03-12T08:00:00+01:00,2026-03-12T08:10:00+01:00,,,1'
        )

        apart = out(post)
        assert apart["identifier"] != second["identifier"]
        meet(post, other)
        post.interventions.conclude("P1-1", Outcome("Spento"))
        last = out(post)
        assert set(last["references"].split()) == {triple(second), triple(apart)}
        assert (last["incidents"], last["INCIDENTPROGRESS"]) == (triple(first), "CLOSED")
        assert last["sent"] > apart["sent"] and last["TIMECANC"] == "2026-03-12T08:10:00+01:00"
        import_cap(room, tmp_path / "out.xml")
        assert [(each.standing, each.ended) for each in held(room)] == [(Standing.CHANGED, True)]

    assert import_cap(post, tmp_path / "out.xml").imported == 0, "its own message"
    reply = incident("r", of="x", kind="Update").replace("sala@example.org,x,", triple(first)[:-25])
    receive(post, reply)
    assert "per l'intervento P1-0001" in said(post)[-1]
    rejection = f"<references>{triple(last)}</references><note>Codice ignoto</note>"
    receive(post, alert("e", kind="Error", more=rejection))
    assert "Rifiuto CAP" in said(post)[-1] and "P1-0001. Codice ignoto" in said(post)[-1]


def test_seats_that_are_apart_announce_one_incident(post, other, out, clock):
    post.interventions.take(Request(description="Senza luogo"))
    meet(post, other)
    first = out(post)
    clock.advance()
    assert out(other)["identifier"] == first["identifier"] and "area" not in first


def test_the_command_line_writes_one_or_all_and_repeats_what_has_not_changed(
    post, campale, valid, tmp_path, clock
):
    def exported(name, *options):
        campale("export", "cap", "-o", tmp_path / name, *options)
        clock.advance()
        if name.endswith(".zip"):
            with zipfile.ZipFile(tmp_path / name) as archive:
                return [valid(etree.fromstring(archive.read(e))) for e in archive.namelist()]
        return [valid(each) for each in etree.parse(tmp_path / name).iter(f"{CAP}alert")]

    post.emergencies.open("Prova", exercise=True)
    assert "nessun intervento" in campale.refusal("export", "cap", "-o", tmp_path / "a.xml")
    for address in ("Via Uno", "Via Due", "Via Tre"):
        take(post, address)
        clock.advance()
    assert ".atom" in campale.refusal("export", "cap", "-o", tmp_path / "a.csv")
    assert "non va bene" in campale.refusal("cap", "address", "--sender", "PCA, Amatrice")
    campale("cap", "address", "--sender", "pca@example.org", "--to", "sala@example.org")
    [latest] = exported("a.xml")
    assert (latest["CODEINT"], latest["status"]) == ("P1-0003", "Exercise")
    assert (latest["sender"], latest["addresses"]) == ("pca@example.org", "sala@example.org")
    assert exported("a.xml", "--number", "p1-1")[0]["areaDesc"] == "Via Uno"
    post.interventions.conclude("P1-1")
    feed = exported("all.atom")
    assert [(each["CODEINT"], each["msgType"]) for each in feed] == [
        ("P1-0002", "Alert"),
        ("P1-0001", "Update"),
        ("P1-0003", "Alert"),
    ]
    lines = said(post)
    assert sorted(map(triple, exported("all.zip"))) == sorted(map(triple, feed))
    assert said(post) == lines

    room = campale.on(tmp_path / "room")
    room("init", "--post", "Altra sala", "--operator", "CS Neri")
    room("emergency", "open", "--name", "Prova", "--exercise")
    assert room("import", "cap", tmp_path / "all.zip") == {
        "imported": 3,
        "skipped": 0,
        "warnings": [],
    }
    assert room("import", "cap", tmp_path / "all.atom") == {
        "imported": 0,
        "skipped": 3,
        "warnings": [],
    }
    assert room.run("cap", "list").out.count("da decidere") == 2
