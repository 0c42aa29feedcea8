"""False proofs are rejected, and the theorem assumes nothing of its own."""

import re

import pytest
from conftest import ROOT

TRIANGLE = "3 3\n1 2 1\n2 3 1\n1 3 1\n"
HEADER = "mcbb-proof 1\nplaces 0\nbound {}\nassignment 0 0 1\n"

#: The triangle's goal is 4·bound − 6 + 2(s₁s₂ + s₂s₃ + s₁s₃), and its maximum cut is 2.
#: Each entry is a proof of that, and changes that each spoil it.
PROOFS = {
    "branch": (
        "branch 1 4\ndual 1 1 1\ndual 1 1 1\n",
        [("branch 1 4", "branch 1 2"), ("branch 1 4", "branch 7 4"), ("dual 1 1 1\n", "")],
    ),
    "claim and use": (
        "claim 1 4 5 1 5 6 1 4 6 1\nuse 0 1 2 4 2 5 4 6 6\ndual 1 1 1\neliminate 4 5 6\n",
        [
            ("claim 1", "claim 0"),
            ("use 0", "use 1"),
            ("use 0 1 2 4 2", "use 0 1 2 4 3"),
            ("use 0 1 2", "use 0 0 0"),
            ("use 0 1 2", "use 0 1 -2"),
            ("eliminate 4 5 6\n", ""),
        ],
    ),
    "round": (
        "round 8\nrow 1 1\nrow 2 1\nrow 3 1\ndual 1 1 1\n",
        [("round 8", "round 16"), ("round 8", "round 0"), ("round 8\n", "")],
    ),
    "clique": (
        "clique 1 2 4 6\ndual 1 1 1\n",
        [
            ("clique 1", "clique 2"),
            ("clique 1", "clique -1"),
            ("2 4 6", "2 4 7"),
            ("clique 1 2 4 6", "clique 1 2 4 6\nclique 0 2 4"),
            ("dual 1 1 1", "dual 0 0 0"),
        ],
    ),
    "factor": (
        "round 8\nrow 1 2\nrow 2 2\nrow 3 2\ndual 4 1 1\n",
        [("row 3 2", "row 3 -2"), ("row 3 2", "row 3 2 9"), ("dual 4 1 1", "dual 4 1 9")],
    ),
    "fixing by a term": (
        "fix 1 5\ndual 1 1 1\ndual 1 1 1\n",
        [("fix 1 5", "fix 1 4"), ("fix 1 5", "fix 1 11")],
    ),
    "fixing by a tangent": (
        "branch 1 5\ndual 1 1 1\nrow 2 2\nrow 3 1\nfix 3 5 3\ndual 1 1 1\ndual 1 1 1\n",
        [("fix 3 5 3", "fix 3 4 3"), ("fix 3 5 3", "fix 3 5 9"), ("fix 3 5 3", "fix 3 5")],
    ),
    "eliminate": ("eliminate 1 2 3\n", [("eliminate 1 2 3", "eliminate")]),
}


def verdict(desk, bound, rules, graph=TRIANGLE):
    desk.write("graph.mc", graph)
    desk.write("proof", HEADER.format(bound) + rules)
    ran = desk.check("graph.mc")
    assert (ran.stdout == "") == ran.stderr.startswith("rejected: "), ran.stderr
    return ran.returncode


@pytest.mark.parametrize("rule", PROOFS)
def test_a_corrupted_proof_of_each_rule(desk, rule):
    rules, changes = PROOFS[rule]
    assert verdict(desk, 2, rules) == 0
    assert verdict(desk, 1, rules) == 1
    assert verdict(desk, 2, rules, TRIANGLE.replace("1 3 1", "1 3 2")) == 1
    for old, new in changes:
        assert old in rules and verdict(desk, 2, rules.replace(old, new, 1)) == 1, new


def test_an_elaborated_proof_that_is_changed(desk):
    desk.mcbb("generate", "g05_80.0", "-o", "graph.mc")
    desk.elaborate("graph.mc")
    proof, graph = desk.read("proof"), desk.read("graph.mc")

    def cause(text):
        desk.write("changed", text)
        ran = desk.check("graph.mc", proof="changed")
        assert (ran.returncode, ran.stdout) == (1, "")
        return ran.stderr

    # The last leaf is the second child of a branching.
    last_leaf = proof.index("\nclique", proof.rindex("\ndual", 0, proof.rindex("\nclique")))
    assert "1 goal(s) open" in cause(proof[:last_leaf])
    assert "does not" in cause(re.sub("branch .*\n", "", proof, count=1))
    assert "does not close" in cause(proof.replace("bound 929", "bound 928"))
    assert "no goal is left" in cause(proof + "round 2\n")
    assert "within a dual point" in cause(proof + "row 1 1\n")
    assert "newer" in cause(proof.replace("mcbb-proof 1", "mcbb-proof 2"))

    desk.write("changed", re.sub("assignment .*", "assignment" + " 0" * 80, proof))
    assert "status     bounded\nvalue      0\n" in desk.check("graph.mc", proof="changed").stdout

    # Each edge is made heavier by a tenth.
    desk.write("graph.mc", re.sub(r"(?m)^(\d+ \d+) 1$", r"\1 1.1", graph))
    assert "does not close" in cause(proof)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\n1 2 1\n", "ends too early"),
        ("3 1\n1 2 1\n2 3 1\n", "line 3: there are more terms"),
        ("3 1\n1 4 1\n", "line 2: there is no variable 4"),
        ("3 1\n1 2 0.5\n", "line 2: `0.5` has more decimal places"),
        ("3 2\n1 2 1\n2 1 1\n", "1 and 2 are listed in both orders"),
        ("3 1\n2 2 1\n", "2 has a loop"),
        ("# ObjectiveOffset 5\n3 1\n1 2 1\n", "line 1: an offset"),
        ("3 1\n1 2 1_0\n", "line 2: `1_0` is no number"),
    ],
)
def test_an_instance_that_is_in_doubt_is_not_read(desk, text, cause):
    desk.write("graph.mc", text)
    desk.write("proof", HEADER.format(99) + "dual 1 1 1\n")
    ran = desk.check("graph.mc")
    assert ran.returncode == 2 and cause in ran.stderr


def test_an_unknown_extension_is_not_taken_for_a_graph(desk):
    desk.write("model.bq", TRIANGLE)
    desk.write("proof", HEADER.format(99) + "dual 1 1 1\n")
    assert "`bq` is none of the formats" in desk.check("model.bq").stderr
    assert desk.accepted("model.bq", "--format", "rudy")["bound"] == "99"


def test_a_stored_proof_of_version_1_is_still_accepted(desk):
    samples = ROOT / "lean/tests/samples"
    assert "optimal" in desk.check(samples / "1.mc", proof=samples / "1.proof").stdout


def test_the_theorem_has_only_the_axioms_of_leans_own_logic(desk, capsys):
    ran = desk.run("lake", "--dir", ROOT / "lean", "env", "lean", ROOT / "lean/Axioms.lean")
    with capsys.disabled():
        print(f"\n{ran.stdout}")
    assert "'sound' depends on axioms: [propext, Classical.choice, Quot.sound]\n" in ran.stdout


def test_no_code_takes_the_place_of_what_is_verified():
    sources = [ROOT / "lean/Main.lean", *(ROOT / "lean/McbbCheck").glob("*.lean")]
    escapes = r"\b(sorry|axiom|native_decide|implemented_by|extern|csimp|unsafe|partial)\b"
    assert len(sources) > 10
    assert [it.name for it in sources if re.search(escapes, it.read_text(encoding="utf-8"))] == []
