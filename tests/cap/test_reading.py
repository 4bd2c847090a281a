import io
import zipfile

import pytest

from app.domain import geometry, times
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import Caller, Priority
from app.exchange import _cap_documents
from app.exchange._cap_documents import read_contents
from app.exchange.cap import import_cap
from tests.board.desk import said
from tests.cap.room import SQUARE, alert, atom, bulletin, held, incident, receive

# What each says, how many zones it draws, and when it was sent.
BULLETINS = {
    "feeds/amber.atom": ("Amber Alert in Washington", 0, "2010-06-04T02:15"),
    "feeds/weather.atom": ("Flash Flood Watch", 0, "2012-08-30T12:07"),
    "real/canada.cap": ("severe thunderstorm watch", 2, "2012-05-03T01:21"),
    "real/canada_errors.cap": ("thunderstorm", 1, "2012-05-03T01:21"),
    "real/dpc-Cap_20260730_1511.xml": ("ALLERTA GIALLA", 0, "2026-07-30T15:11"),
    "real/earthquake-iso8859-1.cap": ("Usulután", 1, "2012-10-15T00:53"),
    "real/earthquake.cap": ("Neiafu", 1, "2010-08-31T07:09"),
    "real/earthquake_signed.cap": ("The Geysers", 1, "2011-09-06T19:15"),
    "real/google-PAAQ-4-mg5a94.xml": ("tsunami Warning is canceled", 1, "2013-01-05T11:58"),
    "real/ipaws-5e6dd9de023f1930ef6548d9.xml": ("", 0, "2019-04-19T19:46"),
    "real/no_optional_fields.cap": ("", 0, "2010-08-31T07:09"),
    "real/noaa_errors.cap": ("Flood Warning", 1, "2011-07-10T05:52"),
    "real/nws-5c2cf27b1f56885d61654dc47fa411d5.xml": ("Blizzard", 0, "2021-12-27T17:08"),
    "real/wcatwc-warning.cap": ("tsunami Warning continues", 0, "2011-09-02T13:36"),
    "real/weather.cap": ("Flash Flood Watch", 0, "2010-08-30T12:07"),
    "spec/cap1.1-A1.xml": ("Code ORANGE", 0, "2003-04-02T21:39"),
    "spec/cap1.2-A1.xml": ("Code ORANGE", 0, "2003-04-02T21:39"),
    "spec/cap1.1-A2.xml": ("THUNDERSTORM", 1, "2003-06-17T23:57"),
    "spec/cap1.2-A2.xml": ("THUNDERSTORM", 1, "2003-06-17T23:57"),
    "spec/cap1.1-A3.xml": ("Imperial County", 1, "2003-06-12T05:56"),
    "spec/cap1.2-A3.xml": ("Imperial County", 1, "2003-06-12T05:56"),
    "spec/cap1.1-A4.xml": ("AMBER ALERT", 0, "2003-06-12T07:39"),
    "spec/cap1.2-A4.xml": ("Amber Alert", 0, "2003-06-12T07:39"),
}
REFUSED = {
    "feeds/earthquake_index.atom": "rimanda a un indirizzo in rete",
    "feeds/ny_index.rss": "2 voci del feed rimandano",
    "feeds/weather_index.atom": "2 voci del feed rimandano",
    "invented/INVENTED-vvf-style-0.xml": "è di esercitazione",
    "invented/INVENTED-vvf-style-1.xml": "è di esercitazione",
    "xsd/CAP-v1.1.xsd": "«schema»",
    "xsd/CAP-v1.2.xsd": "«schema»",
    "SOURCES.md": "non è XML",
    "licences/Apache-2.0.txt": "non è XML",
}
EMPTY = "feeds/empty_weather_index.atom"


def read(document):
    content = document if isinstance(document, bytes) else document.encode()
    [arrival] = read_contents(content, "prova").arrivals
    return arrival


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(f"{name}.xml", member)
    return content.getvalue()


def test_every_sample_is_read_rightly_or_refused_with_its_cause(samples, post):
    for name, cause in REFUSED.items():
        with pytest.raises(Refused, match=cause):
            import_cap(post, samples / name)
    assert "vuoto" in import_cap(post, samples / EMPTY).warnings[0]
    before, imported = len(said(post)), 0
    for name, (headline, zones, sent) in BULLETINS.items():
        found = read((samples / name).read_bytes())
        assert headline in found.message.headline and found.message.request is None, name
        assert (len(found.areas), times.iso(found.message.sent)[:16]) == (zones, sent), name
        imported += import_cap(post, samples / name).imported
    # Five repeat the sender, identifier and time of another.
    assert imported == len(said(post)) - before == len(BULLETINS) - 5
    assert any("Provincia Autonoma di Bolzano (Tren-A)" in line for line in said(post))
    [flood] = read((samples / "real/noaa_errors.cap").read_bytes()).areas
    assert geometry.contains(flood.shape, Point(40.98, -117.7))
    index = read_contents((samples / "feeds/earthquake_index.atom").read_bytes(), "")
    assert index.links[0].url.endswith("/cap/us2010apcd"), "and not the web page"


def test_the_profiles_samples_make_one_request_in_an_exercise(samples, post):
    post.emergencies.open("Prova", exercise=True)
    for number in (1, 0):
        import_cap(post, samples / f"invented/INVENTED-vvf-style-{number}.xml")
    [thread] = held(post)
    request = post.alerts.accept(thread.id).value.request
    assert (request.type, request.comune, request.address) == ("Soccorso a persone", "Amatrice", "")
    assert request.point == Point(42.62664, 13.29509)
    assert "Mezzo: APS 00001, attivato 10:06, arrivato 10:30\nMezzo: AUTO BOTTE" in thread.told.text


