"""A problem for each chapter, with numbers drawn afresh for each student."""
