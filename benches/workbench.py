"""The workbench in an 80 x 24 pseudo-terminal: latencies, and bytes sent."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import tempfile
import termios
import time
from pathlib import Path

import pyte

from running import PROGRAM, report


class Workbench:
    def __init__(self, home: str) -> None:
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        self.screen = pyte.Screen(80, 24)
        self.stream = pyte.ByteStream(self.screen)
        self.bytes = 0
        environment = {"HOME": home, "TERM": "xterm-256color", "LANG": "C.UTF-8"}
        self.child = subprocess.Popen([PROGRAM], stdin=slave, stdout=slave, env=environment, start_new_session=True)

    def listen(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        while select.select([self.master], [], [], max(0.0, end - time.perf_counter()))[0]:
            chunk = os.read(self.master, 1 << 16)
            self.bytes += len(chunk)
            self.stream.feed(chunk)

    def answer(self, keys: str, *texts: str) -> float:
        """Seconds from typing `keys` until the screen holds every text, its emulation included."""
        started = time.perf_counter()
        os.write(self.master, keys.encode())
        while not all(text in "\n".join(self.screen.display) for text in texts):
            if not select.select([self.master], [], [], 120)[0]:
                raise SystemExit(f"the screen never showed {texts}")
            self.listen(0)
        return time.perf_counter() - started

    def processor_seconds(self) -> float:
        fields = Path(f"/proc/{self.child.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    def close(self) -> None:
        os.write(self.master, b"q")
        self.child.wait()


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        bench = Workbench(home)
        report("first frame", f"{1e3 * bench.answer('', '[1 Model]'):.0f} ms")
        for what, keys, texts in (
            ("first branch, nothing cached", "5", ["-8.63 %"]),
            ("another law", "jl", ["tanh", "-8.8"]),
            ("another level", "jjjl", ["30 N", "-9.40"]),
        ):
            curve = bench.answer(keys, *texts)
            report(what, f"{curve:.2f} s, and {bench.answer('', '+ stable', ' fresh '):.2f} s more for its stability")
        bench.listen(0.5)
        before = (bench.bytes, bench.processor_seconds())
        bench.listen(3)
        report("idle for 3 s", f"{bench.bytes - before[0]} bytes, {bench.processor_seconds() - before[1]:.2f} s of CPU")
        sent = bench.bytes
        seconds = bench.answer("jl", "laws", " fresh ", "cubic") + bench.answer("l", "levels", " fresh ", "1 N")
        report("while tracing", f"{(bench.bytes - sent) / seconds / 1e3:.1f} kB/s")
        bench.answer("7", "Working")
        slowest = max(bench.answer(key, f"[{key} ") for key in "1717171717")
        report("slowest of ten keys while computing", f"{1e3 * slowest:.0f} ms")
        bench.close()
        bench = Workbench(home)
        seconds = bench.answer("", "[1 Model]") + bench.answer("5", "-8.63 %", " fresh ")
        report("a session seen before, to its FRF", f"{seconds:.2f} s")
        bench.close()
