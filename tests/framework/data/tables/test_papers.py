"""The source papers' tables, typed under their own headers, give the results of the same numbers laid out plainly."""

import pytest

from support import analyse, codes

# Tang et al., Table 1: the weak parts of a microwave product. Its cell for the distribution is merged.
TANG = [("点频源", 1, 219.83, 1.6, 0.49), ("变频模块", 4, 55.96, 2.1, 0.415), ("电缆网", 1, 108.59, 6.69, 0.558)]
TANG.append(("其他部组件", 1, 65.22, 2.94, 0.415))
SYSTEM = {"use": {"temperature": "25 degC"}, "test": [{"temperature": "95 degC"}], "time_unit": "a"}


def parts(header, form):
    rows = [form.format(number, *part, "威布尔分布" if number == 2 else "") for number, part in enumerate(TANG, 1)]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        parts("序号\t名称\t数量\t寿命分布\t分布参数\t激活能/eV", "{0}\t{1}\t{2}\t{6}\tη={3} a; m={4}\t{5}"),
        parts("No.,Part,Qty,Distribution,Scale η (years),Shape β,σ,Ea (eV)", "{0},{1},{2},Weibull,{3},{4},/,{5}"),
        parts("name;quantity;distribution;scale (a);shape;sigma;Ea/eV", "{1};{2};weibull;{3};{4};-;{5}").replace(
            ".", ","
        ),
    ],
    ids=["as printed", "in English", "decimal commas"],
)
def test_tangs_parts(saved, text):
    listed = [
        {
            "name": name,
            "quantity": quantity,
            "distribution": {"model": "weibull", "scale": f"{scale} a", "shape": shape},
            "acceleration": {"model": "arrhenius", "activation_energy": energy},
        }
        for name, quantity, scale, shape, energy in TANG
    ]
    assert analyse("system", components=saved(text), **SYSTEM) == analyse("system", components=listed, **SYSTEM)


def test_a_column_of_remarks_among_parts_is_named(saved):
    text = parts("名称,寿命分布,特征寿命/a,形状参数,激活能/eV,供应商", "{1},威布尔分布,{3},{4},{5},甲")
    assert "unused-column" in codes(analyse("system", components=saved(text), **SYSTEM))


def test_wang_and_yaos_readings_under_three_rows_of_headers(saved):
    rows = [
        [4.07, 4.08, 4.09, 4.05, 4.06, 4.08],
        [4.1, 4.11, 4.12, 4.11, 4.1, 4.13],
        [4.15, 4.17, 4.18, 4.14, 4.16, 4.18],
    ]
    kelvins = [333, 348, 363] * 2
    lines = [
        "观测序数,试验应力及参数测量值,,,,,",
        ",试验件01#,,,试验件02#,,",
        "".join(f",T={each} K" for each in kelvins),
    ]
    lines += [",".join(map(str, [number, *row])) for number, row in enumerate(rows, 1)]
    plain = [(unit, time, kelvins[unit], value) for time, row in enumerate(rows, 1) for unit, value in enumerate(row)]
    columns = dict(zip(["unit", "time", "temperature (K)", "value"], zip(*plain, strict=True), strict=True))
    settings = {"acceleration": "arrhenius", "use": {"temperature": "25 degC"}}
    printed, clean = (
        analyse("degradation-rate", data=data, **settings) for data in (saved("\n".join(lines)), {"values": columns})
    )
    assert printed.acceleration["activation_energy"].value == pytest.approx(
        clean.acceleration["activation_energy"].value
    )
