"""Run the commands in the manual, and fail if any does. Usage: run_manual.py [PAGE.md ...]

The walk-through runs exactly as written. Its files then stand in for those that the other pages
take for granted. A command that would fly the game flies the simulator instead, and a server takes
free ports. `.ci/run` runs the benchmarks itself, in their brief forms.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from autopilot.recording.flight import load_flight
from frames import Quaternion, ksp

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.manual import PAGES, ROOT, commands_in

WALK_THROUGH = ROOT / "docs" / "walk-through.md"
PROGRAM = [sys.executable, "-m", "autopilot"]
LONGEST_S = 300


def on_the_simulator(words):
    if words[0] == "sim":
        return [*words, "--rpc-port", "0", "--stream-port", "0"]
    if (words[0] in ("fly", "check") or "--live" in words) and "--sim" not in words:
        words = [*words, "--sim", "capsule"]
    if words[0] == "fly" and not {"--record", "--duration"} & set(words):
        words = [*words, "--duration", "1"]
    return words


def run(words, folder):
    """Whether the command works. A server works if it comes to listen."""
    began_s = time.monotonic()
    how = {"cwd": folder, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    if words[0] == "sim":
        with subprocess.Popen(PROGRAM + words, **how) as server:
            output = server.stdout.readline() + server.stdout.readline()
            server.terminate()
        works = "Listening" in output
    else:
        result = subprocess.run(PROGRAM + words, timeout=LONGEST_S, **how)
        output, works = result.stdout, result.returncode == 0
    line = f"{time.monotonic() - began_s:4.0f} s  {folder.name}: autopilot {' '.join(words)}"
    print(line if works else f"{line}\nFAILED:\n{output}", flush=True)
    return works


def write_script_log(recording, path):
    """The flight as a player's own script would log it, with a time, kRPC's rotation and inputs."""
    flight = load_flight(recording)
    with path.open("w", newline="") as file:
        log = csv.writer(file)
        log.writerow(["time", "qx", "qy", "qz", "qw", "roll_input", "pitch_input", "yaw_input"])
        for row, time_s in enumerate(flight.time_s):
            xyzw = ksp.attitude_to_ksp(Quaternion(*flight.inertial_from_body[row]))
            log.writerow([time_s, *xyzw, *flight.inputs[row]])


def reads_files(page):
    return any(words[0] in ("replay", "report", "tune") for words in commands_in(page))


def lend_files(walked, folder):
    for name in ("before.csv", "after.csv", "gains.yaml"):
        shutil.copy(walked / name, folder)
    shutil.copy(walked / "first.csv", folder / "flight.csv")
    for name in ("log.csv", "my_script_log.csv"):
        write_script_log(walked / "before.csv", folder / name)


def run_page(page, scratch, walk_through=None):
    folder = scratch / page.name
    folder.mkdir()
    if walk_through and reads_files(page):
        if not walk_through.result():
            return False
        lend_files(scratch / WALK_THROUGH.name, folder)
    results = []
    for words in commands_in(page):
        # The other pages list commands to choose from, and several of those write the same file.
        if walk_through and {"tune", "-o", "--record"} & set(words):
            words.append("--force")
        results.append(words[0] == "bench" or run(on_the_simulator(words), folder))
    return all(results)


def main(names):
    pages = [page for page in PAGES if page != WALK_THROUGH and (not names or page.name in names)]
    # Flights take real time and little else, so more pages than cores can run at once.
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(3) as pool:
        walk_through = pool.submit(run_page, WALK_THROUGH, Path(scratch))
        others = [
            pool.submit(run_page, page, Path(scratch), walk_through)
            for page in sorted(pages, key=reads_files)
        ]
        return all(each.result() for each in (walk_through, *others))


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
