"""A new user can follow the tutorial to its end, pressing only what it names."""

from manual import server, tutorial


def test_from_two_sheets_to_a_closed_order(page):
    with server.started("serve") as setup_link:
        tutorial.follow(page, setup_link, shoot=lambda name: None)
        orders = page.request.get(setup_link.partition("/setup")[0] + "/api/v1/work-orders?state=closed").json()
    done = [(order["asset"], order["action"], order["found"]) for order in orders["items"] if order["state"] == "done"]
    assert sorted(done) == [("M-1", "inspect", "worn_out"), ("M-1", "renew", "worn_out")]
