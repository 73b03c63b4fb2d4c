"""What the simulation types. No part of the speller is fitted or tuned to it."""

import numpy as np

SENTENCES = (
    "Good morning, I slept better than last night. Could you open the window a little? "
    "My left shoulder hurts when I lie on this side. I would like some tea with milk, please. "
    "What time is the nurse coming today? Tell Maria that the parcel arrived on Monday. "
    "The radio is too loud and I can't hear you. Let's go to the park if the rain stops. "
    "Did you remember to pay the electricity bill? I miss the smell of fresh bread. "
    "Please move my pillow up and fix the blanket. That film was much funnier than I expected. "
    "How was your trip to the coast? We should invite the neighbours for dinner next week. "
    "My glasses are on the kitchen table. I am not hungry yet, maybe in an hour. "
    "Ask the doctor whether I still need these tablets. The children have grown so tall. "
    "Thank you for staying with me this afternoon. Who won the match yesterday? "
    "I want to write a birthday card for my brother. It feels cold in here, is the heating on? "
    "Don't worry about the mess, we can tidy up tomorrow. "
    "Read me the next chapter before you leave."
)


def random_strings(length: int, seed: int = 0) -> str:
    """Return about `length` characters: codes of 4 to 8 letters and digits, between spaces."""
    rng = np.random.default_rng(seed)
    symbols = list("ABCDEFGHIJKLMNOPQRSTUVWXYZ12345678")
    codes = ("".join(rng.choice(symbols, rng.integers(4, 9))) for _ in range(length // 5 + 1))
    return " ".join(codes)[:length].strip()
