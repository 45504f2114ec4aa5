import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import leadersel as ls
from leadersel.plot.layout import stress_layout

GRAPHS = {
    "lone node": nx.empty_graph(1),
    "no links": nx.empty_graph(3),
    "pair": nx.path_graph(2),
    "ring": nx.cycle_graph(9),
    "long path": nx.path_graph(60),
    "star": nx.star_graph(30),
    "tree": nx.balanced_tree(2, 4),
    "grid": nx.grid_2d_graph(5, 6),
    "complete": nx.complete_graph(6),
    "components": nx.disjoint_union(nx.cycle_graph(5), nx.star_graph(4)),
}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def drawn(ax, label):
    return next(part for part in (*ax.lines, *ax.collections) if part.get_label() == label)


@pytest.mark.parametrize("name", GRAPHS)
def test_network_gives_every_node_its_own_spot(name, ax):
    net = ls.Network.from_networkx(GRAPHS[name])
    leaders = [min(part) for part in nx.connected_components(GRAPHS[name])]
    assert ls.plot.network(net, leaders, ax=ax) is ax
    spots = np.vstack([dots.get_offsets() for dots in ax.collections[1:]])
    assert len(spots) == len(net)
    assert (pdist(spots) > 0.2).all()


def test_network_marks_leaders_and_colours_followers_by_variance(ax):
    net = ls.Network.path([1, 3], labels=["a", "b", "c"])
    ls.plot.network(net, ["b"], positions={"c": (5, 0), "a": (0, 0), "b": (2, 1)}, ax=ax)
    _, followers, leaders = ax.collections
    assert leaders.get_offsets().tolist() == [[2, 1]]
    assert followers.get_offsets().tolist() == [[0, 0], [5, 0]]
    assert followers.get_array().tolist() == [0.5, 1.5]


def test_layout_of_a_large_grid_follows_its_geometry():
    grid = nx.grid_2d_graph(25, 30)
    points = stress_layout(len(grid), ls.Network.from_networkx(grid).edges)
    distances = pdist(np.column_stack([points.real, points.imag]))
    assert np.corrcoef(distances, pdist(list(grid)))[0, 1] > 0.98


def test_profile_follows_the_chain_rather_than_the_numbering(ax):
    net = ls.Network.from_edges([(0, 2), (2, 1)], [1, 3])
    assert ls.plot.profile(net, [0], leader_gain=1, ax=ax) is ax
    names = [text.get_text() for text in ax.get_xticklabels()]
    assert names[1] == "2"
    heights = dict(zip(names, ax.lines[0].get_ydata(), strict=True))
    assert heights == pytest.approx({"0": 0.5, "2": 1, "1": 2.5})


def test_a_million_nodes_draw_few_points_and_keep_the_peak(ax):
    variances = np.full(10**6, 1e-6)
    variances[[500_123, 500_124]] = 100
    net, leaders = ls.Network.path(variances), np.arange(0, 10**6, 10)
    ls.plot.profile(net, leaders, ax=ax)
    outline = drawn(ax, "local maximum").get_paths()[0].vertices
    assert len(outline) < 4000
    assert outline[:, 1].max() == pytest.approx(25)
    diagram = ls.plot.network(net, leaders, ax=Figure().add_subplot())
    assert sum(len(dots.get_offsets()) for dots in diagram.collections) < 60_000


def test_profile_of_evenly_spaced_leaders_is_flat(ax):
    ls.plot.profile(ls.Network.ring(np.ones(100_000)), range(0, 100_000, 100), ax=ax)
    assert drawn(ax, "local mean").get_ydata() == pytest.approx((100**2 - 1) / 12 / 100)


def test_profile_keeps_its_detail_away_from_bunched_leaders(ax):
    ls.plot.profile(ls.Network.path(np.ones(100_000)), range(200), ax=ax)
    places, heights = drawn(ax, "local mean").get_data()
    assert len(places) > 1000
    assert heights == pytest.approx(np.maximum(places - 199, 0) / 2)


