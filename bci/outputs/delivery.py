"""Getting each message to one output, or else saying that it did not get there."""

import threading
import time
from collections import deque

from bci.base.advice import advise
from bci.base.notices import Fault, Kind
from bci.outputs.day_list import DayList
from bci.outputs.message_file import MessageFile
from bci.outputs.messages import SentMessage
from bci.outputs.queued import QueuedOutput

NOT_DELIVERED = "Your message was not delivered."
#: A disk that hangs holds a message up no longer than this.
_LONGEST_STORING_SECONDS = 3.0
#: After this long, the focus and the clipboard may be in use for something else.
_LATE_SECONDS = 15.0
#: An output that takes longer over a message is said to hang.
_HANGING_SECONDS = 30.0
_BY_HAND = advise(
    "It is not tried again.",
    terminal="Pass it on by hand, or ask the person to send it again.",
    console="Choose it under today's messages, and press Copy.",
)


class Courier:
    """Gives each message to an output once, on that output's thread.

    Nothing is tried twice. Late keys would go to whatever has the focus by then, a late copy would
    replace what the carer has copied since, and a plug-in that failed may have sent it already.
    The output's fault lasts until it delivers a message, or the carer has dealt with all others.
    """

    def __init__(self, output: QueuedOutput, label: str, day_list: DayList) -> None:
        self.label = label
        self._output = output
        self._day_list = day_list
        self._fault = Fault(Kind.OUTPUT, f"output {label}")
        self._fault_lock = threading.Lock()
        #: Each message that the output has still to take, with the time at which it was sent.
        self._waiting: deque[tuple[SentMessage, float]] = deque()

    def deliver(self, message: SentMessage) -> None:
        # Unlike the monotonic clock, this one goes on while the computer sleeps.
        self._waiting.append((message, time.time()))
        self._output.submit(self._deliver_next)

    def resume(self, interrupted: list[SentMessage]) -> None:
        """Take up the messages that were under way when an earlier run ended."""
        for message in interrupted:
            self._fail(message, advise("The run ended before that was confirmed.", _BY_HAND))

    def look_after(self) -> None:
        """Notice an output that hangs, and a fault that is over. Call it every few seconds."""
        for message, sent_at in self._waiting.copy():
            is_under_way = self.label in self._state_of(message).under_way
            if is_under_way and time.time() - sent_at > _HANGING_SECONDS:
                self._fail(message, "The output does not answer. Check what it sends to.")
        with self._fault_lock:
            if not self._day_list.undelivered(self.label):
                self._fault.end(f"No message is waiting for '{self.label}' any more.")

    def _deliver_next(self) -> None:
        message, sent_at = self._waiting[0]
        try:
            self._day_list.wait_until_stored(_LONGEST_STORING_SECONDS)
            self._try(message, is_late=time.time() - sent_at > _LATE_SECONDS)
        finally:
            self._waiting.popleft()

    def _try(self, message: SentMessage, is_late: bool) -> None:
        if self.label not in self._state_of(message).undelivered:
            return
        if is_late and self._output.is_built_in:
            self._fail(message, advise("It was held up for too long.", _BY_HAND))
        elif failure := self._output.attempt(lambda: self._output.output.sent(message.text)):
            self._fail(message, advise(failure.reason, _BY_HAND), failure.detail)
        else:
            self._mark_delivered(message)
            with self._fault_lock:
                self._fault.end(f"The output '{self.label}' delivers messages again.")

    def _state_of(self, message: SentMessage) -> SentMessage:
        undelivered = {each.id: each for each in self._day_list.undelivered(self.label)}
        return undelivered.get(message.id) or message.dismissed()

    def _mark_delivered(self, message: SentMessage) -> None:
        self._day_list.change(message.id, lambda now: now.delivered_to(self.label))

    def _fail(self, message: SentMessage, reason: str, detail: str = "") -> None:
        with self._fault_lock:
            self._day_list.change(message.id, lambda now: now.failed_at(self.label))
            undelivered = self._day_list.undelivered(self.label)
            count = sum(self.label in each.failed for each in undelivered)
            parts = [
                f"The message of {message.time:%H:%M:%S} did not reach '{self.label}'.",
                reason,
            ]
            if count > 1:
                parts.append(f"That makes {count} undelivered messages.")
            self._fault.begin(advise(*parts), NOT_DELIVERED, detail)


class FileCourier(Courier):
    """Adds each message to a file as soon as that works, in order, and never twice.

    Where a message is to begin in the file is stored first. After a crash or a full disk, that
    tells how much of it is there already. The fault lasts until no message is waiting.
    """

    def __init__(self, output: QueuedOutput, file: MessageFile, day_list: DayList) -> None:
        super().__init__(output, f"file:{file.path}", day_list)
        self._file = file
        self._is_retry_waiting = False

    def resume(self, interrupted: list[SentMessage]) -> None:
        self._ask_to_retry()

    def look_after(self) -> None:
        super().look_after()
        self._ask_to_retry()

    def _ask_to_retry(self) -> None:
        if self._day_list.undelivered(self.label) and not self._is_retry_waiting:
            self._is_retry_waiting = True
            self._output.submit(self._retry)

    def _retry(self) -> None:
        self._is_retry_waiting = False
        self._write_backlog()

    def _try(self, message: SentMessage, is_late: bool) -> None:
        self._write_backlog()

    def _write_backlog(self) -> None:
        failure = self._output.attempt(self._write_in_order)
        if not (left := self._day_list.undelivered(self.label)):
            with self._fault_lock:
                self._fault.end(f"No message is waiting for '{self.label}' any more.")
        elif failure:
            for message in left[:-1]:
                self._day_list.change(message.id, lambda now: now.failed_at(self.label))
            reason = advise(failure.reason, "It is tried again every few seconds.")
            self._fail(left[-1], reason, failure.detail)

    def _write_in_order(self) -> None:
        for message in self._day_list.undelivered(self.label):
            self._write(message)

    def _write(self, message: SentMessage) -> None:
        position = message.file_positions.get(self.label)
        if position is None or not self._file.finish(message.text, position):
            end = self._file.size()
            self._day_list.change(message.id, lambda now: now.begun_at(self.label, end))
            self._day_list.wait_until_stored(_LONGEST_STORING_SECONDS)
            self._file.sent(message.text)
        self._mark_delivered(message)


def couriers_for(outputs: list[QueuedOutput], day_list: DayList) -> list[Courier]:
    """Return a courier for each output. A label leaves out a plug-in's argument, or password."""
    couriers: dict[str, Courier] = {}
    for number, queued in enumerate(outputs, 1):
        courier: Courier
        if isinstance(queued.output, MessageFile):
            courier = FileCourier(queued, queued.output, day_list)
        elif queued.name in couriers:
            courier = Courier(queued, f"{queued.name} {number}", day_list)
        else:
            courier = Courier(queued, queued.name, day_list)
        couriers[courier.label] = courier
    return list(couriers.values())
