# What conda-forge lacks, from its makers' own wheels. build.sh downloads them into $WHEELS.
context:
  aeon: "1.4.2"
  jupyter: "0.9.3"
  mpbn: "4.4"
  install: python -m pip install --no-deps --no-index --find-links ${{ env.get("WHEELS") }}

recipe:
  name: colomoto-mpsim-dependencies

outputs:
  - package:
      name: biodivine_aeon
      version: ${{ aeon }}
    build:
      script: ${{ install }} biodivine_aeon==${{ aeon }}
      python:
        version_independent: true  # the wheel is abi3
      dynamic_linking:
        binary_relocation: false
    requirements:
      host: [python 3.11.*, pip]
      run: [python >=3.11]
      ignore_run_exports:
        by_name: [python, python_abi]
    about:
      license: MIT

  - package:
      name: colomoto_jupyter
      version: ${{ jupyter }}
    build:
      noarch: python
      script: ${{ install }} colomoto_jupyter==${{ jupyter }}
    requirements:
      host: [python 3.11.*, pip]
      run: [python >=3.11, beautifulsoup4, boolean.py, networkx, pandas, pydot]
    about:
      license: LGPL-3.0-or-later OR CECILL-C

  - package:
      name: mpbn
      version: ${{ mpbn }}
    build:
      noarch: python
      script: ${{ install }} mpbn==${{ mpbn }}
    requirements:
      host: [python 3.11.*, pip]
      run:
        [python >=3.11, biodivine_aeon, boolean.py, clingo, colomoto_jupyter, numpy, scipy, tqdm]
    about:
      license: CECILL-2.1
