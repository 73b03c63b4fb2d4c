"""How a text goes on, by the neural model, the word list and the person's messages together."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from bci.language.lexicon import END
from bci.language.neural.messages import HEARD, MOST_WORDS, Answer, Question
from bci.language.vocabulary import fold
from bci.language.word_model import ENDINGS, WordModel
from bci.spelling.text import MARKS, Draft

#: The share of its weight that the language's word list keeps beside the neural model.
COMMON_KEPT = 0.04
#: The share that the person's own words and pairs keep.
OWN_KEPT = 0.2
#: The neural model is not asked about a word with more characters than this.
_LONGEST_WORD = 24
#: A question holds at least this many characters of the text, and at most twice as many.
CONTEXT_CHARACTERS = 600
#: Messages that began like this one count as much as the models once they were typed so often.
MESSAGES_EQUAL = 4.0
#: A word with the space before it, or a mark.
UNIT = re.compile(f" ?[^ {MARKS}]+|[{MARKS}]")
#: The end of a message that was sent with no full stop, question mark or exclamation mark.
_UNMARKED_END = re.compile(r"(?<=[^\s.?!,:;])[ ,:;]*\n")


@dataclass
class Forecast:
    """The probability of each next character, and that the text goes on with each phrase.

    A phrase begins with a space and the word being typed, or after a soft space with a mark.
    """

    characters: dict[str, float]
    phrases: dict[str, float]


def question_for(draft: Draft, heard: Mapping[int, str]) -> Question | None:
    """Return what to ask about a draft, unless it ends in something other than a word or a space.

    `heard` has what was said to the person, by how long their text was then.
    """
    before = draft.text[: len(draft.text) - len(draft.word)]
    if before[-1:].strip() or len(draft.word) > _LONGEST_WORD:
        return None
    lines = []
    first = _context_start(before)
    start = first
    for place, said in sorted(heard.items()):
        if place < first:
            continue
        end = start + _sentence_start(before[start:place])
        lines += [_as_line(before[start:end]), f"{HEARD} {said}"]
        start = end
    lines.append(_as_line(before[start:]))
    open_ended = draft.soft and lines[-1][-1:].isalnum()
    context = "\n".join(filter(None, lines))
    return Question(context, "" if open_ended else f" {fold(draft.word)}")


def _context_start(text: str) -> int:
    """It moves in long steps, since the model must read all of the context again when it does."""
    steps = len(text) // CONTEXT_CHARACTERS - 1
    return max(0, steps) * CONTEXT_CHARACTERS


def _as_line(text: str) -> str:
    """Every sentence of the model's prompt ends with a mark, so a sent message gets one too."""
    return " ".join(fold(_UNMARKED_END.sub(". ", text)).split())


def mixed_forecast(
    text: str, typed: str, answer: Answer, words: WordModel, messages: Mapping[str, int]
) -> Forecast:
    """Each part counts as far as it explains the word so far, so unknown words are let go of."""
    shares, listed, weight = words.joint(text, COMMON_KEPT, OWN_KEPT)
    ending = shares.pop(END, 0.0)
    characters = defaultdict(float, shares)
    phrases = defaultdict(float, {f" {word}": share for word, share in listed.items()})
    if len(typed) > 1:
        phrases[typed] = ending
        for mark, share in ENDINGS.items():
            characters[mark] += ending * share
            if mark in MARKS:
                phrases[typed + mark] += ending * share
    for character, chance in answer.characters.items():
        characters[character] += weight * chance
    for phrase, chance in answer.phrases.items():
        phrases[phrase] += weight * chance
    forecast = Forecast(characters, phrases)
    _add_messages(forecast, text, typed, messages)
    total = sum(characters.values()) or 1.0
    return Forecast(
        {character: chance / total for character, chance in characters.items()},
        {phrase: chance / total for phrase, chance in phrases.items()},
    )


def _add_messages(forecast: Forecast, text: str, typed: str, messages: Mapping[str, int]) -> None:
    """Add the ways in which the person went on when a sentence began like this one."""
    begun = " " + text[_sentence_start(text) :].lstrip()
    if not typed:
        begun = begun.rstrip()
    start = len(begun) - len(typed)
    rests = {f" {m}"[start:]: n for m, n in messages.items() if f" {m}".startswith(begun)}
    rests = {r: n for r, n in rests.items() if r != typed and (typed or r[0] in f" {MARKS}")}
    # The more different messages there are, the likelier is yet another.
    weight = sum(forecast.characters.values()) / (MESSAGES_EQUAL + 3 * len(rests))
    for rest, count in rests.items():
        following = rest[len(typed)] if typed else rest.lstrip()[0]
        forecast.characters[following] += weight * count
        units = UNIT.findall(rest)[: MOST_WORDS + 1]
        for length in range(len(units)):
            forecast.phrases["".join(units[: length + 1])] += weight * count


def _sentence_start(text: str) -> int:
    earlier_sentences = re.match(r"(?s).*([.?!]\s|\n)\s*", text)
    return earlier_sentences.end() if earlier_sentences else 0
