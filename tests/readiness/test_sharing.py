"""Readiness reaches every post, by the server, the van's network or a stick; nothing else does."""

import asyncio

from app.domain.chains import Reason, missing
from app.domain.readiness import ModuleChange, ModulesSet
from app.sync import bundles
from app.sync._protocol import messages
from app.sync._protocol.messages import Answer
from tests.post.seats import CODEM, write
from tests.readiness.modules import DOGS, SOCC, USAR, change, declare, levels
from tests.server.conftest import cluster, databases, site
from tests.server.test_web import Web, ringing
from tests.sync.wires import sync

__all__ = ["cluster", "databases", "site"]


def test_a_comando_tells_every_post_and_the_con_sends_its_modules(site, clock):
    comando, centre = site.laptop(), site.joined("CON", "TRCON0112032026")
    comando.set_up("Comando Torino", "CR Verdi")
    site.join(comando, site.invite("Comando Torino"))
    declare(comando, SOCC, crew="TO-1")
    declare(comando, USAR, crew="TO-1")
    write(centre, "Riservato al CON")
    site.sync(comando, centre)
    told = centre.readiness.read().find(SOCC).told
    assert (told.time, told.who) == (clock(), "CR Verdi, Comando Torino")

    clock.advance(10)
    centre.readiness.send([SOCC], "Rieti", CODEM)
    change(comando, SOCC, people=8)
    centre.emergencies.open("Prova", exercise=True)
    declare(centre, DOGS, "Roma")
    site.sync(centre, comando)
    assert levels(comando) == {SOCC: "unavailable", USAR: "unavailable"}
    assert comando.readiness.read().find(SOCC).people == 8
    foreign = [each for each in comando.events() if each.log.device == centre.membership.device()]
    types = {each.header[126:] for each in foreign}
    assert types == {b"log.opened", b"readiness.opened", b"readiness.modules"}
    assert (site.sync(comando).received, comando.care.verify().ok) == (0, True)


def test_a_scope_is_public_only_while_it_holds_nothing_but_readiness(site):
    owner, reader = site.author("Comando A", CODEM), site.author("PCA B")

    def opened(post=owner.post):
        return owner.chain().add("readiness.opened", post=post, exercise=False)

    public, private = opened().add("readiness.of-a-later-version"), owner.emergency(CODEM)
    unopened, own = owner.chain().add(text="Prima del suo inizio"), owner.chain(owner.post)
    for chain in (private, unopened, own):
        chain.add("readiness.opened", post=owner.post, exercise=False)
    assert owner.push(public, private, unopened, own) == {}
    assert reader.logs() == {public.id}
    intruding = reader.chain(public.scope).add("readiness.modules")
    posing = reader.chain().add("readiness.opened", post=owner.post, exercise=False)
    assert set(reader.push(intruding, posing).values()) == {Reason.OTHER_POST}
    assert reader.logs() == {public.id}
    owner.push(public.add(text="Una voce di diario"))
    assert reader.logs() == set()

    web = Web(site)

    async def story():
        waiting = await web.waiting(reader)
        owner.push(opened())
        assert messages.decode((await waiting).content, Answer).digests

    with ringing(web.desk.database, web.bell, web.desk.post_of):
        asyncio.run(asyncio.wait_for(story(), 50))


def test_seats_relay_it_and_a_stick_carries_that_of_its_own_kind(post, laptop, tmp_path):
    comando, second = laptop("Comando Torino"), laptop(paired_with=post)
    declare(comando, SOCC)
    comando.emergencies.open("Prova", exercise=True)
    declare(comando, USAR)
    comando.emergencies.open("Sisma", CODEM)
    bundles.write(comando, tmp_path / "a.campale")
    bundles.read(post, tmp_path / "a.campale", trust=True)
    assert not any(USAR.encode() in each.body for each in post.events())
    declare(post, DOGS, "Roma")
    sync(second, post)
    assert levels(second) == {DOGS: "immediate", SOCC: "immediate"}

    [ours] = {each.log.scope for each in post.events() if DOGS.encode() in each.body}
    with comando._store.writing() as writer:
        writer.append(ours.hex(), ModulesSet(0, "Un estraneo", (ModuleChange(DOGS),)))
    replica = comando.replica
    runs = missing(replica, replica.heads(), {}, events=9000, size=2**20)
    assert list(second.replica.take(runs, {}).refused.values()) == [Reason.UNKNOWN_DEVICE]
