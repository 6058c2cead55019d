# No public channel has colomoto-mpsim. `recipes/conda/build.sh FOLDER` makes a local one: put its
# absolute path first among these channels.
name: mpsim-pipeline
channels:
  - conda-forge
dependencies:
  - colomoto-mpsim ==1.4.0
