"""HTTP with verified TLS, a deadline, a size limit, and credentials that stay with their host."""
from __future__ import annotations

import http.client
import json
import re
import ssl
import string
import urllib.request
from contextlib import contextmanager
from typing import IO, Any, Iterator
from urllib.parse import quote, urljoin, urlsplit

from parts.basics import MB, Problem, cause, choice, deadline, one_line, secret

MAX_REDIRECTS = 5


def origin(url: str) -> str:
    """An address without its path and query, which may hold a token."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc:
            return f"{parts.scheme}://{parts.netloc.lower()}"
    except ValueError:
        pass
    raise Problem("An address must look like https://example.com/path, with no user or password in it.")


def authorization(prefix: str) -> dict[str, str]:
    """A token is sent only when the job asks for that: a secret of its name may be meant for another job."""
    way = choice(f"{prefix}_AUTH", "none", "bearer", "x-api-key")
    if way == "none":
        return {}
    token = secret(f"{prefix}_TOKEN")
    return {"Authorization": f"Bearer {token}"} if way == "bearer" else {"X-API-Key": token}


def next_address(url: str, link: str) -> str:
    try:
        target = urljoin(url, link)
    except ValueError:
        raise Problem(f"{origin(url)} pointed to something that is not an address.") from None
    if origin(url).startswith("https:") and not origin(target).startswith("https:"):
        raise Problem(f"{origin(url)} pointed to an address without TLS, which was not followed.")
    return target


@contextmanager
def opened(
    url: str,
    seconds: float,
    *,
    method: str = "GET",
    headers: dict[str, str] | None = None,
    body: bytes | IO[bytes] | None = None,
    follow: bool = True,
    label: str = "",
) -> Iterator[http.client.HTTPResponse]:
    """The answer, whatever its status. Only a GET follows redirects, and to another host without its headers."""
    label, headers = label or origin(url), headers or {}
    for name, value in headers.items():
        if not (value.isascii() and value.isprintable()):
            raise Problem(f"The header {name} can hold only one line of ASCII.")
    opener = urllib.request.OpenerDirector()
    opener.addheaders = [("User-Agent", "Drover")]
    opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    try:
        with deadline(seconds, label):
            for _ in range(MAX_REDIRECTS + 1):
                site = origin(url)
                if site.startswith("https:"):
                    opener.add_handler(urllib.request.HTTPSHandler(context=ssl.create_default_context()))
                parts = urlsplit(url)
                path = quote((parts.path or "/") + (parts.query and f"?{parts.query}"), safe=string.punctuation)
                with opener.open(urllib.request.Request(site + path, body, headers, method=method)) as response:
                    link = response.headers.get("Location")
                    if not (follow and method == "GET" and link and 300 < response.status < 400):
                        yield response
                        return
                url = next_address(url, link)
                if origin(url) != site:
                    headers = {}
            raise Problem(f"{label} redirected more than {MAX_REDIRECTS} times.")
    except (OSError, http.client.HTTPException, ValueError) as error:
        inner = error.reason if isinstance(error, urllib.request.URLError) else error
        raise Problem(f"The request to {label} failed: {cause(inner)}.") from None


def chunks(response: http.client.HTTPResponse, limit: float) -> Iterator[bytes]:
    """The whole body of a successful answer."""
    site = origin(response.url)
    if not 200 <= response.status < 300:
        said = response.read(64 * 1024).decode(errors="replace")
        # S3 puts the reason in an element, and a copy of the request after it.
        reason = re.search(r"<Message>(.*?)</Message>", said, re.S)
        said = one_line(reason[1] if reason else said, 300)
        raise Problem(f"{site} answered with HTTP {response.status}" + (f": {said}" if said else "."))
    size = 0
    while chunk := response.read(64 * 1024):
        size += len(chunk)
        if size > limit:
            raise Problem(f"{site} sent more than the limit of {limit / MB:.3g} MB.")
        yield chunk
    if response.length:
        raise Problem(f"{site} closed the connection {response.length} bytes before the end.")


def call(url: str, seconds: float, **request: Any) -> bytes:
    with opened(url, seconds, **request) as response:
        return b"".join(chunks(response, 16 * MB))


def send_json(
    url: str, value: object, seconds: float, method: str = "POST", headers: dict[str, str] | None = None
) -> bytes:
    return send_json_text(url, json.dumps(value, ensure_ascii=False), seconds, method, headers)


def send_json_text(url: str, document: str, seconds: float, method: str, headers: dict[str, str] | None) -> bytes:
    # Half of a surrogate pair cannot be UTF-8. It becomes the escape that JSON has for it.
    body = document.encode(errors="backslashreplace")
    return call(url, seconds, method=method, body=body, headers={"Content-Type": "application/json", **(headers or {})})
