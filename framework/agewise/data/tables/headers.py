"""What a column's header says: its name and its unit, as people and other tools write them."""

import functools
import re
import unicodedata

from agewise.data.units import is_known, plain_name, unit

_ALIASES = {
    "time": "life lifetime age failure_time failuret time_to_failure ttf time_failed time_to_f_or_s state_end_time "
    "inspection_time elapsed elapsed_time test_time ageing_time aging_time "
    "时间 失效时间 故障时间 寿命 试验时间 测试时间 老化时间 贮存时间",
    "start": "start_time start_date lower left interval_start time_left 开始 开始时间 起始时间 开始日期 区间下限",
    "end": "end_time end_date failure_date removal_date 失效日期 "
    "upper right interval_end time_right 结束 结束时间 终止时间 结束日期 区间上限",
    "last_inspected": "last_inspection 上次检查时间",
    "entry": "entry_time truncation_time 进入时间",
    "status": "state censor censoring censor_code event state_f_or_s f_or_s f/s 状态 删失 失效状态",
    "failed": "failure is_failed 是否失效 是否故障",
    "censored": "suspended right_censored is_censored survived 是否删尾 是否删失 是否截尾",
    "count": "counts freq qty quantity number_in_state number_in_group number_of_units no_of_units "
    "number_of_devices #_in_state 数量 频数 个数 样本数 台数 件数 样品数量",
    "unit": "id unit_id serial serial_number s/n sn specimen sample sample_id batch "
    "样品编号 编号 样品 样本编号 产品编号",
    "timestamp": "date datetime date_time date/time time_stamp 日期 时间戳 日期时间",
    "month": "月份 月",
    "value": "reading measurement degradation response 测量值 退化量 读数 数值 测试值",
    "temperature": "temp test_temperature test_temp oven_temperature air_temperature 温度 气温 试验温度",
    "humidity": "rh relative_humidity 湿度 相对湿度",
    "voltage": "电压",
    "load": "载荷 负载",
    "pressure": "压力",
    "current": "电流",
    "current_density": "电流密度",
}
_LOOSE = str.maketrans("", "", "_.?")
_NAMES = {alias.translate(_LOOSE): name for name, aliases in _ALIASES.items() for alias in (name, *aliases.split())}
# The kind of unit that may follow a name with no brackets, as in `time_h` or `Temp C`.
_KINDS = dict.fromkeys(("time", "start", "end", "entry", "last_inspected"), "time")
_KINDS |= {"humidity": "percentage", "load": "force"} | {
    k: k for k in ("temperature", "voltage", "pressure", "current")
}
# A header that is nothing but a unit. `hour`, `day` and the like are left out: in a record they are parts of a date.
_BARE = dict.fromkeys(
    ("hours", "hrs", "days", "weeks", "months", "years", "minutes", "seconds", "cycles", "小时", "天数"), "time"
)
_BARE |= dict.fromkeys(
    ("degreesc", "degreesf", "degc", "degf", "°c", "°f", "celsius", "kelvin", "fahrenheit"), "temperature"
)
_BARE |= {"volts": "voltage", "kv": "voltage", "%rh": "humidity"}
_LETTER = re.compile(r"[tT]\s*[/(\[]\s*([^)\]]{1,12})[)\]]?")  # as journals have it: t/h, T/°C
_BRACKETED = re.compile(r"(.*?)[\s,]*[(\[【]\s*(.{0,40}?)\s*[)\]】]", re.DOTALL)


def canonical(name: str) -> str:
    """Our name for a column or a stress."""
    return _NAMES.get(plain_name(name).translate(_LOOSE), plain_name(name))


def is_familiar(header: str) -> bool:
    """Whether a header has a meaning that we know."""
    return len(header) < 80 and split_header(header)[0] in _ALIASES


@functools.lru_cache(maxsize=512)
def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in `time (h)`, `Time [h]`, `time/h`, `time_h` or `Hours`."""
    text = unicodedata.normalize("NFKC", header[:200].replace("º", "°").replace("˚", "°")).strip()
    if (found := _LETTER.fullmatch(text)) and unit(found[1]).kind in ("time", "temperature"):
        return unit(found[1]).kind, unit(found[1]).symbol
    if found := _BRACKETED.fullmatch(text):
        name, symbol = canonical(found[1]), unit(found[2]).symbol
        return "frequency" if name == "count" and unit(symbol).kind == "frequency" else name, symbol
    if plain_name(text).translate(_LOOSE) in _NAMES:
        return canonical(text), ""
    if (bare := re.sub(r"[\s_.]", "", text).lower().removesuffix("tofailure")) in _BARE:
        return _BARE[bare], unit(bare.replace("天数", "d")).symbol
    name, _, rest = text.partition("/")
    if rest and (is_known(rest) or canonical(name) in ("time", "value")) and len(name.strip()) > 1:
        return canonical(name), unit(rest).symbol
    for cut in range(len(text) - 1, 1, -1) if len(text) < 40 else ():
        name, rest = canonical(re.sub(r"(?i)[\s_,.-]+(in[\s_]+)?$", "", text[:cut])), text[cut:].replace("_", "")
        if unit(rest).kind == _KINDS.get(name) and (
            text[cut - 1] in " _,.-" or not text[cut].islower() or not name.isascii()
        ):
            return name, unit(rest).symbol
    return canonical(text), ""
