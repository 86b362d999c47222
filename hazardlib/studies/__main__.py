"""The command `python -m hazardlib.studies`."""

import argparse
import sys
from collections.abc import Sequence

from hazardlib.errors import InputError
from hazardlib.studies._runner import run
from hazardlib.studies._stored import find, names, store


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m hazardlib.studies",
        description="Run Monte Carlo studies and store their summaries. "
        "An interrupted run carries on where it stopped.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(names())}")
    add("--workers", type=int, metavar="N", help="processes to use (default: one a core)")
    add("--replicates", type=int, metavar="R", help="run a trial, which is printed and not stored")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")
    add("--output", metavar="FOLDER", help="store here instead of data/studies, even a trial")
    add("--checkpoints", metavar="FOLDER", default=".studies", help="default: %(default)s")
    add("--fresh", action="store_true", help="discard the checkpoints first")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        for study in [find(name) for name in options.names or names()]:
            results = run(
                study,
                replicates=options.replicates,
                workers=options.workers,
                scheduler=options.scheduler,
                checkpoints=options.checkpoints,
                fresh=options.fresh,
            )
            if results.replicates == study.replicates or options.output:
                outcome = f"Stored in {store(results, options.output)}."
            else:
                print(results.summary.to_string(index=False, float_format="{:.4g}".format))
                outcome = f"Not stored, as the full study has {study.replicates:,}: see --output."
            print(
                f"{study.name}: {results.replicates:,} replicates, "
                f"{sum(results.seconds):,.1f} s of processor time. {outcome}"
            )
    except (InputError, OSError) as error:
        print(f"error: {error}", *getattr(error, "__notes__", []), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Run the command again, without --fresh, to carry on.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
