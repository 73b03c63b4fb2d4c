"""Training a person's model, and saying how good it is."""

from collections.abc import Callable

from bci.models.advice import ADVICE, WEAK_AUC
from bci.models.model import Model
from bci.models.training import train
from bci.session.sitting.jobs import TrainingJob
from bci.session.sitting.people import SPELLER, Calibration
from bci.session.sitting.summaries import Verdict
from bci.simulation.expected_speed import expected_letters_per_minute

_VERY_GOOD_AUC = 0.9
_PARADIGM_ADVICE = (
    "Check the electrodes again.",
    "Make sure that the person has understood the task, and record more trials.",
)


def train_and_save(job: TrainingJob, progress: Callable[[int, int], None]) -> Verdict:
    model = job.model or train(job.recording, job.classifier, progress=progress)
    stem = job.recording.name.removesuffix("_eeg.vhdr")
    path = job.folder / f"{stem}_{model.classifier}.bci"
    model.save(path)
    is_speller = job.paradigm == SPELLER
    text = _in_plain_words(model)
    if model.stray_note:
        text += f" {model.stray_note}"
    # The estimate was fitted to typing on the matrix, so it holds for no other layout.
    if model.usable and is_speller and job.layout == "matrix":
        text += f" Expect about {expected_letters_per_minute(model):.0f} letters a minute."
    advice: tuple[str, ...] = ()
    if not model.usable or model.auc < WEAK_AUC:
        advice = ADVICE if is_speller else _PARADIGM_ADVICE
    calibration = Calibration(model=path.name, recording=str(job.recording), auc=model.auc)
    return Verdict(calibration, model.usable, text, advice, model.verdict)


def _in_plain_words(model: Model) -> str:
    if not model.usable:
        return "This calibration did not work: no clear response was found in the signal."
    if model.auc < WEAK_AUC:
        return "This calibration works, but it is weak."
    if model.auc >= _VERY_GOOD_AUC:
        return "This calibration is very good."
    return "This calibration is good."
