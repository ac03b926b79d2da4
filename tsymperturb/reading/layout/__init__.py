"""Second stage: which rows and columns belong to each person, wave and symptom."""
