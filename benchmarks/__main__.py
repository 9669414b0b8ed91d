import argparse

from benchmarks import commands, diagrams, fault_trees, models, networks, others, series, service

PARTS = {
    "commands": commands.main,
    "simulation": others.simulation,
    "frontier": others.frontier,
    "service": service.main,
    "models": models.main,
    "networks": networks.main,
    "fault-trees": fault_trees.main,
    "diagrams": diagrams.main,
    "series": series.main,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--only", default="", help="the families whose names hold this text")
    parser.add_argument("--time-limit", type=float, default=10, help="for each peer's search")
    parser.add_argument("--networks", metavar="FILE", help="instances, as JSON lines")
    parser.add_argument("--fault-trees", metavar="FOLDER", help="of Open-PSA files")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    for part in options.parts or PARTS:
        PARTS[part](options)
