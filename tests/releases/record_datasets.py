"""Made 0.1.0-datasets.sqlite.gz, whose generated tables fill several parts. Run it in a checkout of 0.1.0.

PYTHONPATH=. python record_datasets.py FILE
"""

import gzip
import sys
import tempfile
from pathlib import Path

from tests.deployment import Deployment, ok
from tests.service.requests import COUNTS, MORE_COUNTS, fit_request

PARTS = ("deck", "girder", "pier")
"""With three rows to a bridge, a part of 20,000 rows ends in the middle of one."""
STOCK = "asset_id,component,date,rating,state\n" + "".join(
    f"b{n:04},{part},2020-05-01,{5 + n % 4},{'AB'[n % 2]}\n" for n in range(7000) for part in PARTS
)
LATER = "asset_id,component,date,rating\nb6666,pier,2022-05-01,4\nunrated,deck,2022-05-01,\n"
PAIRS = "from_rating,to_rating,interval_years\n" + "7,6,2\n7,7,2\n" * 10_500

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder)) as service:
        service.start()
        for name, kind, first, second in (
            ("stock", "inspections", STOCK, LATER),
            ("pairs", "inspections", PAIRS, "from_rating,to_rating,interval_years\n6,5,1\n"),
            ("gone", "counts", COUNTS, MORE_COUNTS),
        ):
            service.upload(name, first, kind)
            ok(service.http.post(f"/v1/datasets/{name}/rows", content=second))
        service.result(service.submit("deterioration-fit", fit_request("gone")))
        ok(service.http.delete("/v1/datasets/gone"))
        service.command("backup", backup := Path(folder) / "backup.db")
        Path(sys.argv[1]).write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
