"""What every installer is made with: wheels for a platform, slimming, notices and the icon."""

import shutil
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from PIL import Image

from app._bundled import RESOURCES
from app.reports import _licences
from installers import icon, notices, slimming, wheels
from installers.tools import BuildFailed


def wheel(folder, name, *needs, files=()):
    """An invented wheel, under the name and version of a pinned one."""
    info = f"{name}.dist-info"
    project, version = name.split("-")
    fields = [f"Name: {project}", f"Version: {version}", *(f"Requires-Dist: {n}" for n in needs)]
    content = {f"{info}/METADATA": "\n".join(["Metadata-Version: 2.1", *fields]), **dict(files)}
    content[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in content)
    with zipfile.ZipFile(path := folder / f"{name}-py3-none-any.whl", "w") as archive:
        for file, text in content.items():
            archive.writestr(file, text)
    return path


def test_needs_are_followed_for_the_target_and_not_for_this_machine(tmp_path, monkeypatch):
    needs = {
        "keyring": ['jeepney; sys_platform == "linux"', 'colorama; os_name == "nt"', "six"],
        "six": ['zipp; python_version < "3.12"', 'h11; extra == "web"', "keyring"],
        "idna": ["unpinned"],
    }

    def download(platform, pins, folder):
        folder.mkdir(exist_ok=True)
        for pin in pins:
            wheel(folder, pin.replace("==", "-"), *needs.get(pin.partition("==")[0], ()))

    def gathered(platform, *lines):
        shutil.rmtree(tmp_path / "wheels", ignore_errors=True)
        found = wheels.gather(platform, list(map(Requirement, lines)), tmp_path / "wheels")
        return " ".join(file.name.partition("-")[0] for file in found)

    monkeypatch.setattr(wheels, "_download", download)
    assert gathered(wheels.linux("3.11"), "keyring") == "jeepney keyring six zipp"
    assert gathered(wheels.windows("3.12"), "six[web]") == "colorama h11 keyring six"
    with pytest.raises(BuildFailed, match="unpinned"):
        gathered(wheels.linux("3.11"), "idna")


def test_whatever_has_no_licence_stops_the_build(tmp_path, monkeypatch):
    site, file = tmp_path / "site", tmp_path / "LICENCES.txt"
    resources = site / "app" / "_resources"
    shutil.copytree(RESOURCES / "licences", resources / "licences")
    files = {"good-1.dist-info/licenses/COPYING": "Do as you like.", "good/license.py": "code"}
    wheels.unpack(wheel(tmp_path, "good-1", files=files), site)
    notices.write(site, [notices.Credit("Python", "3", "PSF-2.0", "Python's terms")], file)
    for expected in ("Do as you like.", "Python's terms", "GeoNames", "Circolare 1/2020"):
        assert expected in file.read_text("utf-8")
    with monkeypatch.context() as installed:
        installed.setattr(_licences, "RESOURCES", resources)
        assert [each.text for each in _licences.credits()[-2:]] == [
            "Do as you like.",
            "Python's terms",
        ]

    wheels.unpack(wheel(tmp_path, "silent-1"), site)
    (resources / "sounds").mkdir()
    (resources / "sounds" / "bell.wav").touch()
    with pytest.raises(BuildFailed, match="silent, libmute, resources/sounds"):
        notices.write(site, [notices.Credit("libmute", "", "", "")], file)


def test_all_that_is_shipped_today_has_a_licence():
    assert notices.uncredited(RESOURCES) == []
    assert [each.name for each in _licences.credits() if not (each.text and each.licence)] == []


def test_slimming_keeps_the_parts_of_qt_that_the_code_imports(tmp_path):
    sources = "".join(f.read_text("utf-8") for f in (RESOURCES.parent / "app").rglob("*.py"))
    real = [
        file
        for name in ("PySide6_Essentials", "QtAwesome")
        for file in metadata.files(name)
        if file.match("PySide6/Qt*.*") or file.match("qtbase_*.qm") or file.suffix == ".ttf"
    ]
    for file in real:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    slimming.slim(tmp_path)
    left = {file.name.partition(".")[0] for file in real if (tmp_path / file).exists()}
    modules = {file.name.partition(".")[0] for file in real if file.name.startswith("Qt")}
    imported = {module for module in modules if f"PySide6.{module} " in sources}
    assert left == {*imported, "qtbase_it", "materialdesignicons6-webfont-6"}


def test_the_icon_is_a_white_sign_on_red_in_every_size(tmp_path):
    icon.write_ico(tmp_path / "campale.ico")
    with Image.open(tmp_path / "campale.ico") as image:
        assert image.info["sizes"] == {(size, size) for size in icon.SIZES}
        commonest = [colour for _n, colour in sorted(image.getcolors(2**16), reverse=True)[:2]]
    assert set(commonest) == {(0xB3, 0x26, 0x1E, 255), (255, 255, 255, 255)}
