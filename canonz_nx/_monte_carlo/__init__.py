"""What every test is made of: a sampler, a statistic, one loop and a p-value."""
