import pytest

DRAWING = r"""
t = 0:0.5:5; figure('Name', 'Responses/1');
subplot(2, 2, 1); h = plot(t, exp(-t), 'b-', t, sin(t), 'r--o', 'LineWidth', 2); hold on; hline(0); grid on
h(1).LineWidth = 3; title('\pi_t'); legend('a', 'b', 'Location', 'NorthEast'); axis tight
ax = gca; ax.YLabel.String = '$\broken{';
subplot(222); bar([1 2; 3 -1], 'stacked'); set(gca, 'XTick', 1:2, 'XTickLabel', {'x', 'y'}, 'Sparkle', 1, 'Sparkle', 2);
subplot(2, 2, 3:4); fill([0 1 1], [0 0 1], [0.8 0.8 0.8]); hold on; stairs(1:3); text(1, 1, 'note'); ylim([0 4])
figure; surf(eye(3)); print('-dpdf', '../elsewhere/surface');
figure; plot(1:3); close
"""


@pytest.fixture
def graphs(matlab):
    matlab.host.graphs = matlab.folder / "graphs"
    return matlab.host.graphs


def test_figures_are_saved_in_the_graphs_folder(matlab, graphs):
    matlab.run(DRAWING)
    saved = matlab.machine.finish()
    assert saved == [graphs / "surface.pdf", graphs / "figure_1_Responses_1.png"]
    assert [path.read_bytes()[:4] for path in saved] == [b"%PDF", b"\x89PNG"]
    assert [one.message for one in matlab.warnings] == [
        "the property 'sparkle' is not supported and is left out of the figure"
    ]


def test_without_graphs_nothing_is_drawn_or_said(matlab):
    matlab.run(DRAWING)
    assert matlab.value("[get(h(1), 'LineWidth'), h(2).LineWidth]").tolist() == [[3, 2]]
    assert matlab.machine.finish() == matlab.warnings == list(matlab.folder.iterdir()) == []


def test_a_plot_replaces_the_last_unless_held(matlab):
    matlab.run("plot(1:2); plot(ones(3, 2)); a = numel(get(gca, 'Children')); hold on; plot(5:9); b = xlim;")
    assert (matlab.variables["a"], matlab.variables["b"].tolist()) == (2, [[1, 5]])


@pytest.fixture
def drawn(matlab, graphs, monkeypatch):
    """Runs code, and gives the Matplotlib figure that is saved."""
    from matplotlib.figure import Figure

    def run(code):
        canvases = []
        monkeypatch.setattr(Figure, "savefig", lambda canvas, *_, **__: canvases.append(canvas))
        matlab.run(code)
        matlab.machine.finish()
        assert not matlab.warnings
        return canvases[0]

    return run


def test_panels_span_rows_and_share_a_legend(drawn):
    canvas = drawn("""set(0, 'DefaultLineLineWidth', 3);
        subplot(2, 2, [1 3]); a = plot(1:3); subplot(2, 2, 2); subplot(2, 4, 8); b = plot(1:2, 'r--');
        key = legend([a b], {'first', '_second'}, 'Interpreter', 'none');
        key.Position = [0.4 0 0.2 0.04]; key.Position(1) = 0.3;""")
    spans = [(axes.get_subplotspec().rowspan, axes.get_subplotspec().colspan) for axes in canvas.axes]
    assert spans == [(range(2), range(2)), (range(1), range(2, 4)), (range(1, 2), range(3, 4))]
    assert [text.get_text().strip("\u200b") for text in canvas.legends[0].get_texts()] == ["first", "_second"]
    assert canvas.axes[0].lines[0].get_linewidth() == 3


def test_a_shade_from_ylim_fills_the_axes(drawn):
    canvas = drawn("plot([-6.2 1.1]); ends = ylim; patch([1 1.5 1.5 1], ends([1 1 2 2]), 'k'); xlim([0 inf]);")
    heights = canvas.axes[0].patches[0].get_xy()[:, 1]
    assert canvas.axes[0].get_ylim() == (heights.min(), heights.max())
    assert canvas.axes[0].get_xlim() == (0, 2)


def test_each_side_keeps_its_own_scale_and_label(drawn):
    left, right = drawn("""yyaxis left; plot(1:2); ylabel a; yyaxis right; plot([10 30]); ylabel b; ylim([0 50]);
        set(findall(gcf, 'Type', 'line'), 'LineStyle', ':');""").axes
    assert (left.get_ylim(), right.get_ylim()) == ((1, 2), (0, 50))
    assert (left.get_ylabel(), right.get_ylabel(), left.lines[0].get_linestyle()) == ("a", "b", ":")


@pytest.mark.parametrize(
    ("given", "interpreter", "shown"),
    [
        (r"\bf\Deltay in \% of y\_ss", "tex", "Δy in % of y_ss"),
        (r"\textbf{Rate} $\hat r_t \le 2$", "latex", r"Rate $\hat{r}_t \leq 2$"),
        ("y_gap costs $1", "none", r"y_gap costs \$1"),
        (r"$\nonsense{x}$", "latex", "nonsensex"),
    ],
)
def test_labels_need_no_tex(given, interpreter, shown):
    from dynpy.matlab.graphics.typesetting import typeset

    assert typeset(given, interpreter) == shown


def test_a_plot_that_fails_does_not_stop_the_run(matlab, graphs):
    assert matlab.run("h = plot(1:2, 1:3); set(h, 'Color', 'r'); after = 1;")["after"] == 1
    assert ["same length" in one.message for one in matlab.warnings] == [True]
