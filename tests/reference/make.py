"""Runs gretl and urca on every case: `python tests/reference/make.py`.

It needs Debian's `gretl` and `r-cran-urca`. The tests read only the JSON that it writes.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from cases import CASES, data, key

HERE = Path(__file__).parent
URCA_MODELS = {1: "const", 2: "none", 3: "trend"}


def output(*command):
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True
    ).stdout


def matrices(text):
    """Each is printed as `@@ name rows`, followed by its entries by row."""
    found = {}
    for block in text.split("@@")[1:]:
        name, rows, *words = block.split()
        entries = [float(word) for word in words if word[-3:-2] in ("+", "-") and "e" in word]
        found[name] = np.reshape(entries, (int(rows), -1)).tolist()
    return found


def main():
    gretl = {"version": output("gretlcli", "--version").splitlines()[0]}
    urca = {"version": "urca " + output("Rscript", "-e", "cat(format(packageVersion('urca')))")}
    with tempfile.TemporaryDirectory() as folder:
        table, script = Path(folder, "data.csv"), Path(folder, "run.inp")
        for case in CASES:
            name, model, k, extras, rank = case
            series, exog = data(name)
            series.join(exog).to_csv(table, index=False)
            script.write_text(
                f"set verbose off\nopen {table} --quiet\nsetobs 4 {series.index[0].year}:1\n"
                f"list Y = {' '.join(series)}\nlist X = {' '.join(exog)}\n"
                f"MODEL = {model}\nK = {k}\nRANK = {rank}\nEXTRAS = {int(extras)}\n"
                + (HERE / "johansen.inp").read_text()
            )
            gretl[key(case)] = matrices(output("gretlcli", "-b", script))
            if model in URCA_MODELS and k > 1:
                settings = (series.shape[1], URCA_MODELS[model], k, rank, int(extras))
                urca[key(case)] = matrices(output("Rscript", HERE / "johansen.R", table, *settings))
    for name, results in (("gretl", gretl), ("urca", urca)):
        lines = ",\n".join(
            f"{json.dumps(case)}: {json.dumps(found)}" for case, found in results.items()
        )
        (HERE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
