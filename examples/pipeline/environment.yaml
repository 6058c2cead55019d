# No public channel has colomoto-mpsim. Build it from recipes/conda first, and add that build's
# output folder to the channels; docs/pipelines.md has the commands.
name: mpsim-pipeline
channels:
  - conda-forge
  - colomoto
dependencies:
  - python >=3.11
  - colomoto-mpsim
