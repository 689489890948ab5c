import attrs

from agewise.data import Table
from agewise.figures import ResultTable
from agewise.study import Fitted, LifeFindings, LifeTableAssessment, setting


@attrs.frozen(kw_only=True)
class LifeTest(LifeTableAssessment):
    """Life in use, from the times at which units failed or were still working.

    Fits a life distribution and an acceleration model together by maximum likelihood. The units may have been at
    one stress or several, held constant or following a `profile`.

    The data have a `time` column, with `status` if some units survived; or `start` and `end` for failures found
    at inspections. `count`, `entry` (the age at which a unit came under watch) and the stresses are optional.

    To fit an acceleration model you need failures at two levels or more; a third lets it be tested. With no
    failures, give the shape and the acceleration, and the answer is a lower bound.

    With `modes`, each mode of failure is fitted with the others' failures as survivors, and the answer is that of
    the modes in series. That takes them as independent. With `groups`, each supplier, batch or design has a life of
    its own, and they share the shape and the acceleration. The answer is then the shortest-lived group's.
    """

    name = "life-test"
    asks = "What life do these failures show?"
    main_settings = ("data", "distribution", "acceleration", "use", "test", "reliability_at")
    data: Table = setting(holds="lives", help="The life data.")

    def compute(self) -> LifeFindings:
        return self.assess_table(self.data)

    def tables(self, findings: LifeFindings) -> list[ResultTable]:
        return self.life_tables(findings)

    def fitted(self) -> Fitted:
        return self.fitted_to_table(self.data)
