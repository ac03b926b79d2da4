name: Prepare
description: Python, and the programs and fonts that the tests need.

inputs:
  python:
    description: The version of Python.
    required: true

runs:
  using: composite
  steps:
    - uses: actions/setup-python@v7
      with:
        python-version: ${{ inputs.python }}
        cache: pip
        cache-dependency-path: constraints.txt
    - shell: bash
      run: |
        sudo apt-get update
        sudo apt-get install -y --no-install-recommends fonts-noto-cjk
        echo CHROMIUM=google-chrome >> "$GITHUB_ENV"  # the runner's own browser
