import errno
import hashlib
import json
import os

import pandas as pd
import pytest
from support import AR1, STUDY, assert_same_results, base_stock, many_batches, series, shop, write

import chainsim
from chainsim.experiments.running import cluster


@pytest.fixture
def scenario(tmp_path):
    return chainsim.load(write(tmp_path, many_batches(4)))


def test_a_folder_holds_the_results_and_their_manifest(scenario, tmp_path):
    out = tmp_path / "out"
    chainsim.run(scenario, out)
    assert_same_results(chainsim.load_results(out), chainsim.run(scenario))
    names = {path.name for path in out.iterdir() if not path.name.startswith(".")}
    parts = {f"metrics-0000{number}.parquet" for number in range(4)}
    assert names == {"manifest.json", "summary.csv", "report.html", *parts}
    manifest = json.loads((out / "manifest.json").read_text())
    case = manifest["scenario"]["cases"][-1]
    manufacturer = manifest["scenario"]["nodes"][case["nodes"]["manufacturer"]]
    assert (manifest["format_version"], case["seed"]) == (1, 3)
    assert manufacturer["sharing"] == {"kind": "fis", "first_lag": 1, "horizon": None}
    assert manufacturer["shortage_cost"] == pytest.approx(19)
    assert {"chainsim", "numpy", "numba"} <= set(manifest["versions"])


def test_a_full_disk_loses_nothing_and_the_run_resumes(scenario, tmp_path, monkeypatch):
    out, synced = tmp_path / "out", []

    def fills_up(descriptor):
        synced.append(descriptor)
        if len(synced) > 3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fills_up)
        with pytest.raises(chainsim.RunError, match=r"No space left on device.*run again"):
            chainsim.run(scenario, out)
    assert not list(out.glob(".*.partial"))
    with pytest.raises(chainsim.InputError, match="has 2 of its 4 batches"):
        chainsim.load_results(out)
    assert chainsim.load_results(out, partial=True).metrics["case"].nunique() == 8
    told = []
    resumed = chainsim.run(scenario, out, progress=lambda done, total: told.append((done, total)))
    assert told == [(48, 96), (72, 96), (96, 96)]
    assert_same_results(resumed, chainsim.run(scenario))


def test_a_damaged_or_misplaced_file_is_made_again(scenario, tmp_path):
    out = tmp_path / "out"
    chainsim.run(scenario, out)
    first, second, third, _ = sorted(out.glob("*.parquet"))
    first.write_bytes(first.read_bytes()[:500])
    second.write_bytes(third.read_bytes())
    assert_same_results(chainsim.run(scenario, out), chainsim.run(scenario))


