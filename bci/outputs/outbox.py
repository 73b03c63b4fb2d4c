"""A message is delivered, or the person knows that it was not."""

from collections.abc import Callable, Sequence
from pathlib import Path

from bci.base.errors import warn
from bci.base.job_thread import JobThread
from bci.base.notices import Kind
from bci.outputs.day_list import RETRY_SECONDS, DayList
from bci.outputs.delivery import couriers_for
from bci.outputs.edits import SpeechFilter, ended_message
from bci.outputs.messages import SentMessage
from bci.outputs.queued import ClosableOutput, QueuedOutput
from bci.outputs.registry import close_outputs
from bci.spelling.output import Edit, Output

_LONGEST_LOADING_SECONDS = 5.0


class Outbox(ClosableOutput):
    """Keeps what the person writes and says, and then delivers it. Only `close` waits.

    Parameters
    ----------
    person
        The person's folder, or None to keep nothing.
    outputs
        What `open_outputs` returned. They are closed with the outbox.
    on_message
        Gets each entry of the day's list that is new or has changed, in order, on another thread.
        At the start it gets those that earlier runs left undelivered.
    carried
        What `unsettled` last returned in an engine that died.
    """

    def __init__(
        self,
        person: Path | None,
        outputs: Sequence[Output],
        on_message: Callable[[SentMessage], None],
        carried: Sequence[SentMessage] = (),
    ) -> None:
        self._on_message = on_message
        self._outputs = [_queued(output) for output in outputs]
        self._speech = SpeechFilter()
        self._sent_ids: set[str] = set()
        self._carried_ids = {message.id for message in carried}
        self._announcer = JobThread("the list of messages")
        self._day_list = DayList(person, self._announce, carried)
        self._couriers = couriers_for(self._outputs, self._day_list)
        self._delivery_checks = JobThread("the outputs", self._look_after, RETRY_SECONDS)
        self._delivery_checks.submit(self._resume)

    @property
    def is_stored(self) -> bool:
        """Whether all so far is on disk, or has failed to get there."""
        return self._day_list.is_stored

    def unsettled(self) -> list[SentMessage]:
        """Return the entries that are not yet both stored and delivered."""
        return self._day_list.unsettled()

    def keep_text(self, text: str) -> None:
        """Store the unsent text that a run begins with."""
        self._day_list.set_text(text)

    def edited(self, edit: Edit) -> None:
        self._speech.edited(edit)
        # The text of a message stays on disk until `sent` puts the message in its place.
        if not ended_message(edit).strip():
            self._day_list.set_text(edit.message)
        for output in self._outputs:
            output.edited(edit)

    def spoken(self, text: str) -> None:
        if self._speech.is_untyped(text):
            self._day_list.add(SentMessage(text=text, kind="said"))
        for output in self._outputs:
            output.spoken(text)

    def sent(self, text: str) -> None:
        if not text.strip():
            return
        labels = tuple(courier.label for courier in self._couriers)
        message = SentMessage(text=text, undelivered=labels, under_way=labels)
        self._sent_ids.add(message.id)
        self._day_list.add(message)
        for courier in self._couriers:
            courier.deliver(message)

    def dismiss(self, message_id: str) -> None:
        """Take the marks off a message that the carer has dealt with, and try it no more."""
        self._day_list.change(message_id, SentMessage.dismissed)
        self._delivery_checks.submit(self._look_after)

    def close(self) -> None:
        self._delivery_checks.submit(self._look_after)
        self._delivery_checks.close()
        close_outputs(self._outputs)
        if not self._day_list.close():
            warn("The disk does not answer, so the last messages may not be saved.", Kind.FILE)
        self._announcer.close()

    def _announce(self, message: SentMessage) -> None:
        self._announcer.submit(lambda: self._on_message(message))

    def _resume(self) -> None:
        self._day_list.wait_until_stored(_LONGEST_LOADING_SECONDS)
        earlier = [each for each in self._day_list.undelivered() if each.id not in self._sent_ids]
        for message in earlier:
            self._day_list.change(message.id, lambda now: now.failed_at(*now.under_way))
        for courier in self._couriers:
            label = courier.label
            lacking = [each for each in earlier if label in each.undelivered]
            # A restart must not take a fault off the screens.
            carried = self._carried_ids
            courier.resume([m for m in lacking if label in m.under_way or m.id in carried])

    def _look_after(self) -> None:
        for courier in self._couriers:
            courier.look_after()


def _queued(output: Output) -> QueuedOutput:
    if isinstance(output, QueuedOutput):
        return output
    return QueuedOutput(type(output).__name__, output)
