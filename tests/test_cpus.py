import pytest

from mdso_cli.cpus import cgroup_quotas


@pytest.mark.parametrize("listed", ["cpu,cpuacct", "cpuacct,cpu"])
@pytest.mark.parametrize("mounted", ["cpu,cpuacct", "cpuacct,cpu", "cpu"])
def test_version_1_quota_under_any_name_of_its_mount(tmp_path, listed, mounted):
    for mount, quota in [(mounted, "300000"), ("cpuset", "100000")]:
        (group := tmp_path / mount / "job").mkdir(parents=True)
        (group / "cpu.cfs_quota_us").write_text(quota)
        (group / "cpu.cfs_period_us").write_text("100000")
    if mounted != "cpu":
        (tmp_path / "cpu").symlink_to(mounted)
    assert list(cgroup_quotas(tmp_path, f"3:cpuset:/job\n2:{listed}:/job\n")) == [3]
