from tests.reports.reading import text_of


def test_channels_are_listed_changed_planned_and_printed(campale, tmp_path):
    assert campale("channel", "list")[0]["name"] == "Rieti"
    assert [e["vhf"] for e in campale("channel", "list", "--zone", "TR")] == [
        *("12", "40", "100", "120")
    ]
    added = campale("channel", "add", "Diretta", "--puma", "2", "--zone", "lazio", "--use", "PCA")
    assert (added["zone"], added["planned"], added["use"]) == ("LAZ", True, "PCA")
    edited = campale("channel", "edit", added["id"], "--name", "Galleria", "--vhf", "9")
    assert [edited[key] for key in ("name", "vhf", "puma", "use")] == ["Galleria", "9", "2", "PCA"]
    campale("channel", "plan", "ascoli", "Settore A")
    assert not campale("channel", "unplan", "crun")["planned"]
    assert [e["use"] for e in campale("channel", "list", "--plan", "--search", "sett")] == [
        "Settore A"
    ]
    campale("channel", "remove", "galleria")
    assert campale("channel", "list", "--search", "galleria") == []
    assert "tolto" in campale.run("channel", "list", "--removed", "--search", "galleria").out
    assert campale("channel", "restore", "galleria")["use"] == "PCA"
    assert "più di un canale" in campale.refusal("channel", "plan", "interconnessione")
    campale("channel", "print", "-o", tmp_path / "piano.pdf")
    assert "Settore A" in text_of((tmp_path / "piano.pdf").read_bytes())


def test_the_table_can_be_read_on_a_laptop_that_is_not_set_up(fresh):
    assert fresh("channel", "list", "--search", "nuoro")[0]["vhf"] == "52"
