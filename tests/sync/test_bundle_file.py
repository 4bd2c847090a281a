"""The file itself: damage, passphrases, limits, bad sticks, and the format."""

import errno
import os
import struct
import tracemalloc
import unicodedata
from hashlib import sha256
from pathlib import Path

import msgspec
import pytest
import zstandard
from cryptography.cobblestone import Cobblestone128Decryptor
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from app.domain.entries import Filter
from app.domain.errors import Cancelled, Refused, StorageFailed, StoreDamaged
from app.sync import _bundle_contents, bundles
from app.sync._bundle_frames import FrameWriter, Kind, Passphrase
from tests.post.seats import edit, texts, write
from tests.sync.wires import ids

GOLDEN = Path(__file__).with_name("golden")
PHRASE = "perché già lì"


@pytest.fixture
def stick(post, tmp_path):
    """A bundle with an entry and an attachment, alone in its folder."""
    write(post, "Frana al km 12", attachments=(post.diario.attach_bytes("a.txt", b"schizzo"),))
    (tmp_path / "stick").mkdir()
    path = tmp_path / "stick" / "sisma.campale"
    bundles.write(post, path)
    return path


def frames_of(payload):
    while payload:
        kind, size = struct.unpack_from(">cI", payload)
        yield kind, payload[5 : 5 + size]
        payload = payload[5 + size :]


def signed_again(post, path, change):
    """What a sender with a program of its own could write."""
    frames = [(Kind(ord(kind)), data) for kind, data in frames_of(path.read_bytes()[14:])]
    with path.open("wb") as target:
        writer = FrameWriter(target, Passphrase(""))
        for kind, data in change(frames[:-1]):
            writer.add(kind, data)
        writer.finish(post.membership.key())


def refusal(blank, path, **options):
    with pytest.raises(Refused) as raised:
        bundles.read(blank, path, trust=True, **options)
    assert not blank.folder.root.exists()
    return str(raised.value)


def test_a_file_cut_or_changed_at_any_byte_stores_nothing(stick, laptop):
    blank, whole = laptop(), stick.read_bytes()
    for n in range(len(whole)):
        for faulty in (whole[:n], whole[:n] + bytes([whole[n] ^ 1 << n % 8]) + whole[n + 1 :]):
            stick.write_bytes(faulty)
            refusal(blank, stick)
    stick.write_bytes(whole + b"\0")
    assert "incompleto o alterato" in refusal(blank, stick)
    stick.write_bytes(whole[:12] + b"\2" + whole[13:])
    assert "versione più recente" in refusal(blank, stick)
    stick.write_bytes(b"%PDF-1.4")
    assert "non è un pacchetto" in refusal(blank, stick)


def test_a_passphrase_hides_all_but_the_format(post, stick, laptop):
    clear, blank = stick.read_bytes(), laptop()
    bundles.write(post, stick, passphrase=PHRASE)
    hidden = stick.read_bytes()
    assert not any(clear[n : n + 12] in hidden for n in range(12, len(clear) - 12))
    for wrong in ("", "perche gia li"):
        with pytest.raises(bundles.PassphraseNeeded):
            bundles.read(blank, stick, passphrase=wrong, trust=True)
    for faulty in (hidden[:-1], hidden[:-20] + bytes(20), hidden + b"\0", hidden[:40]):
        stick.write_bytes(faulty)
        assert "incompleto o alterato" in refusal(blank, stick, passphrase=PHRASE)
    stick.write_bytes(hidden)
    bundles.read(blank, stick, passphrase=unicodedata.normalize("NFD", PHRASE), trust=True)
    assert texts(blank) == ["Frana al km 12"]


def _with_changed_entry(frames):
    plain = zstandard.decompress(frames[1][1][1:])
    return [frames[0], (Kind.EVENTS, b"\0" + plain.replace(b"km 12", b"km 13")), frames[2]]


