"""The kernels in other processes: where they are cached, and on other processors."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.kernels import jit
from tests.networks import CELL_DEATH, CELL_INIT

PROGRAM = """
import colomoto_mpsim as mpsim
from colomoto_mpsim.cli.demo import CELL_DEATH, INIT
for depth, rates in [(1, "single"), ("exponential", "uniform"), (3, "reciprocal")]:
    print(mpsim.simulate(CELL_DEATH, INIT, depth=depth, rates=rates, seed=1).counts)
"""
# It compiles one kernel of a few lines, and says whether that came from a cache.
SMALL_KERNEL = """
import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.kernels.batch import new_batch
from colomoto_mpsim.engine.kernels.starts import begin
from colomoto_mpsim.engine.running.origins import origin_of
from colomoto_mpsim.model.start import Start
batch = new_batch(1, 2, 0)
begin(*origin_of(Start(bytes([0, 1]), ())), batch)
print(batch.states[0], begin.stats.cache_hits.total(), mpsim.__file__)
"""


def run(program, folder, **variables):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    options = {"cwd": folder, "env": inherited | variables, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", program], **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def expected():
    laws = [(1, "single"), ("exponential", "uniform"), (3, "reciprocal")]
    results = (mpsim.simulate(CELL_DEATH, CELL_INIT, depth=d, rates=r, seed=1) for d, r in laws)
    return [str(result.counts) for result in results]


def installed(folder):
    package = folder / "colomoto_mpsim"
    shutil.copytree(Path(mpsim.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*"))
    return package


@pytest.mark.slow
def test_kernels_are_cached_for_the_user_and_outside_the_package(tmp_path):
    package = installed(tmp_path)
    home = {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    for hits in (0, 1):
        assert run(SMALL_KERNEL, tmp_path, **home) == [f"64 {hits} {package / '__init__.py'}"]
    assert not list(package.rglob("*.nb?"))


@pytest.mark.slow
def test_kernels_work_with_no_cache_at_all(tmp_path):
    """A file in the place of a cache's folder stops root too, as permissions would not."""
    package = installed(tmp_path)
    (file := package / "engine" / "kernels" / "__pycache__").touch()
    nowhere = {"HOME": str(file), "XDG_CACHE_HOME": str(file)}
    assert run(SMALL_KERNEL, tmp_path, **nowhere) == [f"64 0 {package / '__init__.py'}"]


@pytest.mark.thorough
@pytest.mark.slow
def test_any_processor_gives_the_same_runs_and_kernels_stay_within_their_arrays(tmp_path):
    variables = {"NUMBA_CPU_NAME": "generic", "NUMBA_BOUNDSCHECK": "1"}
    assert run(PROGRAM, tmp_path, NUMBA_CACHE_DIR=str(tmp_path), **variables) == expected()


@pytest.mark.slow
def test_each_processor_and_its_features_have_cache_files_of_their_own(tmp_path):
    program = """
from colomoto_mpsim.engine.kernels.advance import advance
print(advance._cache._impl.filename_base)
"""
    targets = [("generic", ""), ("haswell", ""), ("generic", "+avx2"), ("generic", "")]
    names = [
        run(program, tmp_path, NUMBA_CPU_NAME=name, NUMBA_CPU_FEATURES=features)[0]
        for name, features in targets
    ]
    assert len(set(names)) == 3 and names[0] == names[-1]


def test_code_that_was_compiled_for_other_arguments_only_misses(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def new_kernel():
        return jit.entry(lambda values: values[0])

    kernel = new_kernel()
    assert (kernel(numpy.array([3])), kernel(numpy.array([0.5]))) == (3, 0.5)
    for_whole_numbers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_whole_numbers.write_bytes(for_floats.read_bytes())
    kernel = new_kernel()
    assert (kernel(numpy.array([3])), kernel(numpy.array([0.5]))) == (3, 0.5)
    assert (kernel.stats.cache_misses.total(), kernel.stats.cache_hits.total()) == (1, 1)


TOY = """
import colomoto_mpsim as mpsim
toy = {"a": "1", "b": "a", "c": "(!a & b) | c"}
print([len(list(mpsim.successors(toy, [], depth=depth))) for depth in (1, 2, 3)])
"""


@pytest.mark.slow
def test_a_damaged_or_unwritable_cache_only_misses(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    [missed] = run(SMALL_KERNEL, tmp_path, **cache)
    assert missed.startswith("64 0 ")
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert run(SMALL_KERNEL, tmp_path, **cache) == [missed]
    [code] = tmp_path.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    full_disk = "import resource, signal\nsignal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
    full_disk += "resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))\n"
    assert run(full_disk + SMALL_KERNEL, tmp_path, **cache) == [missed]


@pytest.mark.slow
def test_kernels_compile_without_the_hooks_for_compact_code(tmp_path):
    missing = "import numba.core.compiler_machinery as m, numba\ndel m.register_pass\n"
    assert run(missing + TOY, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == ["[1, 2, 4]"]


def test_without_the_compiler_models_load_and_sampling_says_why_it_cannot(tmp_path):
    program = """
import colomoto_mpsim as mpsim
model = mpsim.load({"a": "!b", "b": "!a"})
print(len(model.attractors()))
for analysis in (mpsim.simulate, mpsim.solve, mpsim.trajectories):
    try:
        analysis(model, [])
    except mpsim.MPSimError as error:
        print("NUMBA_DISABLE_JIT" in str(error))
"""
    assert run(program, tmp_path, NUMBA_DISABLE_JIT="1") == ["2", "True", "True", "True"]
