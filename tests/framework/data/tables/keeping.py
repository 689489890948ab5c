"""Known data, written the way that people keep them: in a random layout, vocabulary and language, with clutter.

Each writer takes a random generator and returns the rows of a table, the options that a study would have to give,
and the clean data in the form that `understood` gives. All of the data are simulated.
"""

import csv
import datetime
import io
import math
import statistics

import numpy as np

from agewise.data import LifeData, Quantity, Readings, Record
from agewise.study import read_table

USE = {"temperature": Quantity(25, "degC")}
WORDS = {
    "life": [
        "Time (h)",
        "Hours",
        "TTF [hrs]",
        "Test hours",
        "Operating time/h",
        "life_h",
        "试验时间/h",
        "寿命（小时）",
    ],
    "age": [
        "Time (h)",
        "Hours",
        "Elapsed (hrs)",
        "Ageing time [h]",
        "Read point (h)",
        "贮存时间/h",
        "老化时间（小时）",
    ],
    "heat": ["Temperature (°C)", "Temp. [C]", "Oven temp (degC)", "T/°C", "Stress (°C)", "温度/℃", "试验温度（℃）"],
    "air": ["Temperature (°C)", "Air temp. [°C]", "Temp, °C", "Temperatur (°C)", "Tair (C)", "气温/℃", "环境温度(℃)"],
    "name": ["Unit", "S/N", "Serial No.", "Sample ID", "Cell_id", "Specimen", "DUT", "样品编号", "试验件编号", "产品"],
    "status": ["Status", "Result", "Outcome", "State", "What happened", "状态", "试验结果"],
    "tested": ["Tested", "Sample Size", "Quantity", "Units tested", "SS", "Qty", "样本量", "试验数量"],
    "failures": ["Failures", "No. failed", "Number of Failures", "Rejects", "# Fails", "失效数", "故障数量"],
    "reading": ["Value", "Drift (%)", "Resistance (ohm)", "Sensitivity", "Reading", "测量值", "工作灵敏度"],
    "row": ["No.", "#", "Row", "Index", "序号", ""],
    "mean": ["Mean", "Average", "Avg.", "平均值", "均值"],
    "deviation": ["Std dev", "Std. Dev.", "SD", "Standard deviation", "标准差"],
    "stamp": ["Timestamp", "Date/Time", "Time", "Datum", "When", "日期时间", "时间"],
}
STATUSES = [("failed", "censored"), ("Fail", "Pass"), ("F", "S"), ("失效", "无失效"), ("broken", "still running")]
DATES = [
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%b %d %Y %I:%M %p",
    "%Y%m%d%H",
    "%Y年%m月%d日 %H:%M",
    "%A %d %B %Y %H:%M",
]


def word(random, meaning):
    chosen = random.choice(WORDS[meaning])
    return chosen.upper() if chosen.isalpha() and random.random() < 0.2 else chosen


def table_of(columns):
    height = max(map(len, columns.values()))
    return [list(columns), *zip(*([*cells, *[""] * (height - len(cells))] for cells in columns.values()), strict=True)]


def cluttered(random, columns, first=()):
    """The columns in any order after those that come `first`, perhaps with row numbers and remarks."""
    height = max(map(len, columns.values()))
    if random.random() < 0.3:
        columns[random.choice(["Operator", "Remarks", "备注"])] = random.choices(["Li", "Wu", "see log"], k=height)
    order = [*first, *random.sample([key for key in columns if key not in first], len(columns) - len(first))]
    numbers = {word(random, "row"): range(1, height + 1)} if random.random() < 0.4 else {}
    return table_of(numbers | {key: columns[key] for key in order})