@pytest.mark.parametrize(
    "change",
    [
        _with_changed_entry,
        lambda frames: [*frames[:2], (Kind.FILE, frames[2][1] + b"!")],
        lambda frames: [*frames[:2], (Kind.FILE, b"short")],
        lambda frames: [*frames, frames[2]],
        lambda frames: [*frames, frames[1]],
        lambda frames: frames[1:],
        lambda frames: [frames[0], (Kind.EVENTS, b"\0\x91\x90")],
    ],
)
def test_the_senders_signature_does_not_excuse_what_is_inside(post, stick, laptop, change):
    signed_again(post, stick, change)
    assert "incompleto o alterato" in refusal(laptop(), stick)


def test_a_file_that_no_entry_names_is_not_kept(post, stick, laptop):
    signed_again(post, stick, lambda frames: [*frames, (Kind.FILE, sha256(b"x").digest() + b"x")])
    blank = laptop()
    assert bundles.read(blank, stick, trust=True).files == len(blank.files.held()) == 1


@pytest.mark.parametrize(("megabytes", "times"), [(100, 1), (1, 9)])
def test_a_bomb_is_refused(post, stick, laptop, monkeypatch, megabytes, times):
    monkeypatch.setattr(_bundle_contents, "MAX_EXPANDED", 8 * 2**20 if times > 1 else 2**30)

    def padded(frames):
        [runs] = msgspec.msgpack.decode(zstandard.decompress(frames[1][1][1:]))
        plain = msgspec.msgpack.encode([runs, bytes(megabytes * 2**20)])
        return [frames[0], *[(Kind.EVENTS, b"\1" + zstandard.compress(plain))] * times]

    signed_again(post, stick, padded)
    assert "supera i limiti" in refusal(laptop(), stick)


def test_a_bundle_over_the_limits_is_neither_written_nor_read(post, stick, laptop, monkeypatch):
    monkeypatch.setattr(_bundle_contents, "MAX_EVENTS", 3)
    assert "supera i limiti" in refusal(laptop(), stick)
    with pytest.raises(Refused, match=r"altro\.campale .*supera i limiti"):
        bundles.write(post, stick.with_stem("altro"))
    assert list(stick.parent.iterdir()) == [stick]


def test_an_attachment_never_sits_whole_in_memory(post, stick, laptop):
    file = post.diario.attach_bytes("video.mp4", os.urandom(40 * 2**20))
    write(post, "Con video", attachments=(file,))
    blank = laptop()
    tracemalloc.start()
    try:
        bundles.write(post, stick, passphrase=PHRASE)
        bundles.read(blank, stick, passphrase=PHRASE, trust=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 15 * 2**20
    assert file.sha256 in blank.files.held()


def test_a_bundle_is_replaced_only_when_nothing_is_lost(post, stick, laptop):
    other, theirs = laptop("DOA Rieti"), stick.read_bytes()
    with pytest.raises(Refused, match=r"PCA Amatrice \(P1\).*Importalo prima"):
        bundles.write(other, stick)
    bundles.read(other, stick, trust=True)
    with pytest.raises(Refused, match="non conterrebbe"):
        bundles.write(other, stick)
    assert stick.read_bytes() == theirs
    bundles.write(other, stick, everything=True, passphrase=PHRASE)
    with pytest.raises(Refused, match="non si riesce ad aprire"):
        bundles.write(post, stick)
    bundles.write(other, stick, passphrase=PHRASE)
    stick.write_bytes(theirs[:-1])
    bundles.write(other, stick)
    assert bundles.inspect(post, stick).post_name == "DOA Rieti"


def test_a_file_that_is_not_a_bundle_is_replaced_only_if_empty(post, tmp_path):
    path = tmp_path / "copia.zip"
    post.care.back_up(path)
    backup = path.read_bytes()
    with pytest.raises(Refused, match="esiste già e non è un pacchetto"):
        bundles.write(post, path)
    assert path.read_bytes() == backup
    path.write_bytes(b"")
    bundles.write(post, path)
    assert bundles.is_bundle(path)


def test_a_seat_can_answer_on_the_stick_that_it_has_just_read(post, stick, laptop):
    blank = laptop()
    bundles.read(blank, stick, trust=True)
    write(blank, "Risposta")
    bundles.write(blank, stick)
    bundles.read(post, stick, trust=True)
    assert texts(post) == ["Frana al km 12", "Risposta"]


def test_it_never_takes_the_place_of_the_store_or_of_a_folder(post, tmp_path):
    with pytest.raises(Refused, match="fa parte dell'archivio"):
        bundles.write(post, post.folder.database)
    with pytest.raises(StorageFailed, match="è una cartella"):
        bundles.write(post, tmp_path)
    with pytest.raises(StorageFailed, match="non esiste"):
        bundles.write(post, tmp_path / "tolta" / "x.campale")
    assert post.care.verify().ok


@pytest.mark.parametrize(
    ("code", "words"),
    [(errno.ENOSPC, "disco è pieno"), (errno.EROFS, "sola lettura"), (errno.EFBIG, "FAT32")],
)
def test_a_stick_that_fails_keeps_its_old_bundle(post, stick, monkeypatch, code, words):
    def fail(descriptor):
        raise OSError(code, os.strerror(code))

    old = stick.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(StorageFailed, match=words):
        bundles.write(post, stick)
    assert (list(stick.parent.iterdir()), stick.read_bytes()) == ([stick], old)


def test_a_stick_that_keeps_other_bytes_is_found_out(post, stick, monkeypatch):
    old = stick.read_bytes()
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.ftruncate(descriptor, 500))
    with pytest.raises(StorageFailed, match="non si rilegge"):
        bundles.write(post, stick)
    assert (list(stick.parent.iterdir()), stick.read_bytes()) == ([stick], old)


