"""A run's health in words."""

from bci.session.updates import Health

#: More bad electrodes than this are not named one by one.
_MOST_NAMED = 3


def electrode_advice(health: Health) -> str:
    """Say in plain words which electrodes to check."""
    if not health.qualities:
        return ""
    bad = [quality.name for quality in health.qualities if quality.verdict != "good"]
    if not bad:
        return "✓ The electrodes are good."
    if len(bad) > _MOST_NAMED:
        return "✕ Check the electrodes, the reference and the ground."
    noun = "electrode" if len(bad) == 1 else "electrodes"
    return f"✕ Check the {noun} {', '.join(bad)}."


def health_figures(health: Health) -> str:
    parts = [
        f"{health.rate:.1f} Hz",
        f"{health.lost_samples} samples lost",
        f"{health.dropped_frames} frames dropped",
        f"{sum(health.rejected.values())} epochs rejected",
    ]
    if health.latency is not None:
        parts.append(f"latency {1000 * health.latency:.0f} ms")
    bad = [f"{each.name} {each.verdict}" for each in health.qualities if each.verdict != "good"]
    if len(bad) > _MOST_NAMED:
        parts.append(f"✕ {len(bad)} bad electrodes")
    elif bad:
        parts.append(f"✕ {', '.join(bad)}")
    return " · ".join(parts)
