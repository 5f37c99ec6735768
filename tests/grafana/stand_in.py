"""A stand-in for Grafana, written from its documented HTTP API: folders, data sources, dashboards and alert rules.

It is strict where the documentation is, so a second create, a missing folder or a wrong login is refused.
"""

import json
import threading
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LOGINS = {"Bearer admin-token": "Admin", "Bearer viewer-token": "Viewer"}
LOGINS[f"Basic {b64encode(b'admin:pass:word').decode()}"] = "Admin"
_RULE_NEEDS = {"condition", "data", "execErrState", "folderUID", "for", "noDataState", "ruleGroup", "title"}


class Grafana(ThreadingHTTPServer):
    def __init__(self, prefix=""):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.prefix, self.url = prefix, f"http://127.0.0.1:{self.server_port}{prefix}"
        self.folders, self.sources, self.secrets, self.dashboards, self.rules = {}, {}, {}, {}, {}
        self.fail_at = None
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def answer(self, method, path, body, headers):
        match method, path.split("/"):
            case "GET", ["folders"]:
                return 200, [{"uid": uid, "title": title} for uid, title in self.folders.items()]
            case "POST", ["folders"]:
                if body["uid"] in self.folders or body["title"] in self.folders.values():
                    return 409, "Folder already exists"
                self.folders[body["uid"]] = body["title"]
                return 200, body
            case "GET", ["datasources", "uid", uid] if uid in self.sources:
                return 200, self.sources[uid]
            case "POST", ["datasources"]:
                if any(source["name"] == body["name"] for source in self.sources.values()):
                    return 409, "data source with the same name already exists"
                return self._save_source(body)
            case "PUT", ["datasources", "uid", uid] if uid in self.sources:
                if self.sources[uid]["readOnly"]:
                    return 403, "Cannot update read-only data source"
                return self._save_source(body)
            case "GET", ["dashboards", "uid", uid] if uid in self.dashboards:
                return 200, self.dashboards[uid]
            case "POST", ["dashboards", "db"]:
                return self._save_dashboard(body)
            case "GET", ["v1", "provisioning", "alert-rules", uid] if uid in self.rules:
                return 200, self.rules[uid]
            case "POST", ["v1", "provisioning", "alert-rules"]:
                return (409, "rule exists") if body["uid"] in self.rules else self._save_rule(201, body, headers)
            case "PUT", ["v1", "provisioning", "alert-rules", uid] if uid in self.rules:
                return self._save_rule(200, body, headers)
        return 404, "Not found"

    def _save_source(self, source):
        if not {"name", "type", "access"} <= source.keys():
            return 400, "bad request data"
        self.secrets |= source.pop("secureJsonData", {})
        extra = {"id": 1, "readOnly": False, "secureJsonFields": dict.fromkeys(self.secrets, True)}
        self.sources[source["uid"]] = source | extra
        return 200, {"datasource": self.sources[source["uid"]]}

    def _save_dashboard(self, body):
        dashboard, folder = body["dashboard"], body.get("folderUid", "")
        known = self.dashboards.get(dashboard["uid"])
        if (folder and folder not in self.folders) or dashboard.get("id") or len(dashboard["uid"]) > 40:
            return 400, "bad request data"
        if known and not body.get("overwrite"):
            return 412, "The dashboard has been changed by someone else"
        version = known["dashboard"]["version"] + 1 if known else 1
        saved = {"dashboard": dashboard | {"id": 7, "version": version}, "meta": {"folderUid": folder}}
        self.dashboards[dashboard["uid"]] = saved
        return 200, {"uid": dashboard["uid"], "status": "success", "version": version}

    def _save_rule(self, status, rule, headers):
        if not rule.keys() >= _RULE_NEEDS or rule["folderUID"] not in self.folders:
            return 400, "invalid alert rule"
        steps = {step["refId"]: step["datasourceUid"] for step in rule["data"]}
        if rule["condition"] not in steps or not set(steps.values()) <= {"__expr__", *self.sources}:
            return 400, "invalid alert rule"
        self.rules[rule["uid"]] = rule | {"provenance": "" if "X-Disable-Provenance" in headers else "api"}
        return status, self.rules[rule["uid"]]


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        grafana, role = self.server, LOGINS.get(self.headers.get("Authorization"))
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        path = self.path.partition("?")[0].removeprefix(f"{grafana.prefix}/api/")
        if role is None:
            status, answer = 401, "Unauthorized"
        elif role != "Admin" and self.command != "GET":
            status, answer = 403, "Access denied"
        elif path == grafana.fail_at:
            status, answer = 500, "Internal server error"
        else:
            status, answer = grafana.answer(self.command, path, body, self.headers)
        content = json.dumps({"message": answer} if isinstance(answer, str) else answer).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = respond

    def log_message(self, *_):
        pass
