"""`symrel survivability`."""

import pytest

from tests.command import answer, run

RATES = "--failure-rate 1 --restoration-rate 6 --repair-rate 2"
TRIANGLE = "from,to,load,spare\na,b,4,3\nb,c,4,3\nc,a,4,3\n"
GIVEN = f"survivability --links 3 --stages 1 {RATES}"


def test_a_network_is_read_from_columns():
    # Of a cycle of 1/3 + 1/6 + 1/2, the network is whole for 1/3 and at 3/4 for 1/(2 + 2).
    found = answer(
        f"survivability - --working load --stages 1 --exact --time 0,1 {RATES}", TRIANGLE
    )
    assert (found["full"]["availability"], found["full"]["reward"]) == ("7/12", "25/48")
    assert found["reduced"]["availability"] == "3/4"
    assert found["error"]["availability"] == pytest.approx(2 / 7)
    assert [moment["time"] for moment in found["full"]["moments"]] == [0, 1]


def test_the_models_stand_side_by_side():
    text = run(f"{GIVEN} --coverage 1 --time 1 --solver runge-kutta").stdout
    rows = [line.split() for line in text.splitlines()]
    assert ["States", "8", "7"] in rows
    assert ["Availability", "0.583333333333333", "0.75", "0.286"] in rows
    assert rows[-1][:2] == ["Runge-Kutta", "steps"]


def test_coverage_for_each_stage():
    found = answer(f"survivability --links 3 --coverage 90% --coverage 1/2,1/4,1/4 {RATES}")
    assert found["coverage"]["splits"] == [
        {"0": ["9/10", "0", "1/10"]},
        {"0": ["1/2", "1/4", "1/4"]},
    ]


def test_formulas_latex_and_dot():
    result = run("survivability --links 1 --coverage c --latex")
    assert r"\Theta" in result.stdout
    assert "--failure-rate" in result.stderr
    assert r"$\frac{7}{12}$ & $\frac{3}{4}$" in run(f"{GIVEN} --coverage 1 --exact --latex").stdout
    assert '"S0" -> "S1" [label="2"];' in run(f"{GIVEN} --coverage 1 --dot reduced").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("survivability", "--coverage and --links"),
        ("survivability petersen", "no working capacity for link"),
        (f"{GIVEN} --coverage 0.5,0.4", "sums to 0.9"),
        (f"{GIVEN} --coverage 1 --threshold 50", "threshold: 50 is outside 0..1"),
        (f"{GIVEN} --coverage 1 --dot full --json", "keep one"),
        (f"{GIVEN} --coverage 1 --dot full --time 3", "--time is for the answers"),
        (f"{GIVEN} --coverage 1 --solver squaring", "--solver solves over time"),
        (f"{GIVEN} --coverage 1 --directed", "--directed is for a NETWORK"),
    ],
)
def test_bad_input_exits_with_2(arguments, message):
    result = run(arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_chain_too_large_for_formulas_is_still_drawn():
    result = run("survivability --links 30 --coverage 0.8,0.1,0.1 --stages 25 --dot full")
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.count("shape=") == 125  # m(2l − 1) + 3l + 1


def test_files_are_read_as_by_other_commands_and_what_is_unused_is_said():
    rows = [f"{u},{v},4,3,0.9" for u, v in ("ab", "ba", "bc", "cb", "ca", "ac")]
    table = "\n".join(["x,y,working,spare,p", *rows])
    command = f"survivability - --column from=x --column to=y --listed-twice --stages 1 {RATES}"
    assert answer(f"{command} --exact", table)["full"]["reward"] == "25/48"
    assert "no use for the network's p" in run(command, table).stderr


def test_json_names_the_approximate_measures():
    found = answer(f"{GIVEN} --coverage 1 --time 1 --solver runge-kutta")
    assert found["full"]["approximate"] == ["moments"]
    assert {"mttf", "availability", "moments"} < set(found["reduced"]["approximate"])


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--coverage 1 --exact --time 1", "always floats"),
        ("--coverage 0.9 --threshold 0.7", "--threshold has no effect"),
    ],
)
def test_an_option_that_does_nothing_gets_a_note(options, note):
    assert note in run(f"{GIVEN} {options}").stderr
    assert run(f"{GIVEN} --coverage 0.9,0.05,0.05 --threshold 0.7 --exact").stderr == ""


@pytest.mark.parametrize("form", ["--time 0,1", "--exact --json", "--latex"])
@pytest.mark.parametrize(
    "model",
    [
        "--links 1 --coverage 0",
        "--links 1 --coverage 1",
        "complete:2 --working 1 --spare 0",
        "complete:2 --working 1 --spare 0 --threshold 0",
        "complete:3 --working 1 --spare 9 --threshold 1",
    ],
)
def test_meshes_that_always_or_never_heal_have_an_answer(model, form):
    for repair in (0, 2):
        rates = f"--failure-rate 1 --restoration-rate 6 --repair-rate {repair}"
        result = run(f"survivability {model} {rates} {form}")
        assert (result.exit_code, "nan" in result.stdout.lower()) == (0, False)