def test_too_few_leaders_are_not_drawn_as_a_rate_of_zero(ax):
    curve = ls.tradeoff(ls.Network.path(np.ones(9)), 3, objective="rate", required=[0, 1])
    ls.plot.tradeoff(curve, ax=ax)
    assert np.isnan(drawn(ax, "optimal").get_ydata()).tolist() == [True, False, False]


def test_tradeoff_draws_both_curves_and_skips_infeasible_points(ax):
    net = ls.Network.path(np.ones(20))
    best, greedy = (ls.tradeoff(net, 5, required=[0, 1], method=m) for m in ("auto", "greedy"))
    assert ls.plot.tradeoff(best, greedy, ax=ax) is ax
    for curve, name in ((best, "optimal"), (greedy, "greedy")):
        np.testing.assert_array_equal(drawn(ax, name).get_ydata(), [np.nan, *curve.values[1:]])


def test_tradeoff_calls_no_unproved_curve_optimal(ax):
    ls.plot.tradeoff(ls.tradeoff(ls.Network.path(np.ones(20)), 4, method="greedy"), ax=ax)
    assert ax.get_legend_handles_labels()[1] == ["best found (greedy)", "gap to bound"]


def test_traces_show_the_simulated_deviations(ax):
    run = ls.simulate(ls.Network.path([1, 1]), [0], duration=100, step=1)
    assert ls.plot.traces(run, [2], until=50, ax=ax) is ax
    times, heights = ax.lines[0].get_data()
    assert times[-1] == 50
    assert heights - heights[0] == pytest.approx(run.traces[:51, 2])
    assert ax.get_yticklabels()[0].get_text() == "2\n±2"


@pytest.mark.parametrize("picture", ["network", "profile", "traces"])
def test_labels_stay_text(picture, ax):
    net = ls.Network.path([1, 1, 1], labels=["lead", r"$\oops{$", "<b>&\x1b[2J", "_x"])
    if picture == "traces":
        ls.plot.traces(ls.simulate(net, ["lead"], duration=200, step=5), ax=ax)
    else:
        getattr(ls.plot, picture)(net, ["lead"], ax=ax)
    svg = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg, format="svg")
    texts = set(ElementTree.fromstring(svg.getvalue()).itertext())
    assert {r"$\oops{$", r"<b>&\x1b[2J", "_x"} <= texts


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("picture", ["network", "profile"])
def test_a_character_that_the_usual_font_lacks_comes_from_another(picture, ax):
    net = ls.Network.path([1], labels=["lead", "\u210a"])  # in STIX, which matplotlib ships
    getattr(ls.plot, picture)(net, ["lead"], ax=ax)
    ax.figure.savefig(io.BytesIO(), format="png")
    assert len([*ax.texts, *ax.get_xticklabels()][1].get_fontfamily()) == 2


def test_without_axes_a_new_figure_is_made():
    plt.switch_backend("agg")
    first, second = (ls.plot.profile(ls.Network.ring([1, 2, 3]), [0]) for _ in range(2))
    assert first.figure is not second.figure is plt.gcf()
    plt.close("all")


def test_bad_input_is_named(ax):
    star = ls.Network.from_networkx(nx.star_graph(3))
    with pytest.raises(ValueError, match="path or ring"):
        ls.plot.profile(star, [0], ax=ax)
    with pytest.raises(ValueError, match="no entry for node 1"):
        ls.plot.network(star, [0], positions={0: (0, 0)}, ax=ax)
    with pytest.raises(ValueError, match="each of the 4 nodes"):
        ls.plot.network(star, [0], positions=np.zeros((3, 2)), ax=ax)
    with pytest.raises(TypeError, match="result of tradeoff"):
        ls.plot.tradeoff(star, ax=ax)
    with pytest.raises(TypeError, match="result of simulate"):
        ls.plot.traces(star, ax=ax)
