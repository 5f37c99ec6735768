import pytest
from fastapi.testclient import TestClient

from support import TOKEN
from support.mail import link_in
from support.people import PASSWORD, colleague, with_csrf
from support.plant import settle
from wearline.mail.worker import Mailer

NEW_PASSWORD = "another long phrase"


def signs_in(client, email, password):
    answer = TestClient(client.app).post("/signin", data={"email": email, "password": password}, follow_redirects=False)
    return answer.status_code == 303


def path_of(link):
    return "/password/" + link.rpartition("/")[2]


def test_the_first_admin_is_made_in_the_browser_with_the_servers_token_and_only_once(client):
    visitor = TestClient(client.app)
    form = {"name": "Олена", "email": "Olena@Example.com", "password": PASSWORD, "time_zone": "Europe/Kyiv"}
    viewer = client.post("/api/v1/tokens", json={"name": "screen", "role": "viewer"}).json()["token"]
    for token in ("", "guess", viewer):
        assert visitor.post("/setup", data=form | {"token": token}).status_code == 422
    assert "at least 10" in visitor.post("/setup", data=form | {"token": TOKEN, "password": "short"}).text
    visitor.post("/setup", data=form | {"token": TOKEN})
    account = visitor.get("/api/v1/me").json()
    assert account == {"name": "Олена", "role": "admin", "sites": [], "time_zone": "Europe/Kyiv"}
    again = form | {"token": TOKEN, "name": "Other", "email": "other@example.com"}
    assert TestClient(client.app).post("/setup", data=again).status_code == 422
    assert signs_in(client, " OLENA@example.com", PASSWORD)
    assert with_csrf(visitor).delete("/api/v1/tokens/1").status_code == 204
    assert "last admin" in visitor.delete("/api/v1/people/1").text
    demoted = {"name": "Олена", "email": "olena@example.com", "role": "viewer"}
    assert "last admin" in visitor.put("/api/v1/people/1", json=demoted).text


def test_an_invitation_comes_by_mail_and_works_once_within_a_week(client, backend, clock, mailbox):
    client.put("/api/v1/mail-server", json=mailbox.settings)
    for name in ("early", "late"):
        client.post("/api/v1/people", json={"name": name, "email": f"{name}@example.com", "role": "technician"})
    settle(Mailer(backend))
    early, late = (path_of(link_in(mail)) for mail in mailbox.mails)
    visitor = TestClient(client.app)
    assert not signs_in(client, "early@example.com", "")
    clock.advance(days=6)
    assert visitor.get(early).status_code == 200
    assert visitor.post(early, data={"password": PASSWORD}).status_code == 200
    assert visitor.post(early, data={"password": NEW_PASSWORD}).status_code == 404
    clock.advance(days=2)
    assert visitor.post(late, data={"password": PASSWORD}).status_code == 404
    assert [person["state"] for person in client.get("/api/v1/people").json()["items"]] == ["active", "invited"]


def test_five_wrong_passwords_lock_the_account_for_a_quarter_of_an_hour(client, clock):
    colleague(client, "Ivan", "viewer")
    for wrong_ones, opens in ((4, True), (4, True), (5, False)):
        clock.advance(minutes=2)
        for guess in range(wrong_ones):
            assert not signs_in(client, "ivan@example.com", f"guess {guess}")
        assert signs_in(client, "ivan@example.com", PASSWORD) == opens
    assert client.get("/api/v1/people").json()["items"][0]["state"] == "locked"
    clock.advance(minutes=14)
    assert not signs_in(client, "ivan@example.com", PASSWORD)
    clock.advance(minutes=2)
    assert signs_in(client, "ivan@example.com", PASSWORD)


def test_a_reset_tells_a_stranger_nothing_and_ends_the_old_sign_ins(client, backend, mailbox):
    ivan = colleague(client, "Ivan", "viewer")
    client.put("/api/v1/mail-server", json=mailbox.settings)
    visitor = TestClient(client.app)
    pages = {visitor.post("/password", data={"email": f"{name}@example.com"}).text for name in ("ivan", "ivan", "no")}
    assert len(pages) == 1
    settle(Mailer(backend))
    (mail,) = mailbox.mails
    assert ivan.get("/api/v1/me").status_code == 200
    visitor.post(path_of(link_in(mail)), data={"password": NEW_PASSWORD})
    assert ivan.get("/api/v1/me").status_code == 401
    assert not signs_in(client, "ivan@example.com", PASSWORD)
    assert signs_in(client, "ivan@example.com", NEW_PASSWORD)


def test_changing_ones_password_needs_the_old_one(client):
    ivan = colleague(client, "Ivan", "viewer", ["North"])
    change = {"old_password": "not the old one", "new_password": NEW_PASSWORD}
    assert ivan.put("/api/v1/me/password", json=change).status_code == 422
    assert ivan.put("/api/v1/me/password", json=change | {"old_password": PASSWORD}).status_code == 204
    assert ivan.get("/api/v1/me").status_code == 200
    assert signs_in(client, "ivan@example.com", NEW_PASSWORD)


def test_a_new_role_and_a_removal_hold_at_once(client):
    ivan = colleague(client, "Ivan", "engineer")
    assert ivan.put("/api/v1/assets/M-1", json={"kind": "motor"}).status_code == 200
    client.put("/api/v1/people/1", json={"name": "Ivan", "email": "ivan@example.com", "role": "viewer"})
    assert ivan.put("/api/v1/assets/M-2", json={"kind": "motor"}).status_code == 403
    client.delete("/api/v1/people/1")
    assert ivan.get("/api/v1/assets").status_code == 401


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"name": "Other"}, "already has an account"),
        ({"email": "other@example.com"}, "already called"),
        ({"email": "a@b\nBcc: c@d"}, "not an e-mail address"),
        ({"role": "admin", "sites": ["North"]}, "cannot be limited"),
    ],
)
def test_a_bad_invitation_is_explained(client, change, said):
    ivan = {"name": "Ivan", "email": "ivan@example.com", "role": "viewer"}
    client.post("/api/v1/people", json=ivan)
    answer = client.post("/api/v1/people", json=ivan | change)
    assert answer.status_code == 422
    assert said in answer.text


def test_the_audit_log_reads_as_sentences_in_ones_own_zone_and_can_be_filtered(client, clock):
    olena = colleague(client, "Olena", "admin", time_zone="Asia/Tokyo")
    for limit in (7.1, 9.0):
        motor = {"kind": "motor", "parameters": {"vibration_mm_s": {"limit": limit}}}
        olena.put("/api/v1/assets/M-1", json=motor).raise_for_status()
    client.put("/api/v1/assets/M-2", json={"kind": "motor"})

    def log(**wanted):
        return client.get("/api/v1/audit", params=wanted).json()["items"]

    assert log(user="Olena")[0]["edits"] == [
        {"record": "asset M-1", "field": "parameters.vibration_mm_s.limit", "before": 7.1, "after": 9.0}
    ]
    assert [entry["sentence"] for entry in log(text="olena")] == ["admin invited person: Olena."]
    assert [entry["user"] for entry in log(text="m-2")] == ["admin"]
    assert len(log(until=clock().date().isoformat())) == 4
    assert not log(since="2200-01-01")
    client.patch("/api/v1/assets/M-2", json={"name": "Fan"})
    assert [(edit["field"], edit["after"]) for edit in log()[0]["edits"]] == [("name", "Fan")]
    assert f"{(clock().hour + 9) % 24:02}:{clock():%M} JST" in olena.get("/audit").text
