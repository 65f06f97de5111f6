"""What a fleet's files came to, for comparing one form with another."""

FATAL = ("error", "bad row")

CLEAN = {
    "units": "unit_id,plant,cooling,area_m2,commissioned,retired\n"
    "A,Fell,air,310,1988,\nB,Fell,hydrogen,250,1994,\nC,Holm,air,420,1975,2021-12-31\nD,Holm,air,180,2001,\n",
    "hours": "unit_id,year,hours\nA,2020,6000\nA,2021,7200\nB,2020,4800\nB,2021,3600\n"
    "C,2020,2400\nC,2021,1200\nD,2020,8400\nD,2021,6600\n",
    "failures": "unit_id,date,cause\nA,2020-04-21,insulation\nC,2021-02-17,external\nD,2021-09-30,test\n",
}


def content_of(db):
    queries = (
        "SELECT unit_id, plant, cooling, area_m2, commissioned, retired FROM units",
        "SELECT unit_id, year, round(sum(hours), 6) FROM hours GROUP BY unit_id, year",
        "SELECT unit_id, date, cause FROM failures",
    )
    return [db.execute(f"FROM ({query}) ORDER BY ALL").fetchall() for query in queries]


def said(issues, *severities):
    """The issues of these severities, as one text."""
    return "\n".join(
        "{kind}: {file}, {sheet}, row {row_number}, {column_name}, {value}: {message} {remedy}".format(**issue)
        for issue in issues
        if issue["severity"] in severities
    )
