"""The model's process, with a search that needs no model and fails at the word `crash`."""

from bci.language.neural import worker
from bci.language.neural.messages import Answer


class StandInSearch:
    def answers(self, question):
        if "crash" in question.context:
            raise RuntimeError(f"no answer to {question.context}")
        yield Answer({"z": 1.0}, {" zebra": 1.0})


def main(link):
    worker.load_search = lambda model: StandInSearch()
    worker.main(link)
