"""Processes that are killed, and processes side by side."""

import random
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from app.domain.errors import Refused
from app.post import Post
from tests.post.seats import query, texts, write
from tests.store.children import child, run

KILLS = 200
WRITE_FOR_EVER = """
import itertools
print("ready")
turn = int(input())
for count in itertools.count():
    text = f"{turn}-{count} " + "parola " * (3000 if (turn + count) % 7 == 0 else 10)
    files = (post.diario.attach_bytes("foto", text.encode()),) if (turn + count) % 5 == 0 else ()
    print(post.diario.record(NewEntry(text, attachments=files)), f"{turn}-{count}")
    if (turn + count) % 9 == 0:
        sheet = post.sheets.hand_over(Signer("CS Bianchi"), Signer("CR Verdi"))
        print(sheet.seal, "seal")
"""


def test_200_kills_while_writing_lose_no_confirmed_entry(post, tmp_path):
    post.close()
    chance, confirmed = random.Random(115), {}
    # Starting Python is most of the cost: keep its bytecode, and start children ahead.
    cache = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path / "bytecode")}
    with ExitStack() as everyone:
        waiting = deque()
        for turn in range(KILLS):
            while len(waiting) < min(3 if turn else 1, KILLS - turn):
                own = everyone.enter_context(ExitStack())
                waiting.append(
                    (own, own.enter_context(child(WRITE_FOR_EVER, post.folder.root, **cache)))
                )
            own, process = waiting.popleft()
            with own:
                assert process.stdout.readline() == "ready\n"
                print(turn, file=process.stdin, flush=True)
                # With no confirmation awaited, the kill meets the recovery from the last one.
                lines = [process.stdout.readline() for _ in range(chance.randrange(4))]
                time.sleep(chance.uniform(0, 0.02 if lines else 0.06))
                assert process.poll() is None and all(lines)
                process.kill()
                lines += process.stdout.readlines()
            confirmed |= dict(line.split() for line in lines if line.endswith("\n"))

    with Post(post.folder.root) as survivor:
        stored = {line.id: line.entry.text.split()[0] for line in survivor.diario.lines()}
        seals = [sheet.seal for sheet in survivor.sheets.all() if sheet.seal]
        checked = survivor.care.verify()
    assert len(confirmed) > KILLS and seals
    assert confirmed.items() <= (stored | dict.fromkeys(seals, "seal")).items()
    assert list(stored.values()).count("Cambio") == len(seals)
    assert (checked.problems, checked.warnings) == ((), ())


def test_processes_and_threads_write_side_by_side_into_one_chain(post):
    script = """
print("ready")
input()
for count in range(60):
    post.diario.record(NewEntry(f"{sys.argv[2]} {count}"))
    if count % 10 == 0:
        post.close()
"""

    def write_and_read(name):
        for count in range(60):
            write(post, f"{name} {count}")
            assert post.diario.lines(limit=5)

    with ExitStack() as stack:
        processes = [stack.enter_context(child(script, post.folder.root, name)) for name in "ab"]
        assert [process.stdout.readline() for process in processes] == ["ready\n"] * 2
        for process in processes:
            print(file=process.stdin, flush=True)
        with ThreadPoolExecutor() as pool:
            backup = pool.submit(post.care.back_up_automatically)
            during = pool.submit(post.care.verify)
            list(pool.map(write_and_read, "cd"))
        assert [process.wait(120) for process in processes] == [0, 0]
    assert backup.result() == [] and during.result().ok
    assert sorted(texts(post)) == sorted(f"{n} {count}" for n in "abcd" for count in range(60))
    assert query(post, "SELECT count(*) FROM logs") == [(2,)]
    assert post.care.verify().ok and post.log_warning() is None


def test_processes_that_set_up_one_new_folder_at_once_make_one_seat(tmp_path):
    script = "print('ready'); input(); post.status(); print(post.set_up('PCA', sys.argv[2]).id)"
    with ExitStack() as stack:
        processes = [stack.enter_context(child(script, tmp_path / "new", n)) for n in "abc"]
        assert [process.stdout.readline() for process in processes] == ["ready\n"] * 3
        for process in processes:
            print(file=process.stdin, flush=True)
        [seat] = {process.stdout.read().strip() for process in processes}
    with Post(tmp_path / "new") as post:
        assert (post.status().seat.id, len(post.operators.all())) == (seat, 3)


def test_a_second_window_is_refused_until_the_first_is_gone(post):
    with child("post.claim_window(); print('open'); input()", post.folder.root) as window:
        assert window.stdout.readline() == "open\n"
        with pytest.raises(Refused, match="già aperto"):
            post.claim_window()
        with pytest.raises(Refused, match="La finestra di Campale è aperta"):
            post.care.recover()
        write(post, "Dalla riga di comando")
    post.claim_window()
    assert post.care.recover().problems == ()
    assert texts(post) == ["Dalla riga di comando"]
    with Post(post.folder.root) as second, pytest.raises(Refused, match="già aperto"):
        second.claim_window()


def test_opening_an_up_to_date_store_loads_no_heavy_library(post):
    script = """
post.speak(), post.status(), post.changes(), post.sheets.all(), post.operators.all()
post.key_warning(), post.clock_warning(), post.log_warning()
print(len(post.diario.lines()), *{"alembic", "babel", "keyring", "PySide6"} & set(sys.modules))
"""
    write(post, "Prima")
    assert run(script, post.folder.root) == ["1"]
