"""Running a campaign from the command line."""

from polarlab.cli import INTERRUPTED, fail, note
from polarlab.cli.measuring import Measuring
from polarlab.design.origin import baseline_remark
from polarlab.errors import OutOfReachError, RunError
from polarlab.simulation.campaign import Campaign, Result


def run_campaign(campaign: Campaign, measuring: Measuring) -> tuple[list[Result], int]:
    """Run the campaign, and return its results and the exit status.

    After Ctrl-C or a failure, the results are those that were finished by then.
    """
    total = sum(len(series.payloads()) for series in campaign.series)
    results: list[Result] = []
    remarks = (baseline_remark(each.source, each.payloads(), each.crc) for each in campaign.series)
    for remark in dict.fromkeys(filter(None, remarks)):
        note(remark)

    def keep(so_far: list[Result], _: float) -> None:
        results[:] = so_far

    try:
        with measuring.runner() as runner:
            results[:] = campaign.run(runner, keep)
        rows = [row for result in results for row in result.rows()]
        if doubtful := sum(row.get("converged") is False for row in rows):
            note(f"{doubtful} of the results have not converged; `doubt` in JSON or CSV says why")
        return results, 0
    except KeyboardInterrupt:
        resume = "" if measuring.no_store else "; the same command resumes"
        note(f"interrupted after {len(results)} of {total} codes{resume}")
        return results, INTERRUPTED
    except RunError as error:
        if not results:
            raise
        if isinstance(error, OutOfReachError):
            note(f"left out {total - len(results)} of {total} codes, and measured the others")
        else:
            note(f"stopped after {len(results)} of {total} codes")
        return results, fail(str(error), 1)
