"""The server's services, stepped in the test's own process."""

from support.plant import refit, settle
from wearline.alerts import worker as alerts
from wearline.diagnosis.worker import Diagnosis


def catch_up(backend):
    """Diagnoses, forecasts and raises alerts for all that has been recorded."""
    settle(Diagnosis(backend))
    refit(backend)
    workers = [worker(backend) for worker in alerts.WORKERS]
    settle(*workers)
    for worker in workers:
        worker.close()
