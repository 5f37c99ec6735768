"""The guide in the manual for each page of the console."""

from fnmatch import fnmatchcase

# The first pattern that fits the page's path counts.
GUIDES = {
    "/assets/*/spectra": "motors.html#look-at-the-spectra",
    "/assets/*/readings": "rounds.html#correcting-and-withdrawing",
    "/assets/*": "machines.html",
    "/": "machines.html",
    "/today": "machines.html",
    "/alerts*": "alerts.html",
    "/rounds*": "rounds.html",
    "/work/*": "work.html",
    "/plan*": "planning.html",
    "/risk": "planning.html#spares-and-risk",
    "/spares": "planning.html#spares-and-risk",
    "/transformers": "transformers.html#health-index",
    "/reports": "reports.html",
    "/search*": "fault-search.html",
    "/reliability/systems*": "systems.html",
    "/reliability/extensions*": "life-extension.html",
    "/reliability/sample-size": "test-size.html",
    "/reliability/experts": "experts.html",
    "/reliability*": "reliability.html",
    "/backtests*": "forecasts.html#test-it-on-your-own-machines",
    "/register*": "register.html",
    "/new-asset": "register.html",
    "/imports*": "importing.html",
    "/data*": "gateway.html",
    "/access*": "access.html",
    "/account": "access.html#people",
    "/storage/*": "operations.html#thinning-old-readings",
    "/storage": "operations.html#how-fast-the-disk-is-filling",
    "/mail": "access.html#the-mail-server",
    "/audit": "access.html#the-audit-log",
}


def guide_for(path: str) -> str | None:
    return next((f"/manual/guides/{guide}" for pattern, guide in GUIDES.items() if fnmatchcase(path, pattern)), None)
