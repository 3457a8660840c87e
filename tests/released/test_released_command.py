import pytest

from . import surface

FLAGS, KEYS = surface.pinned("flags"), surface.pinned("keys")


@pytest.fixture(scope="module")
def commands():
    return surface.commands()


@pytest.mark.parametrize("command", sorted({name for names in FLAGS.values() for name in names}))
def test_a_command_keeps_its_flags_and_arguments(command, commands):
    old, new = {}, commands[command]
    for name, *facts in (line.split() for line, names in FLAGS.items() if command in names):
        old.setdefault(name, set()).update(facts)
    lost = {name: facts - set(new.get(name, ())) for name, facts in old.items()}
    assert {name: facts for name, facts in lost.items() if facts} == {}
    assert [name for name in new.keys() - old.keys() if "optional" not in new[name]] == []


@pytest.mark.parametrize("line", KEYS)
def test_json_keeps_its_keys_and_their_types(line):
    assert set(KEYS[line]) - set(surface.json_keys(line)) == set()


@pytest.mark.parametrize(
    ("line", "defaults"),
    [
        ("reliability bridge -p 0.9", "-s s -t t --method auto --backend auto --order auto"),
        ("reliability plain.csv -p 0.9", "--all"),
        ("approximate bridge -p 0.9", "--method failures"),
        ("approximate bridge -p 0.9 --method monte-carlo --samples 9 --seed 1", "--confidence .95"),
        ("expression bridge --each", "--form auto"),
        ("closed-form ladder", "--fail links"),
        ("importance grid:2x3 -p 0.9", "--by birnbaum"),
        ("lifetime bridge --rate 1", "--shape 1"),
        ("availability bridge --mtbf 9 --mttr 1", "--unit hours"),
        ("traffic paths.json", "--show reliability"),
        ("traffic bridge -p 0.9 --max-hops 2 --demand 2", "--capacity 1"),
    ],
)
def test_an_option_left_out_keeps_its_default(line, defaults):
    without, given = surface.run(f"{line} --json"), surface.run(f"{line} {defaults} --json")
    assert (without.exit_code, without.stdout) == (0, given.stdout)
