import pytest

from qkdverify.tables import example_path

ANALYSES = {
    "zhang2017": ("--epsilon", "1e-10"),
    "lim2014": ("--epsilon-sec", "1e-10", "--epsilon-cor", "1e-15"),
}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_fewer_digits_give_less_key_and_enough_give_it_all(analysis, cli, tmp_path):
    path = example_path("gys-50km-biased")

    def key(file):
        options = ("--analysis", analysis, *ANALYSES[analysis], "--ec-inefficiency", "1.22")
        return cli("audit", file, *options, "--json").json["key_bits_certified"]

    def rounded(places):
        lines = ["basis,state,intensity,sent,gain,qber"]
        for line in path.read_text(encoding="utf-8").split()[1:]:
            *settings, sent, detected, errors = line.split(",")
            gain, qber = int(detected) / int(sent), int(errors) / int(detected)
            lines.append(",".join([*settings, sent, f"{gain:.{places}e}", f"{qber:.{places}%}"]))
        (tmp_path / "rates.csv").write_text("\n".join(lines), encoding="utf-8")
        return "rates.csv"

    keys = [key(rounded(places)) for places in (1, 2, 4, 10)]
    assert 0 < keys[0] < keys[1] < keys[2] < keys[3] == key(path)
