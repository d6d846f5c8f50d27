from scipy.io import loadmat

MODEL = """var y; varexo e; parameters a b idle; a = 0.5; b = 0.8; idle = 1;
model; y = a*b*y(-1) + e + 0*idle; end;
shocks; var e = 1; end;
varobs y; estimated_params; a, 0.5; b, 0.8; idle, 1; end;
identification;
"""


def test_the_stored_file_is_laid_out_as_dynares(write_model, command):
    path = write_model(MODEL)
    assert command(path, "nograph").status == 0
    stored = loadmat(path.with_suffix("") / "identification" / f"{path.stem}_identif.mat", simplify_cells=True)
    assert stored["ide_moments_point"]["indno"].tolist() == [[0, 0, 1], [1, 1, 0]]
    assert stored["store_options_ident"]["analytic_derivation"] == 1
