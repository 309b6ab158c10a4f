"""Tables and figures. Everything here reads results and computes no statistic."""