def lives(random):
    levels = [85, 105, 125][: random.randint(2, 3)]
    units = [(level, round(random.uniform(50, 900), 1), random.random() < 0.7) for level in levels for _ in range(6)]
    clean = [(level, time, time if failed else math.inf, 1) for level, time, failed in units]
    heats, times, flags = zip(*units, strict=True)
    marked = [time if failed else f"{time}+" for _, time, failed in units]
    layout = random.choice(["status", "flag", "marked", "ovens", "spans", "counts", "sideways"])
    columns = {word(random, "heat"): heats}
    if layout == "ovens":
        form = random.choice(["{} °C", "{}C", "T = {} ℃", "Oven at {} degC"])
        ovens = {form.format(level): marked[6 * place : 6 * place + 6] for place, level in enumerate(levels)}
        return cluttered(random, ovens), {"units": {"time": "h"}}, clean
    if layout == "counts":
        tested = random.sample(range(20, 90), len(units))
        failures = [random.randint(0, 4) for _ in units]
        rows = list(zip(heats, times, tested, failures, strict=True))
        clean = [(heat, 0, time, failed) for heat, time, _, failed in rows if failed]
        clean += [(heat, time, math.inf, size - failed) for heat, time, size, failed in rows]
        columns |= {word(random, "life"): times, word(random, "tested"): tested, word(random, "failures"): failures}
        return cluttered(random, columns), {}, clean
    words = random.choice(STATUSES)
    if layout == "spans":
        columns |= {"Start (h)": times, "End (h)": times}
    else:
        columns[word(random, "life")] = marked if layout == "marked" else times
    if layout == "flag":
        header, meaning = random.choice([("Failed?", True), ("是否失效", True), ("Censored", False), ("Runout", False)])
        columns[header] = [int(failed == meaning) for failed in flags]
    elif layout != "marked":
        columns[word(random, "status")] = [words[not failed] for failed in flags]
    name = word(random, "name")
    columns[name] = [f"U{number}" for number in range(len(units))]
    if layout == "sideways":
        return list(zip(*table_of(columns), strict=True)), {}, clean
    rows = cluttered(random, columns, [name])
    for label, statistic in (("mean", statistics.mean), ("deviation", statistics.stdev))[: random.randint(0, 2)]:
        cells = [round(statistic(times), 2) if columns.get(key) in (times, marked) else "" for key in rows[0]]
        rows.append([word(random, label), *cells[1:]])
    return rows, {}, clean


def readings(random):
    times, heats = [0, 250, 500, 1000, 2000], [85, 85, 105, 105]
    paths = [
        [round(10 + time * random.uniform(1, 1.3) * heat / 1e5 + random.random(), 2) for time in times]
        for heat in heats
    ]
    clean = [(heat, *zip(times, path, strict=True)) for heat, path in zip(heats, paths, strict=True)]
    names = random.choice([["A", "B", "C", "D"], [1, 2, 3, 4], ["SN 11", "SN 12", "SN 17", "SN 20"]])
    layout = random.choice(["long", "afresh", "across", "levels", "two header rows", "wide"])
    if layout in ("long", "afresh"):
        names = names[:2] * 2 if layout == "afresh" else names
        rows = [
            (name, heat, *each)
            for name, heat, path in zip(names, heats, paths, strict=True)
            for each in zip(times, path, strict=True)
        ]
        rows.sort(key=lambda row: row[2] * (names[0] == "A"))
        headers = [word(random, meaning) for meaning in ("name", "heat", "age", "reading")]
        return cluttered(random, dict(zip(headers, zip(*rows, strict=True), strict=True))), {}, clean
    if layout == "across":
        form = random.choice(["{} h", "{}hrs", "{}小时", "R at {} h", "t = {} h"])
        columns = {word(random, "name"): names, word(random, "heat"): heats}
        columns |= {form.format(time): cells for time, cells in zip(times, zip(*paths, strict=True), strict=True)}
        rows = table_of(columns)
        rows.append([word(random, "mean"), "", *(round(statistics.mean(each), 3) for each in zip(*paths, strict=True))])
        return rows[: random.choice([-1, None])], {}, clean
    age = word(random, "age")
    if layout == "two header rows":
        return [["", "85 °C", "", "105 °C", ""], [age, *names], *zip(times, *paths, strict=True)], {}, clean
    if layout == "levels":
        columns = {f"{name} ({heat} °C)": path for name, heat, path in zip(names, heats, paths, strict=True)}
    else:
        columns = {word(random, "heat"): [85] * len(times), **dict(zip(map(str, names), paths, strict=True))}
        clean = [(85, *each[1:]) for each in clean]
    for label, statistic in (("mean", statistics.mean), ("deviation", statistics.stdev)):
        if random.random() < 0.5:
            header = random.choice([word(random, label), f"x̄ {label[::-1]}"])
            columns[header] = [round(statistic(each), 3) for each in zip(*paths, strict=True)]
    if random.random() < 0.3:
        columns[random.choice(["Limit", "USL", "阈值", "Not above"])] = [15] * len(times)
    return cluttered(random, {age: times, **columns}, [age]), {}, clean


