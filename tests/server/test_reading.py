"""Who may read what, attachments included, on both databases."""

import os
from hashlib import sha256

import pytest

from app.domain.chains import tip_of
from app.domain.errors import Refused
from app.sync._protocol.messages import (
    Answer,
    Chunk,
    Denial,
    FilesAnswer,
    FilesAsk,
    Place,
    Route,
    Standing,
)
from tests.post.seats import CODEM, write
from tests.server.authors import denial

LAZIO, MARCHE, NATIONAL = "TRLAZ12032026", "TRMAR12032026", "TRCON0112032026"
ASCOLI = "TRMARAP12032026"


def test_an_emergency_is_shared_only_when_both_posts_are_granted_it(site):
    owner, reader = site.author("PCA A"), site.author("DOA", CODEM)
    outsider = site.author("PCA B", ASCOLI)
    book, own = owner.emergency(CODEM), owner.chain(owner.post).add("emergency.set", codem=CODEM)
    own.add("emergency.opened", post=owner.post)
    owner.push(book, own)
    assert (owner.logs(), reader.logs()) == ({book.id, own.id}, set())
    site.server.grant("pca a", [CODEM.lower()])
    assert reader.logs() == {book.id}
    guessed = outsider.look(have={book.id: (tip_of(book.events[0]),), bytes(32): ()})
    assert guessed == Answer(b"", {}, {book.id: ()}, standing=Standing("PCA B", (ASCOLI,)))
    outsider.push(mislabelled := outsider.emergency(CODEM, under=LAZIO))
    assert (outsider.logs(), reader.logs()) == ({mislabelled.id}, {book.id})
    assert site.server.grant("DOA", [CODEM], remove=True) == []
    assert reader.logs() == set()


def test_the_latest_label_counts_whatever_the_order_of_arrival(site):
    owner, reader = site.author("PCA A", CODEM, ASCOLI), site.author("DOA", CODEM)
    book = owner.emergency(ASCOLI)

    def label(codem, **when):
        owner.push(owner.chain(book.scope).add("emergency.set", codem=codem, **when))
        return book.id in reader.logs()

    assert not label(CODEM, clock=9, wall=5)
    owner.push(book.add("emergency.set", name="Solo il nome", clock=99))
    assert label(ASCOLI, clock=8, wall=6)
    assert label(ASCOLI, clock=9, wall=-4)
    assert not label("", clock=9, wall=6)


def test_the_administrators_links_carry_emergencies_upward_only(site):
    pca, cra, con = site.author("PCA"), site.author("CRA", LAZIO), site.author("CON", NATIONAL)
    site.server.grant("PCA", [CODEM])
    pca.push(local := pca.emergency(CODEM))
    cra.push(regional := cra.emergency(LAZIO), delegated := cra.emergency(CODEM))
    site.invite("PCA", CODEM, under=LAZIO)
    assert con.logs() == set()
    site.server.link(LAZIO, NATIONAL)
    site.server.link(ASCOLI, MARCHE)
    assert con.logs() == cra.logs() == {local.id, regional.id, delegated.id}
    assert pca.logs() == {local.id, delegated.id}
    for each in (pca, con):
        assert each.look().standing.links == ((LAZIO, NATIONAL), (CODEM, LAZIO))
    site.server.link(CODEM, LAZIO, remove=True)
    assert con.logs() == {regional.id}
    for lower, upper in ((LAZIO, CODEM), (LAZIO, MARCHE), (NATIONAL, NATIONAL)):
        with pytest.raises(Refused, match="livello superiore"):
            site.server.link(lower, upper)


def test_a_post_lifts_its_own_scope_to_its_region_or_the_nation_and_gains_nothing(site):
    pca, peer = site.author("PCA", CODEM), site.author("PCA B", CODEM)
    readers = {codem: site.author(codem, codem) for codem in (LAZIO, MARCHE, NATIONAL, ASCOLI)}
    peer.push(unlifted := peer.emergency(CODEM))
    readers[LAZIO].push(readers[LAZIO].emergency(LAZIO))
    book = pca.emergency(CODEM)

    def lifted(under):
        pca.push(book.add("emergency.set", under=under))
        assert pca.logs() == {book.id, unlifted.id}
        assert not any(unlifted.id in each.logs() for each in readers.values())
        return [codem for codem, each in readers.items() if book.id in each.logs()]

    unders = (MARCHE, ASCOLI, LAZIO, NATIONAL, "")
    assert [lifted(each) for each in unders] == [[], [], [LAZIO], [NATIONAL], []]
    site.server.link(LAZIO, NATIONAL)
    assert lifted(LAZIO) == [LAZIO, NATIONAL]


