"""What a column of clock times means: 10:05 may be minutes or hours, and 00:00:01 may follow 23:59:59."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meinhardt_gui.readers.tables.headings import Heading, Labels

_DAY = 86400.0


def clock_times(labels: Labels, texts: Sequence[str], heading: Heading) -> Labels:
    """`labels` hold the `texts` in seconds, with two fields taken as minutes and seconds. `heading` is above them."""
    seconds, meaning = labels.values, labels.heading
    if not all(re.fullmatch(r"\d+(:\d+){1,2}([.,]\d+)?", text) for text in texts):
        return labels
    if all(re.fullmatch(r"\d+:\d\d", text) for text in texts):
        if re.search(r"\bh[a-z]*:m[a-z]*\b(?!:)", heading.text, re.IGNORECASE):
            seconds, meaning = 60 * seconds, replace(meaning, text=heading.text)
        elif not heading.unit and not re.search(r"\bm[a-z]*:s", heading.text, re.IGNORECASE):
            meaning = replace(meaning, doubt=f'Times such as "{texts[-1]}" were taken as minutes and seconds.')
    known = seconds[np.isfinite(seconds)]
    if _DAY / 2 < known[0] <= known.max() < _DAY and (np.diff(np.sort(known)) > _DAY / 2).any():
        seconds = np.where(seconds < _DAY / 2, seconds + _DAY, seconds)
    return Labels(seconds, meaning)
