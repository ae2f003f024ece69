# conda env create -f environment.yml && conda activate rds-core
# The versions repeat those of pyproject.toml, from which pip adds the remaining packages.
name: rds-core
channels:  # without "nodefaults", which conda 26.7 takes for the name of a channel
  - conda-forge
dependencies:
  # On Windows, an older Python may not find a clone whose path has a letter such as é.
  # repo2docker, which Binder uses, reads this version only with "=", and not with ">=".
  - python=3.13
  - pip
  - ipykernel>=7.4
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9,<3.13
  - networkx>=3.3
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2,<4
  - papermill>=2.6
  - psutil>=6.0
  - pyarrow>=17
  - pyreadstat>=1.2
  - scipy>=1.14
  - seaborn>=0.13.2
  - pip:
      - -e .[test]
