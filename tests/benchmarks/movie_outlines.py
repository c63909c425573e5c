"""How far outlines lie from the membrane in movies that are hard to outline.

Run with `python -m tests.benchmarks.movie_outlines [--only WORD] [--frames 30] [--seed 0]`.
"""

import argparse

import numpy as np

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import movie_of
from tests.hard_movies import SCENES, misses


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="")
    parser.add_argument("--frames", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    print(f"{'pixels from the membrane':48} gaps   rms  worst")
    for name, scene in SCENES.items():
        for crawls in (False, True) if args.only in name else ():
            frames, membranes = scene(args.frames, crawls, args.seed)
            label = f"{name}, {'crawling' if crawls else 'at rest'}"
            try:
                (found,) = extract(movie_of(frames, 0.2, 1.0))
            except InputError as error:
                print(f"{label:48} {error}")
                continue
            errors = misses(found.tracing, membranes)
            gaps = np.count_nonzero(found.tracing.status)
            print(f"{label:48} {gaps:4} {np.sqrt(np.mean(errors**2)):5.2f} {errors.max():6.2f}")


if __name__ == "__main__":
    main()
