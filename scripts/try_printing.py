"""Print from the real window through a real CUPS, and read back what the printer would get.

    python -m scripts.try_printing FOLDER

It needs Debian's cups-daemon, cups-client, cups-filters and xvfb. The scheduler is its own, with
its socket, spool and queues in FOLDER, which must be new: the system's printers are not touched.
"""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy
import pypdfium2

PAPERS = {"A4": (595, 842), "A3": (842, 1191)}
SCHEDULER = """Listen {folder}/socket
Browsing No
WebInterface No
<Policy default>
  <Limit All>
    Order deny,allow
  </Limit>
</Policy>
"""
FILES = """FileDevice Yes
ServerRoot {folder}/etc
RequestRoot {folder}/spool
TempDir {folder}/spool/tmp
CacheDir {folder}/cache
StateDir {folder}/state
Printcap {folder}/printcap
AccessLog {folder}/access.log
ErrorLog {folder}/error.log
PageLog {folder}/page.log
"""
DRIVER = """*PPD-Adobe: "4.3"
*FormatVersion: "4.3"
*LanguageVersion: English
*LanguageEncoding: ISOLatin1
*Manufacturer: "Campale"
*ModelName: "To a file"
*NickName: "To a file"
*cupsFilter2: "application/vnd.cups-pdf application/pdf 0 -"
"""


def driver(papers):
    """A PDF printer with these papers, which cannot print the outer 12 points."""
    lines = [DRIVER]
    for option in ("PageSize", "PageRegion"):
        lines += [f"*OpenUI *{option}: PickOne", f"*Default{option}: A4"]
        for name in papers:
            size = "{} {}".format(*PAPERS[name])
            lines.append(f'*{option} {name}: "<</PageSize[{size}]>>setpagedevice"')
        lines.append(f"*CloseUI: *{option}")
    for name in papers:
        width, height = PAPERS[name]
        lines.append(f'*ImageableArea {name}: "12 12 {width - 12} {height - 12}"')
        lines.append(f'*PaperDimension {name}: "{width} {height}"')
    return "\n".join([*lines, "*DefaultImageableArea: A4", "*DefaultPaperDimension: A4", ""])


