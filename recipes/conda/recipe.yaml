# build.sh builds this from conda-forge alone. load_from_file needs rattler-build's --experimental.
context:
  version: ${{ (load_from_file("../../colomoto_mpsim/_version.py") | split('"'))[1] }}

package:
  name: colomoto-mpsim
  version: ${{ version }}

source:
  path: ../..
  filter:
    include: [pyproject.toml, README.md, LICENSE, colomoto_mpsim/]

build:
  number: 0
  noarch: python
  script: python -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
      - mpsim = colomoto_mpsim.__main__:run

requirements:
  host:
    - python 3.11.*
    - hatchling >=1.27
    - pip
  run:
    - python >=3.11
    - beautifulsoup4 >=4.13
    - biodivine_aeon >=1.2.3
    - clingo >=5.8
    - colomoto_jupyter >=0.9.2
    - lazy-loader >=0.4
    - loky >=3.5
    - matplotlib-base >=3.10
    - mpbn >=4.3
    - networkx >=3.2
    - numba >=0.61,<0.69
    - numpy >=2.0
    - openpyxl >=3.1
    - pandas >=2.2.2
    - psutil >=5.9
    - python-igraph >=0.11.8
    - python-libsbml >=5.20
    - scipy >=1.13
    - tqdm >=4.66

tests:
  - python:
      imports:
        - colomoto_mpsim
      pip_check: true
      python_version: ["3.11.*", "*"]
  - script:
      - mpsim demo

about:
  summary: Exact, fast Most Permissive simulation of Boolean networks
  license: GPL-3.0-or-later
  license_file: LICENSE
