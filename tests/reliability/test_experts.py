"""The experts' index and their agreement, and the ways in which people lay their scores out."""

import io
import itertools

import numpy as np
import pytest
from openpyxl import Workbook
from scipy import stats

from support import ROOT
from wearline.core.errors import InputError
from wearline.reliability.charts.experts import expert_charts
from wearline.reliability.expert_ranking import rank_by_experts
from wearline.reliability.options import ExpertOptions
from wearline.reliability.summaries.experts import summarise_experts
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_table
from wearline_models.reliability.concordance import concordance, dissents, places_apart, places_apart_by_chance

EXPERTS = ["Олена", "Petro K", "Ana"]
FACTORS = ["Corrosion", "Oil leak", "Старіння ізоляції", "Overload"]
PRIORITY = [1, 2, 3, 0.5]
LIKELIHOOD = np.array([[2, 3, 5, 1], [1, 4, 4, 2], [2, 2, 5, 3]])
IMPORTANCE = np.array([[1, 2, 5, 4], [2, 2, 4, 3], [1, 3, 5, 2]])
PAIRS = list(itertools.product(range(3), range(4)))
# By hand: (2 + 2 + 2)/3 × 1, (6 + 8 + 6)/3 × 2, (25 + 16 + 25)/3 × 3 and (4 + 6 + 6)/3 × 0.5.
INDICES = {"Старіння ізоляції": 66, "Oil leak": 40 / 3, "Overload": 8 / 3, "Corrosion": 2}


def ranked(content, reading=None, **options):
    if isinstance(content, list):
        content = "\n".join(",".join(map(str, row)) for row in content)
    table = parse_table(content.encode() if isinstance(content, str) else content, "scores", reading)
    return rank_by_experts(table, ExpertOptions(**options))


def both(expert, factor):
    return [int(LIKELIHOOD[expert, factor]), int(IMPORTANCE[expert, factor])]


def long_rows(header=("Expert", "Factor", "Likelihood", "Importance", "Priority")):
    return [list(header), *([EXPERTS[e], FACTORS[f], *both(e, f), PRIORITY[f]] for e, f in PAIRS)]


def wide_rows(*headers):
    return [*headers, *([FACTORS[f], PRIORITY[f], *both(0, f), *both(1, f), *both(2, f)] for f in range(4))]


def named(pattern, marks=("likelihood", "importance")):
    return ["Factor", "Priority", *(pattern.format(expert, mark) for expert in EXPERTS for mark in marks)]


def workbook(sheets, merged=()):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell if cell != "" else None for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def matrix(scores):
    header = ["Factor", *(f"E{expert}" for expert in range(len(scores)))]
    return [header, *([f"F{factor}", *column] for factor, column in enumerate(zip(*scores, strict=True)))]


