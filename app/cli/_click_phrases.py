"""Click's own phrases in the operator's language.

Click asks the process-wide gettext domain, which follows the system's locale and not the seat's
setting. So its modules are lent our lookup while a command runs.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from click import core, exceptions, formatting, parser

from app.domain.language import N_, _

PHRASES = {
    "Usage:": N_("Uso:"),
    "Options": N_("Opzioni"),
    "Commands": N_("Comandi"),
    "required": N_("obbligatoria"),
    "Missing argument": N_("Manca l'argomento"),
    "Missing option": N_("Manca l'opzione"),
    "Missing command.": N_("Manca il comando."),
    "No such option {name!r}.": N_("L'opzione {name!r} non esiste."),
    "No such command {name!r}.": N_("Il comando {name!r} non esiste."),
    "Did you mean {possibility}?": N_("Intendevi {possibility}?"),
    "(Did you mean one of: {possibilities}?)": N_("Intendevi uno tra {possibilities}?"),
    "Invalid value for {param_hint}: {message}": N_("Valore errato per {param_hint}: {message}"),
    "Option {name!r} does not take a value.": N_("L'opzione {name!r} non vuole un valore."),
    "Option {name!r} requires an argument.": N_("L'opzione {name!r} vuole un valore."),
    "Got unexpected extra argument ({args})": N_(
        "C'è un argomento di troppo ({args}). Un testo di più parole va tra virgolette."
    ),
    "Got unexpected extra arguments ({args})": N_(
        "Ci sono argomenti di troppo ({args}). Un testo di più parole va tra virgolette."
    ),
}


def _phrase(english: str) -> str:
    return _(PHRASES[english]) if english in PHRASES else english


def _counted_phrase(singular: str, plural: str, count: int) -> str:
    return _phrase(singular if count == 1 else plural)


@contextmanager
def click_translated() -> Iterator[None]:
    ours = {"_": _phrase, "ngettext": _counted_phrase}
    spaces = [vars(module) for module in (core, exceptions, formatting, parser)]
    theirs = [(space, name, space[name]) for space in spaces for name in ours if name in space]
    for space, name, _original in theirs:
        space[name] = ours[name]
    try:
        yield
    finally:
        for space, name, original in theirs:
            space[name] = original
