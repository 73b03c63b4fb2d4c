from bci.models.training import train
from tests.synthetic import save, speller_recording


def test_a_recording_and_a_model_can_be_named_together(bci, tmp_path):
    path = save(speller_recording(channels=("Pz",)), tmp_path)
    train(path, "swlda").save(tmp_path / "ana.bci")
    written = bci("report", "ana.bci", path, "--analysis", "subsets", "--json").json["report"]
    page = (tmp_path / written).read_text(encoding="utf-8")
    assert all(said in page for said in ("trained on this", "Class subsets", path.name))


def test_it_needs_something_to_report_on(bci):
    assert "Name a recording or a model" in bci("report", status=2).err


def test_two_models_are_refused(bci):
    assert "one model" in bci("report", "a.bci", "--model", "b.bci", status=2).err