def record(random):
    moments = [datetime.datetime(2024, 7, 13) + datetime.timedelta(hours=hour) for hour in range(40)]
    celsius = [round(random.gauss(25, 1)) for _ in moments]
    clean = [(each, 1) for each in celsius]
    layout = random.choice(
        ["stamps", "parts", "date and clock", "serial", "no header", "durations", "list", "extremes"]
    )
    air = word(random, "air")
    columns = {air: celsius}
    if layout == "no header":
        return (
            list(zip((f"{each:%Y-%m-%d %H:%M}" for each in moments), celsius, strict=True)),
            {"units": {"temperature": "degC"}},
            clean,
        )
    if layout == "durations":
        hours = random.choices(range(1, 99), k=len(celsius))
        columns[random.choice(["Duration (h)", "Hours", "持续时间/h"])] = hours
        clean = list(zip(celsius, hours, strict=True))
    elif layout == "extremes":
        low, high = random.choice(
            [("Tmin (°C)", "Tmax (°C)"), ("最低气温/℃", "最高气温/℃"), ("Low temp (C)", "High temp (C)")]
        )
        days = [f"{moments[0] + datetime.timedelta(day):%Y-%m-%d}" for day in range(len(celsius))]
        columns = {"Date": days, low: celsius, high: [each + 9 for each in celsius]}
        clean = [(each + rise, 12) for each in celsius for rise in (0, 9)]
    elif layout == "parts":
        headers = random.choice([["年", "月", "日", "时"], ["Year", "Month", "Day", "Hour"], ["YR", "MO", "DY", "HH"]])
        columns |= dict(zip(headers, zip(*(each.timetuple()[:4] for each in moments), strict=True), strict=True))
    elif layout == "date and clock":
        date, clock = random.choice([("Date", "Time"), ("日期", "时间"), ("Datum", "Uhrzeit")])
        columns |= {date: [f"{each:%d/%m/%Y}" for each in moments], clock: [f"{each:%H:%M}" for each in moments]}
    elif layout == "serial":
        columns["Date"] = [(each - datetime.datetime(1899, 12, 30)) / datetime.timedelta(1) for each in moments]
    elif layout == "stamps":
        form = random.choice(DATES)
        columns[word(random, "stamp")] = [each.strftime(form) for each in moments]
        if random.random() < 0.5:
            celsius[20] = random.choice([-999, -888.88, 9999.9, "ERR", "---"])
            del clean[20]
    return cluttered(random, columns), {}, clean


def as_text(random, rows):
    """With any separator and decimal mark, and perhaps a title and a legend."""
    separator, decimal = random.choice([",.", ";,", "\t."])
    rows = [
        [
            str(cell).replace(".", decimal) if isinstance(cell, float) or str(cell).endswith("+") else cell
            for cell in row
        ]
        for row in rows
    ]
    if random.random() < 0.3 and len(rows[0]) > 1:
        rows = [[random.choice(["Oven test, lot 7", "表1 试验数据"])], *[[]] * random.randint(0, 1), *rows]
    if random.random() < 0.3:
        rows += [
            [],
            [random.choice(["Note: checked against the log book", "注：数据来自试验记录", "* measured twice"])],
        ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def understood(writer, data):
    """What is read from a `data` setting, free of names and of order."""
    table = read_table(data)
    if writer is record:
        read = Record.from_table(table, ["temperature"])
        return tidy(zip(read.stresses["temperature"].value, read.hours, strict=True))
    read = (LifeData if writer is lives else Readings).from_table(table, use=USE, time_unit="h")
    heats = read.history.at(read.history.level_of_row)["temperature"].value
    if writer is lives:
        return tidy(zip(heats, read.start, read.end, read.count, strict=True))
    pairs = np.split(np.column_stack([read.time, read.value]), read.units.first[1:])
    return tidy((heats[first], *each) for first, each in zip(read.units.first, pairs, strict=True))


def tidy(rows):
    return sorted(np.round(np.hstack(row), 6).tolist() for row in rows)
