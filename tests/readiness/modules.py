from msgspec.structs import replace

from app.domain.readiness import Level, ModuleCard

SOCC, USAR, DOGS = "MO.SOCC-PIE-01", "MO.USARL-PIE-01", "MA.CIN-LAZ-01"


def declare(post, name, comando="Torino", level=Level.IMMEDIATE, **more):
    return post.readiness.add(ModuleCard(name, comando=comando, level=level, **more))


def change(post, name, **fields):
    return post.readiness.set(replace(post.readiness.read().find(name).card, **fields))


def levels(post):
    return {each.name: each.effective.value for each in post.readiness.all()}