def test_an_import_that_is_stopped_anywhere_can_be_repeated(post, stick, laptop):
    steps = []
    bundles.read(laptop(), stick, trust=True, progress=lambda done, _total: steps.append(done))
    assert steps == sorted(steps)
    for stop in set(steps):

        def progress(done, total, stop=stop):
            if done == stop:
                raise Cancelled

        blank = laptop()
        with pytest.raises(Cancelled):
            bundles.read(blank, stick, trust=True, progress=progress)
        bundles.read(blank, stick, trust=True)
        assert ids(post) < ids(blank)
        assert blank.files.held() == post.files.held()


def test_an_altered_store_is_not_passed_on(post, stick):
    edit(post, "UPDATE events SET body = replace(body, 'km 12', 'km 13')")
    with pytest.raises(StoreDamaged, match="eventi alterati"):
        bundles.write(post, stick.with_stem("altro"))


@pytest.mark.parametrize("name", ["open", "protected"])
def test_bundles_of_the_first_version_are_read_for_ever(laptop, name):
    blank = laptop()
    done = bundles.read(blank, GOLDEN / f"{name}.campale", passphrase=PHRASE, trust=True)
    assert (done.files, done.warnings) == (1, ())
    assert texts(blank) == ["Frana al km 12"]
    [line] = blank.diario.lines(Filter(with_attachments=True))
    assert blank.diario.attachment_bytes(line.entry.attachments[0]) == b"schizzo"
    assert sum(event.is_blank() for event in blank.events()) == 1
    assert blank.sheets.all()[0].seal
    assert blank.care.verify().ok


def test_what_is_written_follows_the_documented_format(post, stick):
    bundles.write(post, stick, passphrase=PHRASE)
    for whole in (stick.read_bytes(), (GOLDEN / "protected.campale").read_bytes()):
        preamble = whole[:30]
        assert preamble[:14] == bytes.fromhex("89 43414d50414c45 0d0a1a0a 01 01")
        key = Scrypt(preamble[14:], 16, n=2**17, r=8, p=1).derive(PHRASE.encode())
        cipher = Cobblestone128Decryptor(key, preamble)
        payload = cipher.update(whole[30:]) + cipher.finalize()
        kinds, (manifest, _events, file, signature) = zip(*frames_of(payload), strict=True)
        assert (b"".join(kinds), file) == (b"MEFS", sha256(b"schizzo").digest() + b"schizzo")
        plain = zstandard.decompress(manifest[1:]) if manifest[0] else manifest[1:]
        device, _post, name, tag, _created, _scope, seats = msgspec.msgpack.decode(plain)
        assert (name, tag, seats) == ("PCA Amatrice", "P1", {device: "P1"})
        signed = b"campale-bundle-1" + sha256(preamble + payload[:-64]).digest()
        Ed25519PublicKey.from_public_bytes(device).verify(signature, signed)
