"""What the person reads in place of the stimuli, and above them."""

from bci.base.notices import Faults
from bci.base.translations import translate
from bci.display.client import Display
from bci.display.messages import Caution, Hold
from bci.session.operator import Operator
from bci.session.updates import CALL_FAULT, TROUBLE_FAULT, Phase, State

ANSWER = "Carer: press Space to answer."
CALLING = "Calling for help."
RINGING = "Ringing for a carer."
NO_SIGNAL = "No signal from the amplifier."
STRANDED = "The person can't type or call."
_STOP_QUESTION = (
    "Stop spelling? The person can then neither type nor call.",
    "Carer: Enter stops. Any other key goes on, and so does waiting.",
)
#: The line above the keyboard has room for so many faults.
_MOST_LINES = 2


def wording(language: str, *paragraphs: str) -> str:
    """Return a message in the language that the person reads."""
    return "\n\n".join(translate(text, language) for text in paragraphs if text)


class PersonScreen:
    """Keeps the display and the watchers in step with the run's phase and faults.

    Faults are shown if the person is `alone` with them, or if the window hides the console.
    A call `holds` the flashes only where it can be answered.
    """

    def __init__(
        self, display: Display, operator: Operator, language: str, alone: bool, call_holds: bool
    ) -> None:
        self._display = display
        self._operator = operator
        self._language = language
        ready = display.ready
        self._shows_faults = ready is not None and (alone or ready.hides_console)
        self._call_holds = call_holds
        self._state: State | None = None
        self._hold: Hold | None = None
        self._caution = Caution(None)

    def update(self, silent: bool, prompt: str | None, asks_to_stop: bool) -> None:
        """Show what applies now. `prompt` is what the run waits with, if it does."""
        faults = self._operator.faults
        state = self._state_now(faults, silent, prompt)
        rings = state.phase is Phase.SILENT and faults.get(TROUBLE_FAULT) is not None
        hold = Hold(state.message, alarm=rings or state.phase is Phase.CALLING)
        if asks_to_stop:
            hold = Hold(self._wording(*_STOP_QUESTION))
            if state.phase is not Phase.CALLING:
                state = State(Phase.ASKING, hold.message)
        if hold != self._hold:
            self._hold = hold
            self._display.send(hold)
        if state != self._state:
            self._state = state
            self._operator.tell(state)
        caution = self._caution_now(faults, hold) if self._shows_faults else self._caution
        if caution != self._caution:
            self._caution = caution
            self._display.send(caution)

    def _state_now(self, faults: Faults, silent: bool, prompt: str | None) -> State:
        if faults.get(CALL_FAULT) and self._call_holds:
            return State(Phase.CALLING, self._wording(CALLING, ANSWER))
        if silent and faults.get(TROUBLE_FAULT):
            return State(Phase.SILENT, self._wording(RINGING, NO_SIGNAL, ANSWER))
        if silent:
            return State(Phase.SILENT, self._wording(NO_SIGNAL, "This goes on when it is back."))
        if self._operator.paused:
            return State(Phase.PAUSED, self._wording("Paused.", "Carer: P goes on, and Esc stops."))
        if prompt:
            return State(Phase.WAITING, prompt)
        return State(Phase.RUNNING)

    def _caution_now(self, faults: Faults, hold: Hold) -> Caution:
        trouble = faults.get(TROUBLE_FAULT)
        if trouble and not hold.alarm:
            # The flashes go on, since only they can show that the signal is usable again.
            sentences = (RINGING, trouble.for_person, ANSWER)
            return Caution(" ".join(map(self._wording, sentences)), alarm=True)
        shown = [fault for fault in faults.worst_first() if fault is not trouble]
        lines = dict.fromkeys(fault.for_person for fault in shown if fault.for_person)
        translated = [self._wording(line) for line in lines]
        return Caution("  ·  ".join(translated[:_MOST_LINES]) or None)

    def _wording(self, *paragraphs: str) -> str:
        return wording(self._language, *paragraphs)
