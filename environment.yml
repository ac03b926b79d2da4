# For Binder, and for `conda env create -f environment.yml` in a clone.
name: tsymperturb
channels:
  - conda-forge
dependencies:
  - python=3.13
  - jupyterlab>=4
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book]
