"""The usual English and Japanese headings of the fields that several kinds share."""

from spanlife.readers.header import Field

RATING_HEADINGS = (
    "(overall)?(condition|inspection)?(rating|state)s?|(overall)?condition(index|score|grade)?|grade|bci"
    "|(健全性の?)?(判定|診断|対策)(区分|結果)?|健全[度性](区分|ランク)?|損傷(度|程度|ランク)|評価|評点|レーティング"
)
COUNT_HEADINGS = "counts|numberof(members|elements|bridges|pairs)|件数|個数|部材数|度数|数量"

# A bare "state" is as likely to be a place.
RATING = Field("rating", f"(?!states?$)({RATING_HEADINGS})")
ASSET_ID = Field(
    "asset_id",
    "(asset|bridge|structure|facility)(id|no|num|number|code|ref|reference)|(橋梁|施設|構造物)(id|番号|コード|no)|管理番号|作業用番号",
    "id|idsite(n|no|ndeg|number)",
    "(asset|bridge|structure|facility)(name)?|(橋梁|施設|構造物)名称?|橋名",
)
COMPONENT = Field("component", "(component|element|member|part)(name|type)?|部材(名|種別|区分)?|部位")
COUNT = Field("count", COUNT_HEADINGS)
AGE_YEARS = Field(
    "age_years",
    "age(in)?(years?|yrs?|y)?|(経過|供用)年数?年?|(橋齢|経年|材齢)年?",
    "age(in)?(months?|mths|mos?)|(経過|供用)月数|月齢",
)
