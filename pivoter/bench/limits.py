"""How long a job may take."""

# No repeat starts once the earlier ones have taken this share of the time limit, or these seconds.
REPEAT_SHARE = 1 / 3
REPEAT_SECONDS = 60.0


def repeat_allowance(limit: float) -> float:
    return min(REPEAT_SHARE * limit, REPEAT_SECONDS)
