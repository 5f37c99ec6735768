"""The simulated plant's team, and the links that open the demo."""

from fastapi.testclient import TestClient

from support import TOKEN
from support.plant import add_demo_plant
from support.whole_site import WholeSite
from wearline.access.demo import story
from wearline.app.demo_team import work_a_morning


def simulate(backend, client):
    object.__setattr__(backend, "settings", backend.settings.model_copy(update={"simulated": True}))
    return TestClient(client.app)


def test_each_link_opens_a_page_with_that_persons_work(backend, client):
    visitor = simulate(backend, client)
    add_demo_plant(backend)
    assert "Inspect drive belts" in visitor.get(f"/signin?token={TOKEN}").text.split('id="my-work"')[1]
    site = WholeSite(backend, client)
    site.wait()
    site.wait(seconds=70)
    site.close()
    work_a_morning(backend, TestClient(client.app).request)

    mine = visitor.get(f"/signin?account=Shift technician&token={TOKEN}").text
    assert "Replace the damaged bearing" in mine.split('id="my-work"')[1].split("</section>")[0]
    assert "Pump house" not in mine
    owners = {alert["asset_id"]: alert["owner"] for alert in site.call("GET", "/alerts?state=open")["items"]}
    assert owners["T-4"] == "Reliability engineer"
    assert owners["M-30"] == "Pump fitter"
    assert len({entry["user"] for entry in site.call("GET", "/audit")["items"]}) == 4


def test_only_an_admins_token_on_a_simulated_plant_opens_an_account(backend, client):
    story().prepare(backend, backend.clock())
    viewer = client.post("/api/v1/tokens", json={"name": "wall", "role": "viewer"}).json()["token"]

    def name_after(visitor, token):
        visitor.cookies.clear()
        visitor.get(f"/signin?token={token}&account=Maintenance planner")
        return "Maintenance planner" in visitor.get("/account").text

    assert not name_after(TestClient(client.app), TOKEN)
    visitor = simulate(backend, client)
    assert name_after(visitor, TOKEN)
    assert not name_after(visitor, viewer)
    assert not name_after(visitor, "wrong")
