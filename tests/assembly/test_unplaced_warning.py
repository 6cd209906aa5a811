from mdso_cli.records.layout import Reason
from tests.assembly.cases import unplaced_for
from tests.assembly.tube import Tube
from tests.programs import mdso


def with_strays(folder, count):
    tube = Tube(folder)
    tube.add_whole("plasmid", tube.dna(3000), 40 - count, circular=True)
    for _ in range(count):
        tube.add("stray", tube.dna(3000))
    assert len(unplaced_for(tube.lay_out(), Reason.NO_OVERLAP)) == count
    return tube


def test_under_a_fifth_of_the_bases_unplaced_is_no_cause_to_warn(tmp_path):
    assert with_strays(tmp_path, 7).warnings == []


def test_more_warns_with_the_main_reason_even_in_a_quiet_run(tmp_path):
    done = mdso("layout", "-q", with_strays(tmp_path, 10).path)
    assert done.returncode == 0
    assert b"25% of the bases are in unplaced reads. The main reason is 'no_overlap'" in done.stderr


def test_reads_of_which_only_a_shared_repeat_is_placed_warn(tmp_path):
    tube = Tube(tmp_path)
    repeat = tube.dna(1500)
    for _ in range(20):
        tube.add("stray", tube.dna(3000) + repeat + tube.dna(3000))
    tube.lay_out()
    (warning,) = tube.warnings
    assert warning.startswith("80% of the bases of the placed reads were cut off")
