"""The exercise's steps on the board: squads, interventions and people."""

from msgspec.structs import replace

from app.domain import times
from app.domain._merging import given, merged
from app.domain.interventions import Caller, Outcome, Request, State
from app.domain.people import Details, PersonState, Situation
from app.domain.squads import FIRE_SERVICE, Card, ImportedSquad, Presence, Report, Status
from app.post._exercise_steps import Stage, Step


class CheckIn(Step, frozen=True, tag="check-in"):
    squads: tuple[str, ...]
    eta: int | None = None
    """In minutes, for squads that are only expected."""

    def play(self, stage: Stage) -> None:
        eta = _after(stage, self.eta)
        for name in self.squads:
            card = _card(stage, name)
            stage.post.squads.check_in(card, expected=eta is not None, eta=eta, time=stage.time)


class Inherit(Step, frozen=True, tag="inherit"):
    """Imports squads that were in the area before the post was."""

    hours_here: dict[str, int]

    def play(self, stage: Stage) -> None:
        rows = [
            ImportedSquad(line, _card(stage, name), time=stage.time - hours * times.HOUR)
            for line, (name, hours) in enumerate(self.hours_here.items(), 1)
        ]
        stage.post.squads.import_cards(rows)


class Leave(Step, frozen=True, tag="leave"):
    squad: str
    presence: Presence
    to: str = ""

    def play(self, stage: Stage) -> None:
        stage.post.squads.set_presence(
            self.squad, self.presence, destination=self.to, time=stage.time
        )


class SetStatus(Step, frozen=True, tag="status"):
    squad: str
    status: Status
    note: str = ""

    def play(self, stage: Stage) -> None:
        stage.post.squads.set_status(self.squad, self.status, time=stage.time, note=self.note)


class RollCall(Step, frozen=True, tag="roll-call"):
    """Every squad that is called answers."""

    def play(self, stage: Stage) -> None:
        squads = stage.post.squads
        for squad in squads.start_roll_call().value.squads:
            squads.contact(squad, "Risponde all'appello")
        squads.close_roll_call()


class SetPhase(Step, frozen=True, tag="phase"):
    phase: int

    def play(self, stage: Stage) -> None:
        stage.post.squads.set_phase(self.phase, time=stage.time)


class AddPerson(Step, frozen=True, tag="person"):
    details: Details
    key: str = ""
    state: PersonState = PersonState.MISSING
    injured: bool = False
    case: str = ""

    def play(self, stage: Stage) -> None:
        situation = Situation(self.state, self.injured, self.case and stage.cases[self.case])
        done = stage.post.people.add(self.details, situation, time=stage.time)
        stage.people[self.key] = done.value.id


class Locate(Step, frozen=True, tag="locate"):
    """Says what became of people who were missing."""

    people: tuple[str, ...]
    state: PersonState
    to: str
    injured: bool = False
    case: str = ""

    def play(self, stage: Stage) -> None:
        situation = Situation(self.state, self.injured, self.case and stage.cases[self.case])
        for key in self.people:
            old = stage.post.board.read().people[stage.people[key]]
            details = replace(old.details, destination=self.to)
            stage.post.people.edit(old.id, details=details, situation=situation, time=stage.time)


class _OfCase(Step, frozen=True, kw_only=True):
    case: str = ""
    """The key of the intervention under which the step is written."""


class Take(_OfCase, frozen=True, tag="take"):
    request: Request
    caller: Caller = Caller()

    def play(self, stage: Stage) -> None:
        done = stage.post.interventions.take(self.request, self.caller, time=stage.time)
        stage.cases[self.case] = done.value.id


class Assign(_OfCase, frozen=True, tag="assign"):
    squads: tuple[str, ...]
    eta: int | None = None
    """In minutes, if they set off at once."""

    def play(self, stage: Stage) -> None:
        for squad in self.squads:
            stage.post.interventions.assign(stage.cases[self.case], squad, time=stage.time)
            if eta := _after(stage, self.eta):
                stage.post.squads.set_status(squad, Status.EN_ROUTE, time=stage.time, eta=eta)


class Arrive(_OfCase, frozen=True, tag="arrive"):
    """Of every squad that is assigned and not there yet."""

    note: str = ""

    def play(self, stage: Stage) -> None:
        for each in stage.post.board.read().interventions[stage.cases[self.case]].assignments:
            if each.active and each.arrived is None:
                stage.post.squads.set_status(
                    each.squad, Status.ON_SCENE, time=stage.time, note=self.note
                )


class Tell(_OfCase, frozen=True, tag="report"):
    squad: str
    note: str
    report: Report = Report.UPDATE

    def play(self, stage: Stage) -> None:
        stage.post.squads.report(self.squad, self.report, self.note, time=stage.time)


class Finish(_OfCase, frozen=True, tag="finish"):
    """The squads leave. With no `outcome`, it is left for someone to close."""

    outcome: Outcome | None = None
    then: Status = Status.AVAILABLE
    note: str = ""
    filed: bool = True

    def play(self, stage: Stage) -> None:
        post, id = stage.post, stage.cases[self.case]
        old = post.board.read().interventions[id]
        for squad in old.squads:
            post.squads.set_status(squad, self.then, time=stage.time, note=self.note)
        if self.outcome:
            # As in the form, the people who are listed have already been counted.
            outcome = merged(old.outcome, self.outcome, given(self.outcome))
            post.interventions.conclude(id, outcome, time=stage.time)
            if self.filed:
                post.interventions.set_report_done(id)


class SetState(_OfCase, frozen=True, tag="state"):
    state: State
    reason: str = ""
    body: str = ""

    def play(self, stage: Stage) -> None:
        stage.post.interventions.set_state(
            stage.cases[self.case], self.state, reason=self.reason, body=self.body, time=stage.time
        )


class CallBack(_OfCase, frozen=True, tag="call-back"):
    note: str

    def play(self, stage: Stage) -> None:
        stage.post.interventions.called_back(stage.cases[self.case], self.note)


SquadStep = CheckIn | Inherit | Leave | SetStatus | RollCall | SetPhase | AddPerson | Locate
CaseStep = Take | Assign | Arrive | Tell | Finish | SetState | CallBack | AddPerson | Locate


def _card(stage: Stage, name: str) -> Card:
    card = stage.cards[name]
    # The first crews set off before the emergency had a code.
    codem = stage.post.emergencies.current().codem if card.body == FIRE_SERVICE else ""
    return replace(card, name=name, codem=codem)


def _after(stage: Stage, minutes: int | None) -> int | None:
    return None if minutes is None else stage.time + minutes * times.MINUTE
