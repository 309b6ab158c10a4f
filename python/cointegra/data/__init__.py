"""Input checks, file reading, data sets and generators."""
