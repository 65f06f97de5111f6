"""The demos' names, all of which are fictional."""

from itertools import product

import numpy as np

from pipeline.stats.arrays import IntArray, TextArray

_WORDS = (
    "Teapot", "Marzipan", "Biscuit", "Noodle", "Pickle", "Waffle", "Crumpet", "Gumdrop", "Pretzel", "Muffin",
    "Toffee", "Dumpling", "Custard", "Nougat", "Popcorn", "Sherbet", "Bagel", "Truffle", "Meringue", "Porridge",
)  # fmt: skip
#: The first half are hydro.
PLANTS = np.array([f"{word} {site}" for site, word in product(("Falls", "Dam", "Point", "Heath"), _WORDS)], object)
MAKERS = np.array(["Gizmo Electric", "Widget Works", "Whirligig Motors", "Doodad Dynamo", "Thingummy Power"], object)
CONTRACTORS = np.array(["Patchwork Coils", "Bobbin Rewinds", "Spool and Spindle", "Thimble Windings"], object)


def unit_names(plant: IntArray) -> TextArray:
    """For units that are in order of plant."""
    number = np.arange(len(plant)) - np.searchsorted(plant, plant) + 1
    return np.array([f"{name} {n}" for name, n in zip(PLANTS[plant], number, strict=True)], object)
