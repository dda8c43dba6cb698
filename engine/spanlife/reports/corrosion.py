"""What the reports on corroding members say alike."""

from spanlife.reports.blocks import TOP_ROWS, Column, Fact, Table
from spanlife.reports.formats import given, number, percent
from spanlife.reports.language import Language
from spanlife.reports.readings import reading_facts
from spanlife.reports.source import FinishedJob, Json


def member_facts(job: FinishedJob, say: Language) -> list[Fact]:
    members, groups = say.count(job.size("members"), "member", "部材"), len(job.result["groups"])
    return [
        (
            say("Members", "対象部材"),
            say(f"{members} in {say.count(groups, 'group', '')}", f"{members}（{groups}グループ）"),
        ),
        (say("Horizon", "評価期間"), say.years(job.request["horizon_years"])),
        *reading_facts(job, say),
    ]


def group_table(job: FinishedJob, say: Language) -> Table:
    groups = list(job.result["groups"].items())
    rest = len(groups[TOP_ROWS:])
    return Table(
        say("How each group corrodes", "グループ別の腐食モデル"),
        [
            Column("group", say("Group", "グループ")),
            Column("paths", say("Corrosion paths (mm; t in years)", "腐食パス（mm、tは年）")),
            Column("model", say("Model of the visual ratings", "目視点検の劣化モデル")),
            Column("life", say("Mean visual life (years)", "目視の期待寿命（年）"), number),
            Column("visual_limit", say("Loss at that life", "その時点の板厚減少率"), percent),
            Column("calibration", say("Calibration", "補正方法"), say.terms("calibrations")),
            Column("site_factor", say("Scaled to the site by", "環境による補正係数"), number),
            Column("reading_sd", say("Error of a reading (mm)", "測定誤差（mm）"), given),
            Column("noise", say("Noise (mm)", "誤差の標準偏差（mm）"), given),
        ],
        [_group_row(name, group, job.request["groups"][name], say) for name, group in groups[:TOP_ROWS]],
        note=say(f"{rest} more are in the result's “groups”.", f"残り{rest}件は結果の「groups」を参照。")
        if rest
        else "",
    )


def _group_row(name: str, group: Json, asked: Json, say: Language) -> Json:
    model = group["deterioration"]
    paths = [
        f"{number(path['rate_mm_per_year'])}·t" + ("" if path["exponent"] == 1 else f"^{given(path['exponent'])}")
        for path in group["paths"]
    ]
    return {
        "group": name,
        "paths": say.listed(paths),
        "model": say.term("methods", model["method"]) if model else "α = " + say.listed(map(number, asked["alpha"])),
        "life": model and model["expected_life_years"],
        "visual_limit": model and asked["visual_limit_fraction"],
        "calibration": group["calibration"],
        "site_factor": group.get("site_factor"),
        "reading_sd": asked.get("reading_sd_mm"),
        "noise": asked["noise_sd_mm"] or None,
    }
