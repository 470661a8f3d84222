"""The crops that are traded by the bushel and at a standard moisture, and their names in logs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...i18n import phrase, tr
from ..data.headers import says

CROPS = {
    "automatic": phrase("automatic"),
    "corn": phrase("maize"),
    "soybean": phrase("soybean"),
    "wheat": phrase("wheat"),
    "barley": phrase("barley"),
    "oats": phrase("oats"),
    "canola": phrase("canola"),
    "sorghum": phrase("sorghum"),
    "rice": phrase("rice"),
}


class Standards(NamedTuple):
    """The pounds in a bushel, and the moisture of trade in percent."""

    pounds: float
    moisture: float


STANDARDS = {
    "corn": Standards(56.0, 15.0),
    "soybean": Standards(60.0, 13.0),
    "wheat": Standards(60.0, 13.5),
    "barley": Standards(48.0, 14.5),
    "oats": Standards(32.0, 14.0),
    "canola": Standards(50.0, 10.0),
    "sorghum": Standards(56.0, 14.0),
    "rice": Standards(45.0, 14.0),
}
#: For a crop that is not known.
USUAL = STANDARDS["corn"]
_NOT_THE_GRAIN = r"silage|silagem|ensilaje|forage|forrage\w*|hay|straw|sweet|pop|sarraceno|mourisco"
_NAMES = {
    "corn": "corn|maize|milho|ma[ií][sz]",
    "soybean": "soy|soya|soja|soya?beans?",
    "wheat": "(winter|spring)?wheat|durum|trigo",
    "barley": "(winter|spring)?barley|cevada|cebada",
    "oats": "oats?|aveia|avena",
    "canola": "canola|rape(seed)?|colza",
    "sorghum": "sorghum|sorgo|milo",
    "rice": "rice|arroz",
}
_IS_NAMED = {crop: says(names, unless=f"{_NOT_THE_GRAIN}|buck") for crop, names in _NAMES.items()}
#: A label on fewer of the records is a slip of the operator's.
_LEAST_SHARE = 0.01
_MOST_CROPS = 8


def crop_named(text: str) -> str:
    """The key of the crop that a text names by a whole word, or nothing."""
    return next((crop for crop, is_named in _IS_NAMED.items() if is_named(text)), "")


def crop_title(crop: str) -> str:
    """For a key, or for a log's own name of a crop."""
    return tr(CROPS[crop]) if crop in STANDARDS else f"“{crop}”"


def crops_in(labels: np.ndarray, any_name: bool) -> tuple[list[str], np.ndarray]:
    """A log's crops, the commonest first, and each record's place in that list.

    Without `any_name`, only known crops count, since a column of products may hold varieties.
    """
    texts, text_of = np.unique(labels, return_inverse=True)
    keys = [crop_named(str(text)) for text in texts]
    if any_name and len(texts) <= _MOST_CROPS:
        keys = [key or str(text).strip() for key, text in zip(keys, texts)]
    counts = dict.fromkeys(filter(None, keys), 0)
    for key, count in zip(keys, np.bincount(text_of)):
        if key:
            counts[key] += count
    crops = [key for key, count in counts.items() if count >= _LEAST_SHARE * len(labels)]
    crops.sort(key=counts.__getitem__, reverse=True)
    places = np.array([crops.index(key) if key in crops else 0 for key in keys])
    return crops or [""], places[text_of]