def test_a_channel_reaches_its_addressee_only_from_a_post_that_reads_it(site):
    pca, peer, cra = site.author("PCA", CODEM), site.author("B", CODEM), site.author("CRA", LAZIO)
    pca.push(book := pca.emergency(CODEM))
    channel = cra.chain().add("channel.opened", post=cra.post, to=book.scope)
    to_the_post = cra.chain().add("channel.opened", post=cra.post, to=pca.post)
    assert cra.push(channel.add("emergency.set", codem=CODEM), to_the_post) == {}
    assert pca.logs() == {book.id}
    site.server.link(CODEM, LAZIO)
    assert (pca.logs(), peer.logs()) == ({book.id, channel.id}, {book.id})


def test_attachments_follow_their_entries_to_the_readers(site):
    author, reader = site.joined("PCA A"), site.joined("DOA")
    contents = [os.urandom(700_000), b""]
    files = tuple(author.diario.attach_bytes("foto.jpg", each) for each in contents)
    write(author, "Con foto", attachments=files)
    assert site.sync(author).files_sent == 2
    site.sync(reader)
    assert [reader.diario.attachment_bytes(each) for each in files] == contents


def naming(chain, content, size=None):
    size = len(content) if size is None else size
    return chain.add(attachments=[{"sha256": sha256(content).hexdigest(), "size": size}])


def upload(author, content, offset, data):
    return author.call(Route.UPLOAD, Chunk(sha256(content).digest(), offset, data), Place).offset


def test_knowing_a_files_hash_gets_nobody_the_file(site):
    owner, reader = site.author("PCA A", CODEM), site.author("DOA", CODEM)
    thief, content = site.author("PCA B", ASCOLI), b"riservato"
    file = sha256(content).digest()
    owner.push(naming(owner.emergency(CODEM), content))
    assert denial(upload, reader, content, 0, content) is Denial.FORBIDDEN
    upload(owner, content, 0, content)
    assert thief.look().files == b""
    assert thief.call(Route.FILES, FilesAsk([file], [file]), FilesAnswer) == FilesAnswer()
    thief.push(naming(thief.emergency(ASCOLI), content))
    assert thief.call(Route.FILES, FilesAsk([file], [file]), FilesAnswer) == FilesAnswer({file: 0})
    assert denial(thief.call, Route.DOWNLOAD, Place(file, 0), Chunk) is Denial.FORBIDDEN
    assert reader.call(Route.DOWNLOAD, Place(file, 0), Chunk).data == content
    site.server.grant("DOA", [CODEM], remove=True)
    assert denial(reader.call, Route.DOWNLOAD, Place(file, 0), Chunk) is Denial.FORBIDDEN


def test_an_upload_resumes_and_counts_only_once_its_hash_is_right(site):
    author, content = site.author("PCA A"), b"0123456789"
    file = sha256(content).digest()
    author.push(naming(naming(author.chain(), content), content, size=4))
    mark = author.look().files
    assert upload(author, content, 0, b"0123") == upload(author, content, 7, b"789") == 4
    assert denial(author.call, Route.DOWNLOAD, Place(file, 0), Chunk) is Denial.FORBIDDEN
    assert upload(author, content, 4, b"sbagli") == upload(author, content, 0, content + b"!") == 0
    assert site.sql("SELECT count(*) FROM chunks") == [(0,)]
    assert upload(author, content, 0, b"012345") == 6
    assert author.call(Route.FILES, FilesAsk([file], [file]), FilesAnswer) == FilesAnswer({file: 6})
    assert author.look().files == mark != b""
    assert upload(author, content, 6, b"6789") == upload(author, content, 0, b"altro") == 10
    assert author.look().files != mark
    for offset, size, data in ((0, 99, content), (5, 3, b"567"), (7, 1, b"7"), (2**53, 1, b"")):
        assert author.call(Route.DOWNLOAD, Place(file, offset, size), Chunk).data == data