def test_an_incident_is_read_as_rooms_really_write_it():
    vehicles = ',"AUTO, SCALA",2026-03-12T07:10:00+01:00,null,,'
    written = incident(
        "1",
        place="Via dell'Università 3 - 02012 AMATRICE",
        circle="13.2886, 42.6293 0.01",
        urgency="IMMEDIATE",
        caller="Ada Però",
        parameters={"VEHICLES": vehicles, "TIMECANC": "null", "TIMECALL": "2026-03-12T06:55:00"},
    )
    found = read(written)
    request = found.message.request
    assert (request.address, request.comune) == ("Via dell'Università 3", "Amatrice")
    assert (request.point, request.priority) == (Point(42.6293, 13.2886), Priority.URGENT)
    assert found.caller == Caller("Ada Però", "000 1234567") and not found.message.closed
    assert found.message.text == "Mezzo: AUTO, SCALA, attivato 07:10"
    assert times.iso(found.message.onset) == "2026-03-12T06:55:00+01:00"
    assert "invertite" in found.warnings[0] and "ora italiana" in found.warnings[1]
    prefixed = written.replace("<", "<c:").replace("<c:/", "</c:").replace("xmlns=", "xmlns:c=")
    escaped = written.replace("&", "&amp;").replace("<", "&lt;")
    for same in (
        written.encode("utf-16"),
        written.encode("cp1252"),
        written.replace("cap:1.2", "cap:1.1").replace("><", ">\r\n  <"),
        prefixed,
        f"<busta><contenuto>{written}</contenuto></busta>",
        f"<rss><channel><item><description>{escaped}</description></item></channel></rss>",
        zipped(cap=written, shapefile="<metadata/>"),
    ):
        assert read(same) == found


@pytest.mark.parametrize(
    ("circle", "warning"),
    [("0,0 0", "mancante"), ("42.6,13.2 30", "troppo estesa"), ("42,6,13,2 1", "Serve")],
)
def test_a_position_that_is_none_is_left_out_with_a_warning(circle, warning):
    found = read(incident("1", circle=circle))
    assert found.message.request.point is None and warning in found.warnings[0]


def test_a_bulletin_keeps_each_level_beside_its_zones_and_drops_translations():
    def info(language, event, zone, shape):
        area = f"<area><areaDesc>{zone}</areaDesc>{shape}</area>"
        return f"<info><language>{language}</language><event>{event}</event>{area}</info>"

    found = read(
        alert(
            "1",
            info("en-GB", "Yellow", "North", SQUARE)
            + info("it-IT", "Gialla", "Nord", "<circle>42.6,13.2 5</circle>")
            + info("it-IT", "Rossa", "Sud", "<polygon>95,1 2,2 3,1</polygon>"),
        )
    )
    assert found.message.text == "Gialla: Nord\nRossa: Sud"
    [area] = found.areas
    assert geometry.area(area.shape) == pytest.approx(78.5e6, rel=0.01)
    assert "latitudine 95" in found.warnings[0]
    abroad = read(alert("2", info("en", "Quake", "Afar", "<circle>13.2,42.6 0</circle>")))
    assert abroad.areas[0].shape.points == ((13.2, 42.6),), "it must not be moved to Italy"


def test_what_is_not_a_message_for_here_is_refused_with_its_cause(post, monkeypatch):
    monkeypatch.setattr(_cap_documents, "MAX_SIZE", 2**20)
    monkeypatch.setattr(_cap_documents, "MAX_MESSAGES", 3)
    monkeypatch.setattr(_cap_documents, "MAX_VERTICES", 1000)
    good, before = bulletin("1"), said(post)
    for document, cause in [
        (good.replace("<status>Actual</status>", ""), "manca «status»"),
        (good.replace("</status>", "</status><status>Test</status>"), "ripetuto"),
        (bulletin("1", status="Vero"), "«Vero»"),
        (bulletin("1", status="Test"), "prova tecnica"),
        (bulletin("1", status="Draft"), "bozza"),
        (bulletin("1", status="Exercise"), "emergenza reale"),
        (bulletin("1", kind="Ack"), "ricevuta"),
        (good.replace("2026-03-12T07:00", "12/03/2026 07:00"), "non è un orario"),
        (good.replace("cap:1.2", "cap:1.0"), "non è in CAP 1.1"),
        (good[:-20], "incompleto"),
        ('<!DOCTYPE alert [<!ENTITY a "b">]>' + good, "DTD"),
        (atom(*[good] * 4), "più di 3 messaggi"),
        (bulletin("1", shape="<circle>42,13 1</circle>" * 5001), "più di 5000"),
        (atom(bulletin("1", shape="<circle>42,13 1</circle>" * 20)), "più di 1000 vertici"),
        (zipped(big=" " * 2**21), "supera i 1 MB"),
        (zipped(a=good)[:-30], "danneggiato"),
        (zipped(a="<metadata/>"), "non contiene messaggi"),
    ]:
        with pytest.raises(Refused, match=cause):
            receive(post, document)
    assert said(post) == before
    done = receive(post, atom(good, bulletin("2", status="Test"), bulletin("3", status="?")))
    assert (done.imported, done.skipped, len(done.warnings)) == (1, 2, 2)
