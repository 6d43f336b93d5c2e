#!/usr/bin/python3
"""Times the reader on a synthetic year of 1-second frequency, plain and gzipped. Needs 1 GB in /tmp.

    tests/bench/reader_speed.py [--days 365] [--program build/tests/read_file]
"""
import argparse
import datetime
import gzip
import math
import os
import random
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DAY_S = 86400
LAYOUTS = {
    "ISO stamps": ("time,frequency\n", "DATE_MARKS{clock}Z,{hz:.3f}\n", "%Y-%m-%dT", "year.csv"),
    "day first, decimal commas": ("time;f\n", "DATE_MARKS{clock};{hz:.4f};\n", "%d/%m/%Y ", "year.txt"),
    "ISO stamps, gzipped": ("time,frequency\n", "DATE_MARKS{clock}Z,{hz:.3f}\n", "%Y-%m-%dT", "year.csv.gz"),
}


def one_day(row: str) -> bytes:
    """An Ornstein-Uhlenbeck day, with a placeholder for the date."""
    draw = random.Random(1)
    memory = math.exp(-1 / 250)
    deviation_hz = 0.0
    lines = []
    for second in range(DAY_S):
        deviation_hz = memory * deviation_hz + 0.02 * math.sqrt(1 - memory**2) * draw.gauss(0, 1)
        clock = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
        lines.append(row.format(clock=clock, hz=50 + deviation_hz))
    text = "".join(lines)
    return (text.replace(".", ",") if ";" in row else text).encode()


def write_year(path: Path, header: str, row: str, date_format: str, days: int) -> None:
    day = one_day(row)
    with gzip.open(path, "wb", compresslevel=3) if path.suffix == ".gz" else open(path, "wb") as file:
        file.write(header.encode())
        for number in range(days):
            date = datetime.date(2023, 1, 1) + datetime.timedelta(number)
            file.write(day.replace(b"DATE_MARKS", date.strftime(date_format).encode()))


def measure(program: Path, path: Path, days: int) -> tuple[float, float]:
    """Processor seconds, the system's included, and peak memory in MB."""
    command = [str(program), "10:360", "frequency", "0", f"data: {{file: '{path}'}}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        summary = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status or f"{24 * days} periods kept, 0 dropped" not in summary:
        raise SystemExit(summary)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "tests" / "read_file")
    options = parser.parse_args()
    print(f"{options.days * DAY_S} rows into 10 s steps, the best of three runs")
    for name, (header, row, date_format, file_name) in LAYOUTS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / file_name
            write_year(path, header, row, date_format, options.days)
            seconds, memory_mb = min(measure(options.program, path, options.days) for _ in range(3))
        rate = options.days * DAY_S / seconds / 1e6
        print(f"{name:28}{seconds:6.2f} s {rate:6.1f} million rows/s {memory_mb:5.0f} MB", flush=True)


if __name__ == "__main__":
    main()
