"""A check of the whole kit. Each failure comes with its fix."""
