"""When to do the work: the plan, intervals and spares."""
