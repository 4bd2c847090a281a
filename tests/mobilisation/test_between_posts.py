"""Orders among posts: through the server, and when two of them were apart."""

from contextlib import ExitStack

import pytest

from app.domain.errors import Refused
from app.domain.mobilisation import Draft
from app.domain.readiness import clash_text
from app.post._mobilisation import struck_post
from tests.mobilisation.ready import declare, declare_few
from tests.mobilisation.test_orders import OFFICER, SENT, planned, presences, ready
from tests.post.seats import CODEM
from tests.posts.region import NATIONAL, carry, exchange, said
from tests.server.conftest import Site


def clashes(post):
    return {each.name: clash_text(each.clash) for each in post.readiness.all() if each.clash}


def test_readiness_reaches_the_con_and_its_order_the_struck_post(tmp_path, clock):
    with ExitStack() as stack:
        site = Site(f"sqlite:///{tmp_path / 'server.db'}", tmp_path, clock, stack)
        comando, struck = site.joined("Comando Terni", "TRUMBTR12032026"), site.joined("DOA Rieti")
        con = site.laptop("CON", NATIONAL)
        site.join(con, site.invite("CON", NATIONAL, CODEM))
        declare_few(comando)
        site.sync(comando, struck, con)
        to = struck_post(con.mobilisation.posts(), "RI")
        con.mobilisation.validate(planned(con), OFFICER, to.id)
        site.sync(con, struck, comando)
        assert presences(struck) == dict.fromkeys(SENT, "expected")
        assert presences(con) == presences(comando) == {}
        assert ready(comando) == {"MO.SAF-LOM-01", "MO.EC-LAZ-01", "MO.USARL-LAZ-01"}


def test_what_was_sent_twice_is_marked_until_somebody_settles_it(region, clock):
    con, other = region.post("CON", NATIONAL), region.post("Direzione")
    declare_few(con)
    carry(con, other)
    con.mobilisation.validate(planned(con), OFFICER)
    clock.advance(5)
    other.readiness.send(["MO.SAF-TOS-01", "MO.CRAB-UMB-01"], "Genova")
    other.readiness.send(["MO.SOCC-SAR-01"], "rieti")
    exchange(con, other)
    crew = "Equipaggio inviato due volte: MC.ASS-UMB-01 → Rieti (RI) [CON]; MO.CRAB-UMB-01 → Genova"
    assert clashes(con) == clashes(other)
    assert set(clashes(con)) == {"MO.SAF-TOS-01", "MC.ASS-UMB-01", "MO.CRAB-UMB-01"}
    assert clashes(con)["MO.CRAB-UMB-01"] == f"{crew} [Direzione]."
    with pytest.raises(Refused, match="il suo equipaggio"):
        con.readiness.send(["MC.ASS-UMB-01"], "Rieti")
    assert clashes(con) == clashes(other)
    con.readiness.send(["MO.SAF-TOS-01"], "Rieti")
    other.readiness.bring_back(["MO.CRAB-UMB-01"])
    exchange(con, other)
    assert clashes(con) == clashes(other) == {}
    assert other.readiness.read().find("MO.SAF-TOS-01").sent.to == "Rieti"


def test_an_order_comes_back_at_once_but_not_what_has_left_again(post, campale, clock):
    declare(post, "MO.SAF-TOS-01 FI", "MC.ASS-UMB-01 TR")
    post.mobilisation.validate(planned(post), OFFICER)
    clock.advance(600)
    post.readiness.bring_back(["MO.SAF-TOS-01"])
    post.mobilisation.validate(post.mobilisation.plan(Draft("RI", 3)).plan, OFFICER)
    assert campale("mobilise", "back", "1")["number"] == "1/P1"
    assert ready(post) == {"MC.ASS-UMB-01"}
    assert said(post, "rientro") == [
        "Ordine di mobilitazione n. 1/P1: rientro in sede di 1 modulo."
    ]
    assert "Nessun modulo" in campale.refusal("mobilise", "back", "1")
