"""What to try when a speller calibration comes out unusable or weak."""

#: Below this AUC, spelling is slow enough that another calibration is worth the time.
WEAK_AUC = 0.8

ADVICE = (
    "Check the electrodes again, above all those at the back of the head.",
    "Have the person look straight at the yellow key, and count its flashes in silence.",
    "Dim the room, and let them rest their head and jaw.",
    "Try faces as the flash: many people respond to them more strongly.",
    "If they are tired, try later.",
)
