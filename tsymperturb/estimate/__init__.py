"""From a `Panel` to moments to a `CLPN`.

Users call `fit`. It and everything that refits (the bootstrap, permutation tests, simulated
studies) share one batched path::

    estimator = checked_estimator(penalty, missing)        # estimator.py
    rows = pair_rows(panel, waves, estimator)              # rows.py; checks the data
    fits = fit_rows(rows.values, rows.n_symptoms, estimator, weights=counts, rng=rng)  # batch.py
    evaluate(fits.system, design)                          # scoring/kernels.py
    fits.predict(rows.values)                              # [..., people, symptoms]

`values` is shaped [..., people, columns]. Its columns are the symptoms at the earlier wave, any
covariates, then the symptoms at the later wave, in the data's own units; NaN is missing.
`weights` is shaped [..., people]: how often a resample holds each person, or 0/1 for a subsample
or a training fold. The leading axes of the two broadcast, so a stack of simulated studies is
``fit_rows(np.concatenate([earlier, later], axis=-1), p, estimator)``.

`fit_rows` never stops for one bad member of a batch. It flags it in `Fits.constant` or
`Fits.solved`, and the caller must report those. Size a batch with
``chunk_sizes(total, working_values(people, columns))``.
"""
