"""How well the paper's estimators recover D from continuous observation: its Section 5."""
