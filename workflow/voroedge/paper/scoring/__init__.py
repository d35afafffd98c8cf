"""From per-cell tables to counts, rankings and ROC curves."""
