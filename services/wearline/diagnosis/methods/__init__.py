"""Each module has `INPUTS` and `diagnose(backend, asset, since)`.

`diagnose` is called when one of the asset's `INPUTS` (None: any parameter) has changed from the time
`since` on, in microseconds, or when its settings or repairs have. Calling it twice must be harmless.
"""
