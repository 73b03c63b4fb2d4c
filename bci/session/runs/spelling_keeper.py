"""Seeing to it that a crash of the engine costs no text, no sleep and no call."""

from dataclasses import replace

from bci.outputs.outbox import Outbox
from bci.session.alarms.alarm_watch import AlarmWatch
from bci.session.commands import Dismiss
from bci.session.live_run import LiveRun, RunListener
from bci.session.recordings.model_history import ModelHistory
from bci.session.updates import Checkpoint
from bci.spelling.intention import Intention
from bci.spelling.speller import Speller

_CHECKPOINT_SECONDS = 0.5
#: A message stays on the screen until it is stored, but no longer than this.
_STORING_SECONDS = 3.0


class SpellingKeeper(RunListener):
    """Tells a `Checkpoint` after each selection, and twice a second. `first` is where it began."""

    def __init__(
        self,
        run: LiveRun,
        speller: Speller,
        outbox: Outbox,
        alarms: AlarmWatch,
        models: ModelHistory,
        intention: Intention | None,
        first: Checkpoint,
    ) -> None:
        self._run = run
        self._speller = speller
        self._outbox = outbox
        self._alarms = alarms
        self._models = models
        self._intention = intention
        self._checkpoint = first
        self._due = 0.0

    def between_selections(self) -> None:
        """Have a message stored before it leaves the screen, and wait for a call's answer."""
        run = self._run
        speller = self._speller
        has_sent = self._checkpoint.text.count("\n") != speller.text.count("\n")
        if speller.calling:
            self._alarms.begin_call()
        script = self._intention.progress if self._intention else None
        self._checkpoint = replace(self._checkpoint, text=speller.text, script=script)
        self._tell()
        if has_sent:
            self._await_storing()
        if speller.calling:
            self._alarms.await_answer()
            if run.rig.typist:
                run.rig.typist.search(run.now())

    def turned(self) -> None:
        if dismissal := self._run.operator.take(Dismiss):
            self._outbox.dismiss(dismissal.message_id)
        if self._run.now() >= self._due or self._alarms.is_calling != self._checkpoint.calling:
            self._tell()

    def _await_storing(self) -> None:
        run = self._run
        # Off the wall clock, waiting would make a seeded run depend on the disk.
        if run.feed.live:
            deadline = run.now() + _STORING_SECONDS
            run.wait(lambda: self._outbox.is_stored or run.now() > deadline)

    def _tell(self) -> None:
        self._due = self._run.now() + _CHECKPOINT_SECONDS
        self._checkpoint = replace(
            self._checkpoint,
            messages=tuple(self._outbox.unsettled()),
            asleep=self._speller.asleep,
            large_keys=self._speller.navigator.has_large_keys,
            slowness=self._speller.layout.slowness,
            calling=self._alarms.is_calling,
            paused=self._run.operator.paused,
            stranded_seconds=self._alarms.stranded_seconds,
            model=self._models.current.path,
        )
        self._run.operator.tell(self._checkpoint)
