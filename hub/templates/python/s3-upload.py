"""Downloads one address, and stores it in S3 or in a service that speaks its protocol."""
from __future__ import annotations

import hashlib
import hmac
import tempfile
import time
from urllib.parse import quote, urlsplit

from drover import get_logger, is_rehearsal, set_output

from parts.basics import MB, Problem, number, run, secret, text
from parts.web import authorization, chunks, opened, origin

log = get_logger()


def main() -> None:
    source, bucket, region = text("SOURCE_URL"), text("S3_BUCKET"), text("S3_REGION", "us-east-1")
    key = text("S3_KEY").lstrip("/")
    for placeholder, form in (("{date}", "%Y-%m-%d"), ("{time}", "%H%M%S")):
        key = key.replace(placeholder, time.strftime(form, time.gmtime()))
    if {"", ".", ".."} & set(key.split("/")):
        raise Problem("S3_KEY must name an object, such as exports/{date}.json.")
    url = object_url(text("S3_ENDPOINT", "https://s3.{region}.amazonaws.com"), region, bucket, key)
    credentials = secret("AWS_ACCESS_KEY_ID"), secret("AWS_SECRET_ACCESS_KEY")
    session_token = secret("AWS_SESSION_TOKEN", required=False)
    seconds = number("TIMEOUT_SECONDS", 600, 0.1, 21600)
    # One PUT takes at most 5 GB.
    limit = number("MAX_MB", 1024, 0.001, 5120) * MB

    with tempfile.TemporaryFile() as file:
        digest = hashlib.sha256()
        with opened(source, seconds, headers=authorization("SOURCE")) as response:
            for chunk in chunks(response, limit):
                digest.update(chunk)
                file.write(chunk)
        size = file.tell()
        if is_rehearsal():
            log.info("Would upload %d bytes to s3://%s/%s.", size, bucket, key)
            return
        headers = {
            "host": urlsplit(url).netloc,
            "content-length": str(size),
            "content-type": " ".join(response.headers.get("Content-Type", "application/octet-stream").split()),
            "x-amz-content-sha256": digest.hexdigest(),
            "x-amz-date": time.strftime("%Y%m%dT%H%M%SZ", time.gmtime()),
            **({"x-amz-security-token": session_token} if session_token else {}),
        }
        headers["authorization"] = sign_put(url, headers, region, *credentials)
        file.seek(0)
        with opened(url, seconds, method="PUT", headers=headers, body=file) as receipt:
            b"".join(chunks(receipt, MB))
    if not receipt.headers.get("ETag"):
        raise Problem(f"{origin(url)} did not answer like S3. Check S3_ENDPOINT.")
    set_output("key", key)
    set_output("bytes", str(size))
    log.success("Uploaded %d bytes to s3://%s/%s.", size, bucket, key)


def object_url(endpoint: str, region: str, bucket: str, key: str) -> str:
    base = endpoint.rstrip("/") if "{bucket}" in endpoint else endpoint.rstrip("/") + "/{bucket}"
    base = base.replace("{region}", quote(region, safe="")).replace("{bucket}", quote(bucket, safe=""))
    return f"{origin(base)}{urlsplit(base).path}/{quote(key)}"


def sign_put(url: str, headers: dict[str, str], region: str, key_id: str, secret_key: str) -> str:
    """The Authorization header of AWS Signature Version 4. The headers' names are in small letters."""
    names = sorted(headers)
    lines = [f"{name}:{headers[name]}" for name in names]
    request = ["PUT", urlsplit(url).path, "", *lines, "", ";".join(names), headers["x-amz-content-sha256"]]
    scope = [headers["x-amz-date"][:8], region, "s3", "aws4_request"]
    request_hash = hashlib.sha256("\n".join(request).encode()).hexdigest()
    statement = "\n".join(["AWS4-HMAC-SHA256", headers["x-amz-date"], "/".join(scope), request_hash])
    signature = f"AWS4{secret_key}".encode()
    for part in (*scope, statement):
        signature = hmac.digest(signature, part.encode(), "sha256")
    credential = "/".join([key_id, *scope])
    return f"AWS4-HMAC-SHA256 Credential={credential}, SignedHeaders={';'.join(names)}, Signature={signature.hex()}"


if __name__ == "__main__":
    run(main)