def run(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def start(stack, *words):
    process = stack.enter_context(subprocess.Popen(words, stdout=subprocess.PIPE, text=True))
    stack.callback(process.terminate)
    return process


def start_services(stack, folder):
    for name in ("etc", "spool/tmp", "cache", "state"):
        (folder / name).mkdir(parents=True)
    os.environ.update(
        PATH=f"{os.environ['PATH']}:/usr/sbin",
        HOME=str(folder),
        CUPS_SERVER=str(folder / "socket"),
        # So that CUPS does not look for the network's printers.
        DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={folder}/no-bus",
        PYTHON_KEYRING_BACKEND="keyring.backends.fail.Keyring",
        CAMPALE_LAN_INTERFACE="127.0.0.1",
        QT_QPA_PLATFORM="xcb",
    )
    scheduler, files = folder / "etc/cupsd.conf", folder / "etc/cups-files.conf"
    scheduler.write_text(SCHEDULER.format(folder=folder))
    files.write_text(FILES.format(folder=folder))
    cupsd = start(stack, "cupsd", "-f", "-c", scheduler, "-s", files)
    while not (folder / "socket").exists():
        assert cupsd.poll() is None, f"cupsd did not start: see {folder}/error.log"
        time.sleep(0.1)
    for queue, papers in (("large", ["A4", "A3"]), ("small", ["A4"])):
        ppd = folder / f"{queue}.ppd"
        ppd.write_text(driver(papers))
        run("lpadmin", "-p", queue, "-E", "-v", f"file://{folder}/job.pdf", "-P", ppd)
    run("lpadmin", "-d", "large")
    screen = start(
        stack, "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"
    )
    os.environ["DISPLAY"] = f":{screen.stdout.readline().strip()}"
    return cupsd


def ink(page, turns=0):
    """Coarsely, and only the part that has any: a printer may shrink the page a little."""
    picture = page.render(scale=3, rotation=90 * turns, grayscale=True).to_pil().convert("L")
    drawn = picture.crop(picture.point(lambda grey: 255 * (grey < 200)).getbbox())
    return numpy.asarray(drawn.resize((100, 100)), float).ravel()


def compare(job, original):
    """The job's papers, and how alike its least faithful page is to the original's: 1 at best."""
    printed, meant = pypdfium2.PdfDocument(job), pypdfium2.PdfDocument(original)
    names = {size: name for name, size in PAPERS.items()}
    papers = [names.get(tuple(sorted(map(round, page.get_size())))) for page in printed]
    likeness = min(
        max(
            numpy.corrcoef(ink(page, turns), ink(meant[n % len(meant)]))[0, 1] for turns in range(4)
        )
        for n, page in enumerate(printed)
    )
    return papers, len(meant), likeness


class Trial:
    def __init__(self, me, folder):
        self.me, self.folder, self.failures = me, folder, 0

    def expect(self, what, holds, seen):
        print(f"{'ok    ' if holds else 'FAILED'} {what}: {seen}", flush=True)
        self.failures += not holds

    def send(self, queue):
        """From the preview that is on show. Returns what the window says."""
        me, notices = self.me, self.me.window.notices
        me.until(lambda: me.screen.preview.printout)
        for key in ("done", "printing"):
            notices.remove(key)
        me.pick("Stampante", queue)
        me.press("Ctrl+Return")
        return (notices.shown.get("printing") or notices.shown["done"]).text.partition(" Il PDF")[0]

    def job(self, name):
        self.me.until(lambda: (self.folder / "job.pdf").exists() and not run("lpstat", "-o"))
        return (self.folder / "job.pdf").rename(self.folder / f"{name}.pdf")

    def prints(self, what, queue, paper, copies=1):
        self.me.pick("Copie", str(copies))
        self.send(queue)
        papers, pages, likeness = compare(self.job(what), self.me.screen.preview.printout.content)
        holds = papers == [paper] * pages * copies and likeness > 0.9
        self.expect(what, holds, f"{papers}, likeness {likeness:.3f}")

    def warns(self, what):
        said = self.send("large")
        self.expect(what, "printing" in self.me.window.notices.shown, said)

    def weekly_check(self):
        self.me.press("Ctrl+Shift+K")
        self.me.push("Esegui le prove")
        return next(each for each in self.me.screen._tried.checks if each.part == "printer")


def story(trial, cupsd):
    me = trial.me
    me.press("Ctrl+P")
    trial.prints("sheet", "large", "A4")
    trial.prints("sheet, twice", "small", "A4", copies=2)
    me.press("Ctrl+Shift+M", "Ctrl+Shift+L")
    next(each for each in me.screen.areas.menu.actions() if "A3" in each.text()).trigger()
    me.settle()
    trial.prints("map", "large", "A3")
    trial.prints("map on a printer with no A3", "small", "A4")
    found = trial.weekly_check()
    pages = len(pypdfium2.PdfDocument(trial.job("test page")))
    trial.expect("test page", (found.verdict, pages) == ("passed", 1), found.detail)

    run("cupsreject", "large")
    found = trial.weekly_check()
    trial.expect("test page, queue refusing", found.verdict == "failed", found.detail)
    me.press("F2", "Ctrl+P")
    trial.warns("queue refusing")
    run("cupsaccept", "large")
    run("cupsdisable", "large")
    trial.warns("queue paused")
    cupsd.terminate()
    cupsd.wait()
    trial.warns("CUPS stopped")


def main(folder):
    folder.mkdir(parents=True)
    with ExitStack() as stack:
        cupsd = start_services(stack, folder)
        from app.post import Post
        from app.post.exercise import prepare_exercise
        from tests.ui.driver import Operator

        post = stack.enter_context(Post(prepare_exercise(folder / "data"), use_keyring=False))
        trial = Trial(Operator(post), folder)
        stack.callback(trial.me.close)
        story(trial, cupsd)
        # Qt ends the process if its display goes first.
        trial.me.close()
        from PySide6.QtWidgets import QApplication

        QApplication.instance().shutdown()
    return bool(trial.failures)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute()) if len(sys.argv) == 2 else __doc__)
