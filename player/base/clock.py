"""Times as people read them."""


def clock_text(seconds: float, decimals: int = 0) -> str:
    """Returns a time as `1:05`, `1:05.3` or `2:01:05`, rounded down like a player's counter."""
    scale = 10**decimals
    whole, fraction = divmod(int(max(seconds, 0) * scale + 1e-6), scale)
    minutes, second = divmod(whole, 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def length_text(seconds: float, decimals: int = 0) -> str:
    """Returns a duration as `1:05`, `1:05.3` or `2:01:05`, rounded to the nearest."""
    return clock_text(round(seconds, decimals), decimals)
