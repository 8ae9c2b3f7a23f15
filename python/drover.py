"""Logs, progress, notices, artifacts and outputs for scripts that Drover runs.

It needs Python 3.8 or later, and nothing else. Outside Drover the same calls print plain lines,
and artifacts go to the folder "artifacts" in the working directory.
"""

import contextlib
import json
import math
import os
import re
import sys
import threading
import time

__all__ = [
    "Logger",
    "artifact_path",
    "get_logger",
    "is_rehearsal",
    "notify",
    "save_artifact",
    "set_output",
    "timer",
]

_OUTPUT_NAME = re.compile(r"[\w.-]{1,128}", re.ASCII)
_OUTPUT_BYTES = 64 * 1024
_COLOURS = {"debug": 2, "success": 32, "warning": 33, "error": 31, "critical": 31}

_loggers = {}
_writing = threading.RLock()


class Logger:
    """Each level takes a message, %-arguments, `exc_info=True`, and any fields as keywords."""

    def __init__(self, name=None):
        self.name = name
        self._started = {}
        self._last_progress = (None, 0.0)

    def debug(self, message, /, *args, **fields):
        self._log("debug", message, args, fields)

    def info(self, message, /, *args, **fields):
        self._log("info", message, args, fields)

    def success(self, message, /, *args, **fields):
        self._log("success", message, args, fields)

    def warning(self, message, /, *args, **fields):
        self._log("warning", message, args, fields)

    def error(self, message, /, *args, **fields):
        self._log("error", message, args, fields)

    def critical(self, message, /, *args, **fields):
        self._log("critical", message, args, fields)

    def exception(self, message, /, *args, **fields):
        """An error with the traceback of the exception that is being handled."""
        self._log("error", message, args, {"exc_info": True, **fields})

    def with_data(self, message, /, **fields):
        self._write("info", message, data=fields)

    def progress(self, current, total, message=""):
        """Cheap to call in a loop: it prints once for each percent, or once a second."""
        step = (current * 100 // total if total else None, total)
        last_step, last_at = self._last_progress
        now = time.monotonic()
        if step == last_step and now - last_at < 1:
            return
        self._last_progress = (step, now)
        self._write("info", message, progress={"current": current, "total": total or 0})

    def task_start(self, name):
        self._started[name] = time.monotonic()
        self._write("info", name, event="started")

    def task_end(self, name, success=True):
        self._end(name, success, self._started.pop(name, None))

    def _end(self, name, success, started):
        seconds = None if started is None else round(time.monotonic() - started, 3)
        level, event = ("success", "finished") if success else ("error", "failed")
        self._write(level, name, event=event, seconds=seconds)

    def _log(self, level, message, args, fields):
        trace = _traceback(fields.pop("exc_info", None))
        self._write(level, _interpolate(message, args), data=fields, traceback=trace)

    def _write(self, level, message, **more):
        line = {"drover": 1, "level": level, "message": str(message), "logger": self.name and str(self.name)}
        line.update(more)
        line = _plain({key: value for key, value in line.items() if value is not None and value != {}})
        stream = sys.stderr if level in ("error", "critical") else sys.stdout
        text = _json(line) if _is_inside() else _for_people(line, stream)
        encoding = getattr(stream, "encoding", None) or "utf-8"
        if _is_inside() and encoding.lower().replace("-", "") != "utf8":
            text = _json(line, ensure_ascii=True)
        with _writing:
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
            stream.flush()


def get_logger(name=None):
    return _loggers.setdefault(name, Logger(name))


@contextlib.contextmanager
def timer(name):
    """Logs how long the block took, and whether it raised."""
    started = time.monotonic()
    try:
        yield
    except BaseException as error:
        is_clean_exit = isinstance(error, SystemExit) and not error.code
        get_logger()._end(name, is_clean_exit, started)
        raise
    get_logger()._end(name, True, started)


def notify(message, title=None):
    """Sends a message to the job's alert channels, and logs it."""
    get_logger()._write("info", f"{title}: {message}" if title else message, event="notice")
    if _is_inside():
        path = os.path.join(os.environ["DROVER_NOTICES"], f"{time.time_ns()}-{os.urandom(4).hex()}")
        _save(path, f"{title or ''}\0{message}".encode("utf-8", "replace"))
        os.rename(path, path + ".notice")


def artifact_path(name):
    """Where to write a file that is to be kept with the run. The name may have folders in it."""
    folder = os.path.abspath(os.environ.get("DROVER_ARTIFACTS") or "artifacts")
    path = os.path.abspath(os.path.join(folder, name))
    if not path.startswith(os.path.join(folder, "")):
        raise ValueError(f"{name!r} is not a name inside the folder of artifacts. Use one like 'report.csv'.")
    os.makedirs(os.path.dirname(path), exist_ok=True)
    return path


def save_artifact(name, data):
    """Keeps bytes, or text as UTF-8, with the run. Returns the file's path."""
    try:
        content = data.encode("utf-8") if isinstance(data, str) else memoryview(data)
    except TypeError:
        raise TypeError(
            f"The artifact {name} takes text or bytes, not {type(data).__name__}. "
            "Use json.dumps(), or write a file to artifact_path()."
        ) from None
    path = artifact_path(name)
    _save(path, content)
    get_logger()._write("info", name, event="artifact", data={"bytes": os.path.getsize(path)})
    return path


def set_output(name, value):
    """Gives later steps of a workflow a value. None, booleans, lists and dictionaries become JSON."""
    if not _OUTPUT_NAME.fullmatch(name) or name in (".", ".."):
        raise ValueError(f"{name!r} cannot name an output. Use letters, digits, dots, dashes and underscores.")
    value = _plain(value)
    text = value if isinstance(value, str) else _json(value)
    content = text.encode("utf-8", "replace")
    if len(content) > _OUTPUT_BYTES:
        raise ValueError(f"The output {name} is over 64 KB. Save it as an artifact.")
    if _is_inside():
        _save(os.path.join(os.environ["DROVER_OUTPUTS"], name), content)
    else:
        get_logger().info("Output %s: %s", name, text)


def is_rehearsal():
    return os.environ.get("DRY_RUN") == "true"


def _is_inside():
    return "DROVER_NOTICES" in os.environ


def _save(path, content):
    with open(path, "wb") as file:
        file.write(content)


def _interpolate(message, args):
    """A slip in a log line must not end the job."""
    if not args:
        return message
    try:
        return str(message) % (args[0] if len(args) == 1 and isinstance(args[0], dict) else args)
    except (TypeError, ValueError, KeyError):
        return " ".join(map(str, (message, *args)))


def _traceback(exc_info):
    if not exc_info:
        return None
    import traceback

    if isinstance(exc_info, BaseException):
        exc_info = (type(exc_info), exc_info, exc_info.__traceback__)
    elif not isinstance(exc_info, tuple):
        exc_info = sys.exc_info()
    return "".join(traceback.format_exception(*exc_info)).rstrip() if exc_info[0] else None


def _plain(value, outer=()):
    """What JSON cannot hold becomes text."""
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if id(value) in outer:
        return "..."
    outer += (id(value),)
    if isinstance(value, dict):
        return {str(key): _plain(item, outer) for key, item in value.items()}
    if isinstance(value, (list, tuple, set, frozenset)):
        return [_plain(item, outer) for item in value]
    return str(value)


def _json(value, ensure_ascii=False):
    return json.dumps(value, ensure_ascii=ensure_ascii, separators=(",", ":"))


def _for_people(line, stream):
    level = line["level"].upper().ljust(8)
    if line["level"] in _COLOURS and stream.isatty() and not os.environ.get("NO_COLOR"):
        level = f"\033[{_COLOURS[line['level']]}m{level}\033[0m"
    event = line.get("event")
    words = [
        time.strftime("%H:%M:%S"),
        level,
        "logger" in line and f"[{line['logger']}]",
        {"notice": "Notice:", "artifact": "Saved"}.get(event),
        line["message"],
        event in ("started", "finished", "failed") and event,
        "seconds" in line and f"after {line['seconds']}s",
        "progress" in line and "{current}/{total}".format(**line["progress"]),
        *(f"{key}={_json(value)}" for key, value in line.get("data", {}).items()),
    ]
    return "\n".join(filter(None, [" ".join(filter(None, words)), line.get("traceback")]))
