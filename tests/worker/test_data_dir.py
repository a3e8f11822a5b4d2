"""Workers and groups that share a data directory keep apart."""

import stat

from sdhp_service.stream.worker.state.data_dir import claim_folder


def test_running_workers_get_a_private_folder_each(tmp_path):
    folders = [claim_folder(tmp_path / "data", "group", "aa") for _ in range(2)]
    assert [folder.name for folder in folders] == ["worker-0", "worker-1"]
    assert stat.S_IMODE(folders[0].stat().st_mode) == 0o700


def test_the_state_of_another_cluster_is_left_alone_with_a_warning(tmp_path, caplog):
    old = claim_folder(tmp_path, "group", "aa")
    assert not caplog.records
    new = claim_folder(tmp_path, "group", "bb")
    assert old.exists()
    assert new.parent != old.parent
    assert "this Kafka does not hold" in caplog.text
