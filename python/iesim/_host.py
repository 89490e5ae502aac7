"""The process that holds a class which a scenario names. `experiments/src/plugs/host.rs` is the other end."""

import json
import linecache
import os
import pickle
import signal
import struct
import sys
import threading
import time
import traceback
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from iesim._view import Setting, View
else:
    from _iesim_view import Setting, View

HEAD = struct.Struct("<cQ")


class Host:
    setting: Setting
    controller: Any

    def __init__(self) -> None:
        # What the controller prints or reads must not get between us and the run.
        self.input, self.output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

    def send(self, kind: bytes, content: bytes) -> None:
        self.output.write(HEAD.pack(kind, len(content)) + content)
        self.output.flush()

    def receive(self) -> tuple[bytes, bytes]:
        head = self.input.read(HEAD.size)
        kind, length = HEAD.unpack(head) if len(head) == HEAD.size else (b"", 0)
        return kind, self.input.read(length)

    def start(self, content: bytes) -> bytes:
        line, source = content.split(b"\n", 1)
        order = json.loads(line)
        path, name = Path(order["path"]), order["class"]
        self.setting = Setting(order["setting"], ask)
        module = ModuleType(f"_{path.stem}" if path.stem in sys.modules else path.stem)
        module.__file__, sys.modules[module.__name__] = str(path), module
        sys.path.insert(0, str(path.parent))
        # A traceback shows the text that ran, even if the file has been edited since.
        linecache.cache[str(path)] = (0, None, decode_source(source).splitlines(True), str(path))
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        fitting = [
            key for key, value in vars(module).items() if isinstance(value, type) and hasattr(value, "step")
        ]
        if name not in fitting:
            raise LookupError(
                f"it has no such class with a method `step`; it has {', '.join(fitting) or 'none'}"
            )
        self.controller = getattr(module, name)(**order["parameters"])
        return b""

    def turn(self, sample: bytes) -> bytes:
        return self.setting.encode(self.controller.step(View(self.setting, sample)))

    def save(self, _: bytes) -> bytes:
        return pickle.dumps(self.controller)

    def restore(self, saved: bytes) -> bytes:
        self.controller = pickle.loads(saved)
        return b""


@cache
def the_host() -> Host:
    return Host()


def ask(query: str) -> str:
    """A plain function, so that a controller which keeps a view or a surrogate can be pickled."""
    the_host().send(b"Q", query.encode())
    return the_host().receive()[1].decode()


def explain(error: BaseException) -> str:
    """The traceback, less our own frames."""
    told = traceback.TracebackException.from_exception(error)
    told.stack[:] = [frame for frame in told.stack if frame.filename != "<iesim>"]
    return ("\n" if told.stack else "") + "".join(told.format())


def follow(parent: int) -> None:
    """Ends a controller that hangs, once its run has gone."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def serve() -> None:
    # A batch system signals every process of a job, and the run then wants the controller's state.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    threading.Thread(target=follow, args=[os.getppid()], daemon=True).start()
    del sys.argv[1:]
    host = the_host()
    handlers = {b"C": host.start, b"T": host.turn, b"S": host.save, b"R": host.restore}
    while (message := host.receive())[0]:
        try:
            reply = b"A", handlers[message[0]](message[1])
        except BaseException as error:
            reply = b"E", explain(error).encode(errors="replace")
        host.send(*reply)
