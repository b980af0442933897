name: pivoter
channels:
  - conda-forge
dependencies:
  - python=3.11
  - c-compiler
  - make
  - pip
  - pip:
      - --constraint constraints.txt
      - setuptools
      - cython
      - --editable .[bench,cluster,formats,parquet]
