"""How large a test must be: from the confidence that it must give, or from its costs."""

import numpy as np

from wearline.reliability.options import SampleOptions
from wearline.reliability.schemas.life import SampleSize
from wearline.reliability.schemas.sizing import Sizing
from wearline.reliability.sizing import SizingQuestion, size_test
from wearline_models.reliability.lattice import Process
from wearline_models.reliability.sample_size import units_for_mean, units_to_show


def sample_sizes(options: SampleOptions) -> SampleSize:
    reliability = options.reliability
    error = options.error
    confidence = options.confidence
    return SampleSize(
        **options.model_dump(include={"confidence", "reliability", "failures", "error", "variation", "mtbf"}),
        units_to_show=units_to_show(reliability, confidence, options.failures) if reliability else None,
        units_for_mean=units_for_mean(error, options.variation, confidence) if error else None,
        time_to_show=_time_to_show(options.mtbf, confidence, options.failures) if options.mtbf else None,
        sizing=_sizing(options),
    )


def _time_to_show(mtbf: float, confidence: float, failures: int) -> float:
    return float(Process(by_starts=False).exposure_for(np.array([float(failures)]), 1 - confidence, 1 / mtbf)[0])


def _sizing(options: SampleOptions) -> Sizing | None:
    costs = options.costs
    required = options.mtbf or options.reliability
    if costs is None or required is None or options.prior_exposure is None:
        return None
    question = SizingQuestion(
        indicator="mtbf" if options.mtbf else "start",
        required=required,
        good=options.good,
        prior_exposure=options.prior_exposure,
        prior_failures=options.prior_failures or 0,
        costs=costs,
        consumer_risk=1 - options.confidence,
        producer_risk=1 - options.confidence,
        usual_failures=options.failures,
    )
    return size_test(question, options.choose)
