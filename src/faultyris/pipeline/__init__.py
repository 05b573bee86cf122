"""The plan of jobs, their paths and resources, and what each stage does."""
