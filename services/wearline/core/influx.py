"""InfluxDB through /write and /query, the two routes that 1.x and 2.x share."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wearline.core.errors import InputError, Unavailable
from wearline.core.texts import _

_TAG_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ ", "\n": r"\ ", "\r": r"\ ", "\\": "/"})


class Refused(Unavailable):
    """InfluxDB answered, and would not take the request."""

    def __init__(self, status: int, message: str) -> None:
        advice = " " + _("Free some space, then restart InfluxDB.") if "no space left" in message else ""
        super().__init__(
            _(
                "InfluxDB refused the request ({status}): {message}{advice}",
                status=status,
                message=message,
                advice=advice,
            )
        )
        self.status = status
        self.message = message
        # It kept some points, and will never take the rest: past retention, or beyond a limit on series.
        self.partial = status == 422 or (status == 400 and "partial write" in message)


def tag(text: str) -> str:
    """A tag value in line protocol, which has no way to hold a line break or a final backslash."""
    return text.translate(_TAG_ESCAPES)


class Influx:
    def __init__(self, url: str, database: str, token: str | None = None, ca: Path | None = None) -> None:
        from influxdb_client import InfluxDBClient  # It is slow to load, and a site on SQLite never needs it.

        if not url.startswith(("http://", "https://")) or "@" in url:
            raise InputError(
                _(
                    "InfluxDB's address must look like http://HOST:PORT. Put a token, or USER:PASSWORD, in "
                    "WEARLINE_INFLUX_TOKEN."
                )
            )
        self.url = url.rstrip("/")
        self.database = database
        self._client = InfluxDBClient(self.url, token=token, ssl_ca_cert=ca and str(ca), timeout=60_000, retries=False)

    def databases(self) -> list[str]:
        return [name for series in self.query("SHOW DATABASES") for (name,) in series.get("values", [])]

    def has_database(self) -> bool:
        """Refuses an InfluxDB that Wearline cannot use as it is. On 2.x a bucket shows up as a database."""
        version = self._major_version()
        if version is not None and version >= 3:
            raise InputError(
                _(
                    "{url} is InfluxDB {version}, which Wearline cannot use: it can neither delete readings nor "
                    "query years of them. Use InfluxDB 2.x or 1.x, or leave out --influx to keep readings in SQLite.",
                    url=self.url,
                    version=version,
                )
            )
        is_there = self.database in self.databases()
        if version == 2 and not is_there:
            raise InputError(
                _(
                    "InfluxDB at {url} has no bucket {database!r} that this token may use. Make the bucket (influx "
                    "bucket create --name {database}), and give the token the right to read and write it.",
                    url=self.url,
                    database=self.database,
                )
            )
        return is_there

    def prepare(self) -> None:
        """Makes the database on 1.x."""
        if not self.has_database():
            quoted = self.database.replace("\\", "\\\\").replace('"', '\\"')
            self.query(f'CREATE DATABASE "{quoted}"')

    def write(self, lines: str) -> None:
        """Line protocol, with times in nanoseconds."""
        self._post("/write", [("db", self.database)], "text/plain; charset=utf-8", body=lines.encode())

    def query(self, statement: str, bound: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        """The series that one InfluxQL statement gives, with times in microseconds."""
        form = [("q", statement), ("params", json.dumps(dict(bound or {})))]
        address = [("db", self.database), ("epoch", "u")]
        answer = json.loads(self._post("/query", address, "application/x-www-form-urlencoded", post_params=form))
        result = answer.get("results", [answer])[0]
        if "error" in result:  # comes with HTTP 200
            raise Refused(200, result["error"])
        return list(result.get("series", []))

    def close(self) -> None:
        self._client.close()

    def _major_version(self) -> int | None:
        """None if it does not say. If it does not answer at all, the next request says why."""
        from influxdb_client.rest import ApiException
        from urllib3.exceptions import HTTPError

        try:
            answer = self._client.api_client.call_api(
                "/ping", "GET", _preload_content=False, _return_http_data_only=True
            )
            said = answer.headers.get("X-Influxdb-Version") or json.loads(answer.data)["version"]
        except (ApiException, HTTPError, OSError, ValueError, KeyError, TypeError):
            return None
        major = re.match(r"v?(\d+)\.", str(said))
        return int(major[1]) if major else None

    def _post(self, route: str, address: list[tuple[str, str]], content_type: str, **content: Any) -> bytes:
        from influxdb_client.rest import ApiException
        from urllib3.exceptions import HTTPError, SSLError

        # The client's own write and query APIs speak only to 2.x.
        try:
            response = self._client.api_client.call_api(
                route,
                "POST",
                query_params=address,
                header_params={"Content-Type": content_type, "Accept": "application/json"},
                _preload_content=False,
                _return_http_data_only=True,
                **content,
            )
            return bytes(response.data)
        except (ApiException, SSLError) as error:
            if isinstance(error, SSLError) or not error.status:
                raise Unavailable(
                    _("InfluxDB at {url} has no certificate that we trust. Set influx_ca.", url=self.url)
                ) from error
            body = error.body.decode(errors="replace") if isinstance(error.body, bytes) else error.body
            raise Refused(error.status, _reason(str(body or error.reason))[:300]) from error
        except (HTTPError, OSError) as error:
            raise Unavailable(
                _("InfluxDB at {url} does not answer. Check that it is running.", url=self.url)
            ) from error


def _reason(body: str) -> str:
    try:
        answer = json.loads(body)
        return str(answer.get("error") or answer["message"])
    except (ValueError, KeyError, AttributeError):
        return body.strip()
