"""What ``python run_all.py --pack SYSTEM`` runs."""

import io
import sys

from rds_core.support.errors import InputError
from rds_papers.kit.options import read_order
from rds_papers.kit.pack import pack


def main(arguments: list[str]) -> int:
    """Pack a kit. Return 0 when done, 1 when packing failed, and 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks some letters of paths
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        pack(read_order(arguments))
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("Stopped. The kit is not finished: run the same command again.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
