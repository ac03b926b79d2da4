"""From a `Panel` to a `Sample`, to moments, to a `CLPN`.

Users call `fit`. It and everything that refits (the bootstrap, permutation tests, simulated
studies) share one batched path::

    estimator = checked_estimator(penalty, missing, name)     # estimators/
    sample = estimator.prepare(panel, waves)                  # checks the data
    fits = estimator.fit(sample.resampled(50, rng), rng)      # fifty fits at once
    evaluate(fits.system, design)                             # scoring/kernels.py

A stack of simulated studies is ``Sample(scores)``, with scores shaped [study, person, wave,
symptom]. `Estimator.fit` never stops for one bad member of a batch. It flags it in `Fits.constant`,
`Fits.solved` or `Fits.remarks`, and the caller must report those. Size a batch with
``chunk_sizes(total, sample.working_values)``.
"""
