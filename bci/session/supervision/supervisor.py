"""Keeping spelling alive: an engine that dies or hangs is started again where it was."""

import time
from collections.abc import Callable
from dataclasses import replace

from bci.base.errors import BciError
from bci.base.journal import Journal
from bci.base.notices import Fault, Faults, Kind, Notice, Severity, Stage, listening, report
from bci.base.retries import Retries
from bci.outputs.keys.focus_keeper import FocusKeeper
from bci.session.commands import (
    Command,
    Pause,
    Press,
    Proceed,
    Resume,
    SetConfidence,
    SetPause,
    Stop,
)
from bci.session.operator import keep_journal_in_step
from bci.session.result import Result
from bci.session.supervision.engine_process import EngineProcess, Failure
from bci.session.supervision.messages import SpellingRequest
from bci.session.supervision.stand_in import StandIn
from bci.session.supervision.totals import Totals
from bci.session.updates import (
    CALL_FAULT,
    TROUBLE_FAULT,
    Checkpoint,
    Done,
    Phase,
    Started,
    State,
    Update,
)

#: An engine that has been silent for this long may have stopped ringing too.
_QUIET_SECONDS = 2.0
#: An engine that has sent its result gets so long to end.
_EXIT_SECONDS = 3.0


class Supervisor:
    """Spells in a child process. Its owner must `poll` it several times a second, and `close` it.

    `tell` gets the engine's updates, singly or as lists, and the supervisor's own notices.
    """

    def __init__(
        self, request: SpellingRequest, tell: Callable[[Update | list[Update]], None]
    ) -> None:
        self._request = request
        self._tell = tell
        self._engine: EngineProcess | None = EngineProcess(request, ())
        self._checkpoint: Checkpoint | None = None
        self._tuning: dict[type, Command] = {}
        self._is_stopping = False
        self._retries = Retries()
        self._fault = Fault(Kind.ENGINE)
        self._engine_faults = Faults()
        self._stand_in = StandIn()
        self._totals = Totals()
        self._journal = Journal()
        outputs = request.options.get("outputs", ())
        types_keys = any(output.partition(":")[0] == "keys" for output in outputs)
        self._focus = FocusKeeper(watches=types_keys)

    def send(self, command: Command) -> None:
        if isinstance(command, Stop):
            self._is_stopping = True
        elif isinstance(command, SetConfidence | SetPause):
            self._tuning[type(command)] = command
        if self._checkpoint and self._is_engine_away():
            with listening(self._announce):
                self._obey_in_its_place(command, self._checkpoint)
        if self._engine:
            self._engine.send(command)

    def poll(self, timeout: float = 0.0) -> Done | None:
        """Pass on what has happened, and return the result once the run is over."""
        with listening(self._announce):
            done = self._follow(self._engine, timeout) if self._engine else self._rest(timeout)
            if done is None and self._checkpoint and self._is_engine_away():
                is_answered = self._stand_in.cover(
                    self._checkpoint, self._retries.are_spent, self._fault.is_present
                )
                if is_answered:
                    self.send(Proceed())
            return done

    def close(self, patience: float = _EXIT_SECONDS) -> None:
        if self._engine:
            self._engine.close(patience)
        self._engine = None
        self._stand_in.close()
        self._focus.close()
        self._journal.close()

    def _is_engine_away(self) -> bool:
        engine = self._engine
        if engine is None or not engine.is_running:
            return True
        return not engine.is_closing and engine.silent_seconds() > _QUIET_SECONDS

    def _obey_in_its_place(self, command: Command, last: Checkpoint) -> None:
        is_space = isinstance(command, Press) and command.key.name == "space"
        if is_space or isinstance(command, Proceed):
            self._checkpoint = replace(last, calling=False, stranded_seconds=0.0)
            self._stand_in.answer()
            self._retries.hurry()
        elif isinstance(command, Pause | Resume):
            self._checkpoint = replace(last, paused=isinstance(command, Pause))

    def _follow(self, engine: EngineProcess, timeout: float) -> Done | None:
        for update in engine.poll(timeout):
            self._pass_on(update)
        outcome = engine.outcome
        if outcome is None:
            is_restarting = self._checkpoint is not None and not engine.is_running
            if not (self._is_stopping and is_restarting):
                return None
        engine.close(_EXIT_SECONDS if isinstance(outcome, Result) else 0.0)
        self._engine = None
        if engine.was_interrupted and not self._is_stopping:
            cause = "was ended by another program"
            return self._fail(Failure(cause, "", BciError(f"The engine {cause}.")))
        if isinstance(outcome, Result):
            return Done(self._totals.result(outcome))
        if outcome and not engine.is_closing:
            return self._fail(outcome)
        if outcome:
            report(Notice(f"The engine {outcome.cause}.", Kind.ENGINE, detail=outcome.detail))
        return Done(self._totals.result(None, stopped=self._is_stopping))

    def _rest(self, timeout: float) -> Done | None:
        if self._is_stopping:
            return Done(self._totals.result(None, stopped=True))
        if self._checkpoint and self._retries.is_due:
            self._start_again(self._checkpoint)
        else:
            time.sleep(timeout)
        return None

    def _pass_on(self, update: Update | list[Update]) -> None:
        if isinstance(update, Checkpoint):
            self._take_checkpoint(update)
        elif isinstance(update, Notice):
            self._engine_faults.take(update)
            self._keep_focus(update)
        # The reasons for which a restart fails belong in the journal of the run that has died.
        if not isinstance(update, list | Started):
            keep_journal_in_step(self._journal, update)
            self._totals.take(update)
        self._tell(update)

    def _take_checkpoint(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        self._retries.note_working()
        has_rung = self._stand_in.has_rung
        self._stand_in.stand_down()
        # An engine that only stalled is still ringing, though the stand-in has just stopped.
        if has_rung and (trouble := self._engine_faults.get(TROUBLE_FAULT)):
            self._tell(trouble)
        if self._fault.is_present:
            self._fault.end("The engine runs again, with the text as it was.")
            self._focus.give_back()

    def _keep_focus(self, notice: Notice) -> None:
        """A new window takes the focus from the program that the messages are typed into."""
        if notice.kind is Kind.DISPLAY and notice.stage is Stage.BEGAN:
            self._focus.remember()
        elif notice.kind is Kind.DISPLAY and notice.stage is Stage.OVER:
            self._focus.give_back()

    def _fail(self, failure: Failure) -> Done | None:
        if self._checkpoint is None:
            # Nothing has run yet, so whoever started it is there to read the error.
            if not failure.is_foreseen:
                text = f"The engine {failure.cause} as it started."
                report(Notice(text, Kind.RUN, Severity.ERROR, detail=failure.detail))
            return Done(error=failure.error)
        self._retries.note_failure()
        self._totals.note_restart()
        self._focus.remember()
        for fault in self._engine_faults.worst_first():
            if not (fault.fault == CALL_FAULT and self._checkpoint.calling):
                self._tell(Notice("", Kind.RUN, Severity.INFO, Stage.OVER, fault.fault))
        self._engine_faults.clear()
        plan = "It is being started again."
        if self._retries.are_spent:
            plan = "It has failed several times."
        self._fault.begin(f"The engine {failure.cause}. {plan}", detail=failure.detail)
        self._tell(State(Phase.RESTARTING))
        return None

    def _start_again(self, last: Checkpoint) -> None:
        request = replace(self._request, checkpoint=last, model=last.model or self._request.model)
        early = list(self._tuning.values())
        if last.paused:
            early.append(Pause())
        try:
            self._engine = EngineProcess(request, early)
        except OSError as error:
            self._fail(Failure("could not be started", str(error), error))

    def _announce(self, notice: Notice) -> None:
        self._journal.add(notice)
        self._tell(notice)
