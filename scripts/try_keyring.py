"""Keep the signing key in a real Secret Service: unlocked, restarted, locked and absent.

    python -m scripts.try_keyring FOLDER

It needs Debian's gnome-keyring and dbus. Each step has a session bus of its own, and a home in
FOLDER, which must be new: the user's own keyring is not touched.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

# It lists no services to start on demand, so the keyring is there only when a step starts it.
BUS = """<busconfig><type>session</type><listen>unix:dir={folder}/run</listen>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/>
<allow own="*"/></policy></busconfig>"""
DAEMON = ["gnome-keyring-daemon", "--foreground", "--components=secrets"]
FIGURES = ("signed by key", "key files", "check", "secrets")
PASSWORD = b"invented for this trial"


def campale(folder, *words):
    command = [sys.executable, "-m", "app", "--data", folder, "--json", *words]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, timeout=120).stdout)


def start_keyring(stack, *, unlocked):
    import secretstorage

    words = [*DAEMON, *["--unlock"] * unlocked]
    daemon = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    stack.enter_context(daemon)
    stack.callback(daemon.terminate)
    daemon.stdin.write(PASSWORD * unlocked)
    daemon.stdin.close()
    bus = secretstorage.dbus_init()
    while not secretstorage.check_service_availability(bus):
        assert daemon.poll() is None, "gnome-keyring-daemon did not start"
        time.sleep(0.1)
    return secretstorage.Collection(bus)


def step(data, keyring, action):
    """Inside a session: perhaps write an entry, run the check, and say how things stand."""
    from app.post import Post

    with ExitStack() as stack:
        held = None if keyring == "absent" else start_keyring(stack, unlocked=keyring == "unlocked")
        if not data.exists():
            campale(data, "init", "--post", "PCA Inventato", "--operator", "CS Bianchi")
            campale(data, "emergency", "open", "--name", "Prova", "--exercise")
        if action == "write":
            assert "id" in campale(data, "log", "add", f"Portachiavi: {keyring}")
        checks = {each["name"]: each for each in campale(data, "selftest")["checks"]}
        with Post(data, use_keyring=False) as post:
            signers = [event.log.device.hex() for event in post.events()]
        keys = list(dict.fromkeys(signers))
        found = {
            "sound": checks["store"]["ok"],
            "signed by key": keys.index(signers[-1]) + 1,
            "key files": len(list(data.glob("keys/*"))),
            "check": checks["keyring"]["status"],
        }
        if keyring == "unlocked":
            found["secrets"] = len(list(held.get_all_items()))
        print(json.dumps([found, checks["keyring"]["detail"]]))


def in_session(folder, data, *how):
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(folder / "home"),
        "XDG_RUNTIME_DIR": str(folder / "run"),
        "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus",
        "CAMPALE_LAN_INTERFACE": "127.0.0.1",
    }
    session = ["dbus-run-session", f"--config-file={folder}/bus.conf", "--"]
    command = [*session, sys.executable, "-m", "scripts.try_keyring", folder / data, *how]
    with (folder / "errors.txt").open("a") as errors:
        return json.loads(subprocess.check_output(command, env=environment, stderr=errors))


def main(folder):
    folder.mkdir(parents=True)
    for name in ("home", "run"):
        (folder / name).mkdir(mode=0o700)
    (folder / "bus.conf").write_text(BUS.format(folder=folder))
    steps = [
        ("set up", "data", "unlocked", "write", (1, 0, "passed", 1)),
        ("restarted", "data", "unlocked", "write", (1, 0, "passed", 1)),
        ("locked, only checked", "data", "locked", "check", (1, 0, "failed")),
        ("absent, only checked", "data", "absent", "check", (1, 0, "failed")),
        ("unlocked again", "data", "unlocked", "write", (1, 0, "passed", 1)),
        ("locked, written", "data", "locked", "write", (2, 1, "failed")),
        ("unlocked after that", "data", "unlocked", "write", (2, 1, "warning", 1)),
        ("never there", "other", "absent", "write", (1, 1, "warning")),
    ]
    failures = 0
    for title, data, keyring, action, outcome in steps:
        found, said = in_session(folder, data, keyring, action)
        expected = {"sound": True, **dict(zip(FIGURES, outcome, strict=False))}
        print(f"{'ok    ' if found == expected else 'FAILED'} {title}: {found} {said}", flush=True)
        failures += found != expected
    return bool(failures)


if __name__ == "__main__":
    if len(sys.argv) == 4:
        step(Path(sys.argv[1]), *sys.argv[2:])
    else:
        sys.exit(main(Path(sys.argv[1]).absolute()) if len(sys.argv) == 2 else __doc__)
