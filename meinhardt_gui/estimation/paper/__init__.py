"""The estimators of the paper, which assume continuous observation without camera noise."""