def test_two_studies_never_share_a_folder(scenario, tmp_path):
    out = tmp_path / "out"
    chainsim.run(scenario, out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    with pytest.raises(chainsim.InputError, match="results of a different study"):
        chainsim.run(scenario.replace({"nodes.retailer.service_level": 0.9}), out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_changed_data_makes_a_different_study_and_moved_data_does_not(tmp_path):
    def run(folder, last):
        folder.mkdir(exist_ok=True)
        path = write(folder, f"week,y\n1,5\n2,{last}\n", "sales.csv")
        scenario = shop(demand={"kind": "file", "path": path}, policy=base_stock(9))
        return chainsim.run(scenario, tmp_path / "out"), hashlib.sha256(path.read_bytes())

    results, digest = run(tmp_path, 6)
    assert results.manifest["data"] == {"sales.csv": digest.hexdigest()}
    assert_same_results(run(tmp_path / "elsewhere", 6)[0], results)
    with pytest.raises(chainsim.InputError, match="different study"):
        run(tmp_path, 7)


def test_a_second_writer_is_refused(scenario, tmp_path):
    refusals = []

    def meanwhile(done, total):
        with pytest.raises(chainsim.InputError, match="another run is writing") as refusal:
            chainsim.run(scenario, tmp_path / "out")
        refusals.append(refusal)

    chainsim.run(scenario, tmp_path / "out", progress=meanwhile)
    assert len(refusals) == 5


@pytest.mark.parametrize("name", ["summary.csv", "manifest.json", "report.html"])
def test_other_peoples_files_are_not_overwritten(scenario, tmp_path, name):
    mine = write(tmp_path, "{}", name)
    with pytest.raises(chainsim.InputError, match=f"{name}.*another folder"):
        chainsim.run(scenario, tmp_path)
    assert mine.read_text() == "{}"


@pytest.mark.parametrize("name", ["summary.csv", "report.html", "metrics-00000.parquet"])
def test_nor_are_files_put_in_a_folder_after_its_run_began(scenario, tmp_path, name):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        chainsim.run(scenario, tmp_path / "out", progress=stop)
    mine = pd.DataFrame({"mine": [1]}).to_parquet() if "parquet" in name else b"my notes"
    (tmp_path / "out" / name).write_bytes(mine)
    with pytest.raises(chainsim.InputError, match=f"{name} would be overwritten"):
        chainsim.run(scenario, tmp_path / "out")
    assert (tmp_path / "out" / name).read_bytes() == mine


def test_a_run_is_not_finished_with_other_libraries_or_read_in_a_newer_format(tmp_path):
    scenario, out = chainsim.load(write(tmp_path, STUDY)), tmp_path / "out"
    manifest = chainsim.run(scenario, out).manifest
    older = manifest | {"versions": manifest["versions"] | {"numpy": "0.1"}}
    write(out, json.dumps(older), "manifest.json")
    assert len(chainsim.run(scenario, out).metrics) == 48
    next(out.glob("*.parquet")).unlink()
    with pytest.raises(chainsim.InputError, match=r"begun with numpy 0\.1"):
        chainsim.run(scenario, out)
    write(out, json.dumps(manifest | {"format_version": 2}), "manifest.json")
    with pytest.raises(chainsim.InputError, match=r"format version 2.*upgrade"):
        chainsim.load_results(out)


def test_the_parameters_of_a_users_object_are_part_of_the_study(tmp_path):
    class Steady:
        uses_forecast = False

        def __init__(self, units):
            self._order = lambda now: chainsim.Order(0 * now.position + units)

        def start(self, task):
            return self._order

    def run(units):
        demand = {"kind": "series", "values": [5] * 10}
        return chainsim.run(shop(demand=demand, policy=Steady(units)), tmp_path)

    assert_same_results(run(5), run(5))
    with pytest.raises(chainsim.InputError, match="different study"):
        run(6)


@pytest.mark.parametrize("library", ["statsforecast", "pmdarima", "statsmodels", "arch", "scipy"])
def test_a_run_is_not_finished_after_a_library_of_methods_has_changed(library, tmp_path):
    def stop(done, total):
        raise KeyboardInterrupt

    scenario = shop(demand=AR1, forecaster={"kind": "statsforecast", "model": "Naive"})
    with pytest.raises(KeyboardInterrupt):
        chainsim.run(scenario, tmp_path, progress=stop)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert library in manifest["versions"]
    manifest["versions"][library] = "0.1"
    write(tmp_path, json.dumps(manifest), "manifest.json")
    with pytest.raises(chainsim.InputError, match=rf"begun with {library} 0\.1"):
        chainsim.run(scenario, tmp_path)


def test_a_worker_that_has_used_another_version_of_a_library_is_refused(monkeypatch):
    work = cluster.with_same_libraries(lambda: "done")
    assert work() == "done"
    monkeypatch.setattr(cluster, "version", lambda name: "0.1")
    with pytest.raises(chainsim.RunError, match=r"a worker has chainsim 0\.1"):
        work()


@pytest.mark.parametrize("has_checksum", [True, False], ids=["today's", "0.2.0's"])
def test_an_edited_summary_is_not_overwritten(has_checksum, tmp_path):
    scenario = shop(demand=series([5] * 10), policy=base_stock(9))
    chainsim.run(scenario, tmp_path)
    if not has_checksum:
        (tmp_path / ".chainsim-checksums").unlink()
    path = tmp_path / "summary.csv"
    written = path.read_text()
    for edited in (written.replace("holding_cost,4", "holding_cost,3"), written + "0,my note\n"):
        path.write_text(edited)
        with pytest.raises(chainsim.InputError, match=r"summary\.csv .* may hold your changes"):
            chainsim.run(scenario, tmp_path)
        assert path.read_text() == edited
    path.unlink()
    chainsim.run(scenario, tmp_path)
    assert path.read_text() == written
