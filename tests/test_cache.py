"""A cache only ever saves time: whatever has happened to it, results are right."""

import errno
import os
import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

from aixilab.domains.bits import count_bits
from aixilab.foundation import cache, compiling
from aixilab.foundation.bundle import PACKAGE
from aixilab.foundation.messages import print_note
from aixilab.machines.formulas.language.code import unlearnt_code
from aixilab.machines.formulas.search import tables

ARRAYS = (np.arange(70, dtype=np.int16).reshape(7, 10), np.array([], float), np.array([0.5]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path / "cache")
    print_note.cache_clear()
    return tmp_path / "cache"


def table(key="one"):
    """Whether it had to be built. It is right either way."""
    built = []

    def build():
        built.append(True)
        return ARRAYS

    build.__module__ = "aixilab.domains.bits"
    for got, expected in zip(cache.cached_table(key, build), ARRAYS, strict=True):
        np.testing.assert_array_equal(got, expected, strict=True)
        assert got.flags.writeable and got.flags.aligned and got.flags.c_contiguous
    return bool(built)


def code(argument=7):
    """Whether it had to be compiled, as in a new process. It is right either way."""
    function = compiling._compile(count_bits.__wrapped__, [count_bits.__wrapped__])
    assert function(argument) == 3
    return not function.stats.cache_hits


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@contextmanager
def disk_with_room_for(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(("make", "places"), [(table, 60), (code, 2)])
def test_an_entry_that_is_cut_or_changed_anywhere_is_made_again(folder, capsys, make, places):
    assert [make(), make()] == [True, False]
    [path] = folder.rglob("*.entry")
    whole = path.read_bytes()
    for place in range(0, len(whole), len(whole) // places + 1):
        for damaged in (whole[:place], flipped(whole, place)):
            path.unlink()
            path.write_bytes(damaged)
            assert [make(), make()] == [True, False]
    assert capsys.readouterr().err.count("found damage in the cache") == 1


def test_a_table_of_formulas_with_a_flipped_bit_is_not_used(tmp_path, monkeypatch):
    build = tables.table_of_tests.__wrapped__
    expected = build(unlearnt_code(), 64)
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path)
    build(unlearnt_code(), 64)
    [path] = tmp_path.glob("tables/*.entry")
    whole = path.read_bytes()
    path.write_bytes(flipped(whole, whole.index(expected.masses.tobytes()) + 6))
    np.testing.assert_equal(build(unlearnt_code(), 64), expected)


def test_no_entry_passes_for_another(folder):
    table("one"), table("two")
    first, second = folder.rglob("*.entry")
    shutil.copy(first, second)
    assert sorted([table("one"), table("two")]) == [False, True]


def test_each_signature_has_its_own_code(folder):
    assert [code(7), code(np.int32(7)), code(7), code(np.int32(7))] == [True, True, False, False]


@pytest.mark.parametrize("make", [table, code])
def test_a_full_disk_is_said_once_and_leaves_nothing_behind(folder, capsys, make):
    with disk_with_room_for(200):
        assert [make(), make()] == [True, True]
    assert capsys.readouterr().err.count(os.strerror(errno.EFBIG)) == 1
    assert [path for path in folder.glob("*/*") if path.suffix != ".lock"] == []


@pytest.mark.parametrize("make", [table, code])
def test_a_cache_that_cannot_be_a_folder_is_done_without(folder, capsys, make):
    folder.write_text("in the way")
    assert make()
    assert "NUMBA_CACHE_DIR names another folder" in capsys.readouterr().err


def test_the_entries_unused_for_longest_make_room(folder, monkeypatch):
    table("old"), table("used")
    for path in folder.rglob("*.entry"):
        os.utime(path, (0, 0))
    monkeypatch.setattr(cache, "_MOST_BYTES", 2 * path.stat().st_size)
    assert [table("used"), table("new")] == [False, True]
    assert [table("used"), table("new"), table("old")] == [False, False, True]


def test_a_copy_of_the_package_uses_a_warm_cache_that_is_read_only(folder, tmp_path):
    read_only = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.call([*read_only, "true"]):
        pytest.skip("needs the right to make namespaces, as permissions do not stop root")
    table(), code()
    shutil.copytree(PACKAGE, tmp_path / "aixilab", copy_function=shutil.copyfile)
    script = """
from aixilab.domains import bits
from aixilab.foundation import cache, compile_progress
compile_progress.when_compiling.append(lambda: print("compiling"))
def build(): print("building")
build.__module__ = bits.__name__
print(bits.__file__, bits.count_bits(7), cache.cached_table("one", build)[2])
"""
    mount = f'mount --bind -o ro {folder} {folder} && exec "$@"'
    ran = subprocess.run(
        [*read_only, "sh", "-c", mount, "sh", sys.executable, "-c", script],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder)},
        capture_output=True,
        text=True,
    )
    assert (ran.stdout, ran.stderr) == (f"{tmp_path}/aixilab/domains/bits.py 3 [0.5]\n", "")
