"""Writing files whole, under names that every system accepts."""

import pytest

from app._files import safe_name, save_document, staged
from app.domain.errors import CampaleError


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Forlì 12.pdf", "Forlì 12.pdf"),
        ("../a\\b:c?.pdf ", "_a_b_c_.pdf"),
        ("..", "_"),
        ("nul.txt", "_nul.txt"),
        ("a\ud800", "a_"),
        ("è" * 200 + ".jpg", "è" * 60 + ".jpg"),
    ],
    ids=lambda value: ascii(value)[:16],
)
def test_any_text_becomes_one_valid_file_name(text, name):
    assert safe_name(text) == name


def test_a_write_that_fails_leaves_the_old_file_and_no_scraps(tmp_path):
    path = save_document(tmp_path / "diario.pdf", b"vecchio")
    with pytest.raises(ZeroDivisionError), staged(path) as scratch:
        scratch.write_bytes(b"nuo")
        raise ZeroDivisionError
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"vecchio")]


def test_a_document_that_cannot_be_replaced_is_saved_beside_it(tmp_path):
    path = save_document(tmp_path / "diario.pdf", b"primo")
    assert save_document(path, b"secondo") == path
    path.chmod(0o444)
    other = save_document(path, b"terzo")
    assert (other.name, other.read_bytes()) == ("diario (2).pdf", b"terzo")
    assert path.read_bytes() == b"secondo"


def test_a_loop_of_links_as_a_target_is_explained(post, tmp_path):
    loop = tmp_path / "anello"
    try:
        loop.symlink_to(loop)
    except OSError:
        pytest.skip("this user may not make symbolic links")
    post.folder.refuse_as_target(loop)
    with pytest.raises(CampaleError, match="anello"):
        post.care.back_up(loop / "copia.zip")
