"""The two models. They share one engine, and differ in their priors."""
