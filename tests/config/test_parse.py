"""YAML as people write it gives the right values, or a message with the line."""

import contextlib
import random

import pytest

from autopilot.config import Config, load_config
from autopilot.config.read import MAX_BYTES
from support.yaml_files import DATA, refusal, save

CLEAN = """\
# Réglages
gains:
  all:
    rate:
      ki: 0.001
target:
  yaw: 45
overrides:
  - vessel: Kerbal X
    stage: 2
"""
EXPECTED = Config(
    gains={"all": {"rate": {"ki": 0.001}}},
    target={"yaw": 45},
    overrides=[{"vessel": "Kerbal X", "stage": 2}],
)
SAME_AS_CLEAN = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    "shift-jis comment": CLEAN.replace("Réglages", "設定の表").encode("shift_jis"),
    "powershell": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace("  ", "\t"),
    "tab after colon and dash": CLEAN.replace(": ", ":\t").replace("- ", "-\t"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "exponent": CLEAN.replace("0.001", "1e-3"),
    "no leading zero": CLEAN.replace("0.001", ".001"),
    "quoted number": CLEAN.replace("0.001", "'0.001'"),
    "heading with a leading zero": CLEAN.replace("yaw: 45", "heading: 045"),
    "capitals": CLEAN.replace("ki", "Ki").replace("gains", "GAINS").replace("yaw", "Heading"),
    "document marks": f"---\n{CLEAN}...\n",
    "heading with nothing under it": f"limits:\n  # braking: 0.5\n{CLEAN}",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, form):
    assert load_config(save(tmp_path, SAME_AS_CLEAN[form])) == EXPECTED


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf", b"\xff\xfe", "\n\n", "# no\n", "---\n"])
def test_an_empty_file_is_the_default(tmp_path, content):
    assert load_config(save(tmp_path, content)) == Config()


@pytest.mark.parametrize("name", ["no", "007", "1.10", "1:30", "2024-01-02", "Mün 1"])
def test_a_name_stays_as_written(tmp_path, name):
    config = load_config(save(tmp_path, f"overrides:\n- vessel: {name}\n"))
    assert config.overrides[0].vessel == name


def test_a_choice_may_be_spelt_as_in_python(tmp_path):
    assert load_config(save(tmp_path, "target: {mode: Radial_Out}")).target.mode == "radial-out"


def test_anchors_and_merge_keys_work(tmp_path):
    text = "gains:\n  pitch: {rate: &r {kp: 7, ki: 1}}\n  yaw: {rate: {<<: *r, ki: 2}}\n"
    rate = load_config(save(tmp_path, text)).axis_gains("yaw").rate
    assert (rate.kp, rate.ki) == (7, 2)


