"""Kills the daemon and its workers, fills the disk and has Slurm refuse, then checks every job."""
import argparse
import random
import shutil
import tempfile
from pathlib import Path

from faults.campaign import run_campaign
from faults.troubles import run_troubles


def main() -> None:
    parser = argparse.ArgumentParser(usage="make faults [FAULTS='OPTION ...']", description=__doc__)
    parser.add_argument("--rounds", type=int, default=200, help="how many kills (200)")
    parser.add_argument("--troubles", type=int, default=20,
                        help="rounds of a full disk or a refusal, for each executor (20)")
    parser.add_argument("--seed", type=int, default=random.randrange(10000),
                        help="of the victims and moments (random)")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="rubato-faults-"))
    print(f"Seed {options.seed}. After a failure, everything stays in {folder}.", flush=True)
    counts = run_campaign(folder, options.rounds, options.seed)
    for name in ("local", "slurm") if options.troubles else ():
        counts += run_troubles(folder / name, options.troubles, options.seed, name == "slurm")
    for what, count in sorted(counts.items()):
        print(f"{count:6} {what}")
    print("Every job succeeded once, with the right answer.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
