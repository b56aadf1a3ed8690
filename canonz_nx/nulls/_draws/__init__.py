"""The samplers. Each draw is fixed by the seed and its own index alone."""