RATE = "gains:\n  all:\n    rate:\n      "


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (RATE + "kp: 1,5", 4, "gains.all.rate.kp: '1,5' has a comma"),
        (RATE + "{kp: 1,5, ki: 0,5}", 4, "a comma splits this number"),
        (RATE + "{kp:1}", 4, "space after the colon"),
        (RATE + "kp: .nan", 4, "gains.all.rate.kp: expected a number"),
        (RATE + "kp: inf", 4, "not a finite number"),
        (RATE + "kp: true", 4, "expected a number"),
        (RATE + "kp:", 4, "found nothing"),
        ("law:\nadapt: true", 1, "the value is missing. Use one of: cascade, plain"),
        (RATE + "Kp: -1", 4, "gains.all.rate.kp: must be at least 0, but is -1"),
        (RATE + "kp: 1\n      kp: 2", 5, "'kp' is already given on line 4"),
        (RATE + "kp: 1\n      Kp: 2", 5, "'kp' is already given"),
        (RATE + "kpp: 1", 4, "gains.all.rate.kpp: unknown key. Did you mean 'kp'?"),
        ("version: 1\nlimts: {}", 2, "Did you mean 'limits'?"),
        ("limits:\nmax_rate_deg_s: 5", 2, "it can go under 'limits'"),
        ("limits:\n  max_rate_deg_s: 0", 2, "must be at least"),
        ("limits: 5", 1, "expected keys with values"),
        ("target:\n  mode: progade", 2, "Did you mean 'prograde'?"),
        ("target:\n  pitch: 1\n  heading: east", 3, "target.heading: expected a number"),
        ("target:\n  yaw: 1\n  heading: 2", 3, "'yaw' is already given"),
        ("target:\n  pitch: 5\n  mode: hold", 3, "'hold' and 'pitch' both aim the nose"),
        ("connection:\n  rpc_port: 70000", 2, "must be at most 65535"),
        ("overrides:\n- stage: 1\n- limits: {braking: 1}", 3, "overrides[2]: say when"),
        ("overrides:\n  vessel: X", 1, "expected a list"),
        ("overrides:\n- vessel: Mün".encode("cp1252"), 2, "Save it as UTF-8"),
        ("gains:\n  all:\n\trate: {}", 3, "indented with a tab"),
        ("gains: {all: {\nlimits: {}\n", 1, "not valid YAML"),
        ("version: 1\n---\nversion: 1", 2, "second document"),
        ('\nextends: "C:\\Users\\me.yaml"', 2, "Use single quotes"),
        ('\nextends: "\\U99999999"', 2, "out of range"),
        ("\nversion: !!python/object/apply:os.getcwd []", 2, "tags are not supported"),
        ("\nVersion: 2\nnew_key: 1", 2, "upgrade ksp-autopilot"),
        ("- 1", 1, "expected keys with values"),
        (b"PK\x03\x04\x14\x00", 1, "not plain text"),
        ('"\\e[2J": 1', 1, "\\x1b[2J: unknown key"),
    ],
)
def test_a_mistake_is_reported_with_file_line_and_fix(tmp_path, content, line, words):
    path = save(tmp_path, content)
    message = refusal(load_config, path)
    assert message.startswith(f"{path}, line {line}: ")
    assert words in message


def test_several_mistakes_are_reported_together(tmp_path):
    message = refusal(load_config, save(tmp_path, "limits: {braking: 2}\ntarget: {mode: x}\n"))
    assert ["line 1" in message, "line 2" in message] == [True, True]


def bomb(entry):
    levels = (f"a{n}: &a{n} " + entry.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 9))
    return "\n".join(["a0: &a0 {x: 1}", *levels])


OVER_A_LIMIT = {
    "size": ("#" * (MAX_BYTES + 1), "KiB"),
    "brackets": ("[" * 100_000, "nested more than"),
    "indents": ("".join(f"{' ' * n}a:\n" for n in range(500)), "nested more than"),
    "values": ("- 1\n" * 60_000, "keys and values"),
    "text": (f"version: {'9' * 5000}", "characters long"),
    "alias bomb": (bomb("[{}]"), "counting aliases"),
    "merge bomb": (bomb("{{<<: [{}]}}"), "counting aliases"),
    "alias loop": ("a: &a [*a]", "nested more than"),
    "merge loop": ("a: &a {<<: *a}", "nested more than"),
}


@pytest.mark.parametrize("case", OVER_A_LIMIT)
def test_a_file_past_a_limit_is_refused(tmp_path, case):
    content, words = OVER_A_LIMIT[case]
    assert words in refusal(load_config, save(tmp_path, content))


def test_random_typing_gives_a_config_or_a_message(tmp_path):
    rng = random.Random(1)
    text = (DATA / "config_v1.yaml").read_text(encoding="utf-8")
    messages = []
    for _ in range(60):
        at = rng.randrange(len(text))
        typed = "".join(rng.choices(":,-{}[]&*!|>'\"%#?\\ \t\n1e", k=2))
        with contextlib.suppress(pytest.fail.Exception):
            path = save(tmp_path, text[:at] + typed + text[at + rng.randrange(3) :])
            messages.append(refusal(load_config, path))
    assert len(messages) > 30
    assert all(", line " in message for message in messages)