TWO_ROW_HEADER = wide_rows(["Factor", "Priority", "Олена", "", "Petro K", "", "Ana", ""], ["", "", *"DI" * 3])
LAYOUTS = {
    "long": long_rows(),
    "long, in Ukrainian": long_rows(("Експерт", "Чинник", "Ймовірність (1-5)", "Важливість (1-5)", "Пріоритет")),
    "long, with the formula's letters": long_rows(("Expert", "Factor", "D", "I", "P")),
    "long, with names written once and a product": [
        ["No", "Factor", "Priority", "Expert", "Likelihood", "Importance", "Risk", "Comment"],
        *(
            [3 * f + e, *(["", ""] if e else [FACTORS[f], PRIORITY[f]]), EXPERTS[e], *both(e, f), 99, "seen"]
            for f in range(4)
            for e in range(3)
        ),
    ],
    "one row for each number": [
        ["Expert", "Factor", "Priority", "Criterion", "Value"],
        *(
            [EXPERTS[e], FACTORS[f], PRIORITY[f], mark, value]
            for e, f in PAIRS
            for mark, value in zip(("Likelihood", "Importance"), both(e, f), strict=True)
        ),
    ],
    "wide": wide_rows(named("{}: {}")),
    "wide, with letters": wide_rows(named("{} {}", "DI")),
    "wide, with names in brackets": wide_rows(named("{1} ({0})")),
    "wide, with the mark first and a footer": [*wide_rows(named("{1}_{0}")), ["Total", "", 11, 12, 11, 11, 12, 11]],
    "wide, under two header rows": TWO_ROW_HEADER,
    "wide, under merged cells": workbook({"Scores": TWO_ROW_HEADER}, ["A1:A2", "B1:B2", "C1:D1", "E1:F1", "G1:H1"]),
    "a block for each mark": [
        ["", "", "Likelihood", "", "", "Importance", "", ""],
        ["Factor", "Priority", *EXPERTS, *EXPERTS],
        *([FACTORS[f], PRIORITY[f], *LIKELIHOOD[:, f], *IMPORTANCE[:, f]] for f in range(4)),
    ],
    "two rows for each factor": [
        ["Factor", "Priority", "Score", *EXPERTS, "Mean"],
        *(
            row
            for f in range(4)
            for row in (
                [FACTORS[f], PRIORITY[f], "Likelihood", *LIKELIHOOD[:, f], 3],
                ["", "", "Importance", *IMPORTANCE[:, f], 3],
            )
        ),
    ],
    "a row for each expert": [
        ["Expert", *(f"{factor}: {mark}" for factor in FACTORS for mark in ("likelihood", "importance"))],
        *([EXPERTS[e], *(value for f in range(4) for value in both(e, f))] for e in range(3)),
        ["Priority", *(value for priority in PRIORITY for value in (priority, ""))],
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_index_that_was_worked_by_hand(layout):
    result = ranked(LAYOUTS[layout])
    assert {factor.factor: factor.index for factor in result.factors} == pytest.approx(INDICES)
    assert [factor.factor for factor in result.factors] == list(INDICES)
    assert ([view.expert for view in result.experts], result.index, result.gaps) == (EXPERTS, pytest.approx(84), 0)
    assert result.agreement == ranked(long_rows()).agreement


def test_a_sheet_for_each_expert_or_for_each_mark():
    header = ["Factor", "Likelihood", "Importance", "Priority"]
    by_expert = {EXPERTS[e]: [header, *([FACTORS[f], *both(e, f), PRIORITY[f]] for f in range(4))] for e in range(3)}
    by_mark = {
        title: [["Factor", "Priority", *EXPERTS], *([FACTORS[f], PRIORITY[f], *marks[:, f]] for f in range(4))]
        for title, marks in (("Likelihood", LIKELIHOOD), ("Importance", IMPORTANCE))
    }
    for sheets in (by_expert, by_mark):
        result = ranked(workbook(sheets), ReadOptions(sheet="*"))
        assert (result.index, [view.expert for view in result.experts]) == (pytest.approx(84), EXPERTS)


@pytest.mark.parametrize(("experts", "factors", "top"), [(3, 3, 3), (5, 8, 5), (12, 6, 2), (40, 30, 10)])
def test_the_test_of_w_is_friedmans_with_ties(experts, factors, top):
    scores = np.random.default_rng(experts).integers(1, top + 1, (experts, factors)) + np.arange(factors) // 3
    found = concordance(scores.astype(float))
    friedman = stats.friedmanchisquare(*scores.T)
    assert found.ties > 0
    assert (found.chi_square, found.p_chi_square) == pytest.approx((friedman.statistic, friedman.pvalue))
    assert found.w == pytest.approx(friedman.statistic / (experts * (factors - 1)))


def test_w_is_one_for_the_same_order_and_zero_for_opposite_orders():
    assert concordance(np.array([[1.0, 2, 2, 4], [10, 30, 30, 31]])).w == 1
    assert concordance(np.array([[1.0, 2, 3], [3, 2, 1]])).w == 0
    assert concordance(np.ones((3, 4))) is None


def test_the_shuffled_p_value_is_that_of_every_possible_order():
    scores = np.array([[1.0, 2, 3, 4], [1, 3, 3, 4], [2, 1, 4, 3]])
    first, second, third = stats.rankdata(scores, axis=1)
    orders = itertools.product(itertools.permutations(second), itertools.permutations(third))
    exact = np.mean([np.var(first + one + other) >= np.var(first + second + third) - 1e-9 for one, other in orders])
    assert concordance(scores).p_shuffled == pytest.approx(exact, abs=0.005)
    assert concordance(scores[::-1, ::-1]).p_shuffled == concordance(scores).p_shuffled


def test_a_shared_priority_does_not_count_as_agreement():
    rows = [["Factor", "Priority", "A", "B", "C"], ["x", 100, 1, 3, 5], ["y", 10, 3, 5, 1], ["z", 1, 5, 1, 3]]
    result = ranked(rows)
    assert (result.agreement.kendall_w, result.other_agreements[0].kendall_w) == (0, 1)
    assert "no more than by chance" in summarise_experts(result).verdict


def test_the_contrary_expert_and_the_disputed_factor_are_named():
    result = ranked((ROOT / "examples/reliability/expert_scores.csv").read_bytes())
    assert [view.expert for view in result.experts if view.stands_apart] == ["Contractor"]
    assert [factor.factor for factor in result.factors if factor.disputed] == ["Loose windings after faults"]


def test_each_experts_figures_match_scipy():
    scores = np.random.default_rng(3).integers(1, 6, (5, 7)).astype(float)
    for row, dissent in enumerate(dissents(scores)):
        others = np.delete(scores, row, axis=0)
        rho = stats.spearmanr(scores[row], stats.rankdata(others, axis=1).sum(axis=0)).statistic
        assert dissent.correlation == pytest.approx(rho)
        assert dissent.w_without == pytest.approx(stats.friedmanchisquare(*others.T).statistic / (4 * 6))
        assert not dissent.stands_apart  # Where nobody agrees, nobody stands apart.


def test_experts_who_rank_at_random_are_as_far_apart_as_the_formula_says():
    scores = np.random.default_rng(0).random((400, 7))
    assert places_apart(scores).mean() == pytest.approx(places_apart_by_chance(7), rel=0.01)


def test_a_gap_is_not_a_zero_and_its_effect_is_shown():
    rows = long_rows()
    rows[7][2] = ""  # Petro's likelihood of the ageing; his importance of 4 stays
    result = ranked(rows)
    ageing = result.factors[0]
    assert (ageing.index, ageing.experts, result.gaps) == (75, 2, 1)
    assert result.index_range == pytest.approx((18 + 25 + 1 * 4 + 25, 18 + 25 + 5 * 4 + 25))
    assert [view.index is None for view in result.experts] == [False, True, False]
    rest = (LIKELIHOOD * IMPORTANCE)[:, [0, 1, 3]]
    assert result.agreement.chi_square == pytest.approx(stats.friedmanchisquare(*rest.T).statistic)
    assert result.notes[-1].endswith("leaves out: Старіння ізоляції.")


def test_a_factor_that_nobody_scored_has_no_rank_and_no_index():
    result = ranked([*wide_rows(named("{}: {}")), ["Fire", 3, *[""] * 6]])
    fire = result.factors[-1]
    assert (fire.factor, fire.rank, fire.index, result.index) == ("Fire", None, None, pytest.approx(84))
    assert result.index_range[1] == pytest.approx(84 + 75)
    assert any("risk is not known: Fire" in note for note in result.notes)


def test_a_contrary_expert_is_named_even_if_a_gap_keeps_them_out_of_w():
    result = ranked(matrix([[2, 4, 6, 8, 10]] * 7 + [[9, 7, "", 3, 1]]))
    assert (result.agreement.kendall_w, result.agreement.experts) == (1, 7)
    assert "E7 ranks the factors differently" in summarise_experts(result).verdict


@pytest.mark.parametrize("scores", [[[2, 5, 4]], [[2], [3]], [[3, 3], [2, 2]], [[1, ""], ["", 2]]])
def test_too_little_gives_an_index_and_claims_no_agreement(scores):
    result = ranked(matrix(scores))
    assert (result.agreement, result.index > 0, bool(expert_charts(result))) == (None, True, True)
    assert "cannot be measured" in summarise_experts(result).verdict


def test_numbers_that_could_be_ranks_are_not_guessed_at():
    rows = matrix([[1, 2, 3, 4], [2, 1, 3, 4], [1, 2.5, 2.5, 4]])
    with pytest.raises(InputError, match="could be ranks"):
        ranked(rows)
    as_ranks, as_scores = ranked(rows, values="ranks"), ranked(rows, values="scores")
    assert (as_ranks.factors[0].factor, as_ranks.index, as_scores.factors[0].factor) == ("F0", None, "F3")


def test_machines_are_ranked_by_their_index_and_unlike_lists_are_pointed_out():
    rows = [["Transformer", "Expert", "Factor", "Likelihood", "Importance"]]
    rows += [
        [tag, EXPERTS[e], FACTORS[f], *both(e, f)] for tag in ("T-1", "T-2") for e, f in PAIRS if f or tag == "T-2"
    ]
    result = ranked(rows)
    assert [(own.asset, own.index) for own in result.assets] == [("T-2", pytest.approx(36)), ("T-1", pytest.approx(34))]
    assert "cannot be compared" in result.notes[-1]


def test_the_index_is_never_shown_as_a_probability():
    summary = summarise_experts(ranked(long_rows()))
    assert "ordinal" in summary.notes[0]
    assert "not a probability" in summary.notes[0]
    assert "%" not in str(summary)


def test_a_misspelt_name_is_pointed_out_and_letter_case_is_not_a_new_name():
    rows = long_rows()
    rows[1][1] = "Corosion"
    rows[2][1] = "OIL  LEAK."
    result = ranked(rows)
    assert len(result.factors) == 5
    assert any("'Corosion' and 'Corrosion' count as two" in note for note in result.notes)


@pytest.mark.parametrize(
    ("cell", "value", "options", "words"),
    [
        ((2, 2), "high", {}, "line 3: 'high' under 'Likelihood' is not a number"),
        ((2, 2), -1, {}, "line 3: the score -1"),
        ((2, 2), 44, {}, "line 3: the score 44 is far above"),
        ((2, 2), 6, {"scale": 5}, "line 3: the score 6 is not between 0 and 5"),
        ((2, 1), "Corrosion", {}, "line 3: .* already has another value"),
        ((1, 0), "", {}, "line 2: .* names no expert"),
        ((2, 4), -2, {}, "line 3: a priority"),
        ((2, 2), 3, {"values": "ranks"}, "cannot be multiplied"),
    ],
)
def test_a_bad_cell_is_named(cell, value, options, words):
    rows = long_rows()
    rows[cell[0]][cell[1]] = value
    with pytest.raises(InputError, match=words):
        ranked(rows, **options)


def test_a_missing_priority_and_a_misspelt_header_are_not_passed_over():
    rows = wide_rows(named("{}: {}"))
    rows[2][1] = ""
    with pytest.raises(InputError, match="line 3: 'Oil leak' has no priority"):
        ranked(rows)
    rows[0][3] = "Олена: importnce"
    with pytest.raises(InputError, match="'Олена' gives no factor both"):
        ranked(rows)
    assert ranked(long_rows(), scale=5).index == pytest.approx(84)  # the top of the scale is a score
