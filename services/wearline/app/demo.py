"""Runs the demo until Ctrl-C."""

import logging
import secrets
import sys
import tempfile
import threading
from pathlib import Path
from urllib.parse import quote

from pydantic import SecretStr

from wearline.app.child import free_port, start_child, stop_child
from wearline.app.demo_plant import agent_config, set_up_plant
from wearline.app.demo_team import work_a_morning
from wearline.app.serve import running, stop_signal
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.settings import Settings
from wearline.core.story import TECHNICIAN


def run_demo(port: int | None, mqtt_port: int | None, token: str | None) -> None:
    """Everything lives in a temporary folder, so the demo cannot touch real data."""
    stop = stop_signal()
    token = token or secrets.token_urlsafe(18)
    with tempfile.TemporaryDirectory(prefix="wearline-demo-") as folder:
        settings = Settings(
            data=Path(folder),
            port=port or free_port(Settings().port),
            mqtt_port=mqtt_port or free_port(),
            admin_token=SecretStr(token),
            simulated=True,
        )
        with running(settings) as backend, Path(folder, "agent.log").open("wb") as log:
            simulator = set_up_plant(backend, backend.clock().replace(microsecond=0))
            config = Path(folder, "agent.toml")
            config.write_text(agent_config(f"mqtt://127.0.0.1:{settings.mqtt_port}", simulator), "utf-8")
            agent = start_child([sys.executable, "-P", "-m", "wearline_edge", "--config", str(config)], stderr=log)
            print("The demo is running on a simulated plant. Ctrl-C stops it. Open the console:\n")
            print(f"    {settings.console_url}/signin?token={token}\n")
            print("Or see it as a technician of one site does:\n")
            print(f"    {settings.console_url}/signin?account={quote(TECHNICIAN)}&token={token}\n", flush=True)
            threading.Thread(target=_let_the_team_work, args=(backend, stop), daemon=True).start()
            try:
                while not stop.wait(0.5):
                    if agent.poll() is not None:
                        raise Unavailable(f"The demo's edge agent ended: {Path(log.name).read_text()[-300:]}")
            finally:
                stop_child(agent)


def _let_the_team_work(backend: Backend, stop: threading.Event) -> None:
    import requests  # The link is printed by now, so this does not delay it.

    with requests.Session() as browser:
        browser.trust_env = False  # A proxy cannot reach this machine's own port.
        try:
            work_a_morning(backend, browser.request)
        except (requests.RequestException, Unavailable) as error:  # A visitor may have changed the plant first.
            if not stop.is_set():
                logging.getLogger(__name__).warning("The simulated team has stopped working: %s", error)
