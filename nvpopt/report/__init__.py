"""Answers for people: terminal text, charts, the HTML report and the result folder."""
