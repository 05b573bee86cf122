import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from faultyris import InputError, load_scenario
from faultyris.readers.log_file import Names, read_log, require_readable

STRINGS = ["00101101", "11100001", "01010000"]
BITS = np.array([list(map(int, string)) for string in STRINGS])
SIGNS = 1 - 2 * BITS
POWERS = np.array([[-50.5, -60], [-51, -61.25], [-52, -62]])


def surface(**changes):
    keys = {"ris.rows": 2, "ris.columns": 4, "faults.count": 0}
    return load_scenario(overrides=keys | {f"ris.{key}": value for key, value in changes.items()})


def read(tmp_path, text, **changes):
    path = tmp_path / "log.csv"
    path.write_text(text, encoding="utf-8")
    return read_log(path, surface(**changes))


def table(header, cells, line="{},{},{}"):
    return "\n".join([header, *(line.format(c, *p) for c, p in zip(cells, POWERS, strict=True))])


def joined(rows, between=","):
    return [between.join(map(str, row)) for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        table("pattern,rx1_dbm,rx2_dbm", STRINGS),
        table("Run of 3 May\n\nBits,RSSI 1,Power 2 (dBm)", [f"'{each}" for each in STRINGS]),
        table("pattern;a_dbm;b_dbm", STRINGS, "{};{};{}").replace(".", ","),
        table("# pattern a_dbm b_dbm", STRINGS, "{} {} {}"),
        table("pattern,a,b\n,dBm,[dBm]", STRINGS),
        table("pattern,rx10_dbm,rx2_dbm", STRINGS, "{0},{2},{1}"),
        table("config,a_db,b_db", ["0x2D", "0xE1", "0x50"]),
        table("pattern,a_db,b_db", ["!0x2D", "!0xE1", "!0x50"]),
        table("pattern,a_db,b_db", ["#0X2D", "#0XE1", "#0X50"]),
        table("pattern,a_db,b_db", ["2d", "e1", "50"]),
        table("pattern,a_db,b_db", [f'="{each}"' for each in STRINGS]),
        table("pattern,snr1_db,snr2_db", STRINGS),
        table("id,pattern,a_db,b_db", joined(zip(["#1", "2", "#3"], STRINGS, strict=True))),
        table("!CSV A.01\n\nBEGIN CH1_DATA\npattern,a_db,b_db\n! warm", STRINGS) + "\nEND",
        table("e1,e2,e3,e4,e5,e6,e7,e8,a_dbm,b_dbm", joined(BITS + 1)),
        table("pattern,a_db,b_db", [f"{each[:4]} {each[4:]}" for each in STRINGS]),
        table("states,a_db,b_db", [f"[{each}]" for each in joined(BITS, " ")]),
        table("e1,e2,e3,e4,e5,e6,e7,e8,a_dbm,b_dbm", joined(BITS)),
        table("0,1,2,3,4,5,6,7,a_dbm,b_dbm", joined(SIGNS)),
        table("bit7,bit6,bit5,bit4,bit3,bit2,bit1,bit0,a_dbm,b_dbm", joined(BITS[:, ::-1])),
        table("pattern,e1,e2,e3,e4,e5,e6,e7,e8,a_dbm,b_dbm", [f"7,{r}" for r in joined(BITS)]),
        table("r1c1,r1c2,r1c3,r1c4,r2c1,r2c2,r2c3,r2c4,a_dbm,b_dbm", joined(BITS)),
        table(",".join(f"phase_deg_{n}" for n in range(8)) + ",a_dbm,b_dbm", joined(180 * BITS)),
        "pattern,frequency_ghz,power_dbm\n"
        + "\n".join(f"{STRINGS[n]},{5 + k},{POWERS[n, k]}" for n, k in np.ndindex(3, 2)),
    ],
)
def test_each_layout_gives_the_same_log(tmp_path, text):
    log = read(tmp_path, text)
    assert log.patterns == pytest.approx(SIGNS)
    assert log.readings == pytest.approx(POWERS)
    assert not any("left out" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("power_mw", "0.001", -30),
        ("power_dbm", "-30.5 dBm", -30.5),
        ("Power (W)", "1e-6", -30),
        ("rx_imag,rx_real", "2,1", 1 + 2j),
        ("I,Q", "1,2", 1 + 2j),
        ("response", "1+2i", 1 + 2j),
        ("S21 (dB),S21 phase (°)", "20,90", 10j),
        ("S21(DB),S21(DEG)", "20,90", 10j),
        ("S21(MAG),S21(DEG)", "2,90", 2j),
        ("S21 Log Mag(dB),S21 Angle (deg)", "20,90", 10j),
        ('"dB(S(2,1)) []","ang_deg(S(2,1)) [deg]"', "20,90", 10j),
        ("S21 (dB),Phase (deg)", "20,90", 10j),
        ("rx1_dbm,rx1_deg", "20,90", 10j),
        ("power_dbm,angle_deg", "20,90", 20),
        ("power_dbm,snr_db", "-20,30", -20),
        ("magnitude,phase_rad", "2,3.14159265", -2),
    ],
)
def test_each_unit_gives_its_value(tmp_path, headings, cells, expected):
    log = read(tmp_path, f"pattern,{headings}\n0110,{cells}")
    assert log.readings == pytest.approx(np.array([[expected]]))


def test_states_come_from_the_scenario(tmp_path):
    states = tmp_path / "states.csv"
    states.write_text("state,amplitude,phase_deg\n0.00,1,0\n0.50,0.5,90\noff,0,0")
    measured = read(tmp_path, "e1,e2,e3,e4,p_dbm\n0,0.5,0.50,off,-3", states_file=str(states))
    assert measured.patterns[0] == pytest.approx([1, 0.5j, 0.5j, 0])
    for string in ("01230123", "0001101100011011"):
        log = read(tmp_path, f"pattern,p_dbm\n{string},-3", bits=2)
        assert log.patterns[0] == pytest.approx([1, 1j, -1, -1j] * 2)


def test_a_column_that_is_not_read_is_named(tmp_path):
    log = read(tmp_path, "time,pattern,tx_power_dbm,rx_dbm,valid\n12:00,0110,10,-50,0")
    assert log.readings.tolist() == [[-50]]
    assert log.warnings[0].endswith("not used: tx_power_dbm, valid")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0110,-50\n1010,-51", "has no header"),
        ("pattern,power\n0110,-50", "put the unit"),
        ("pattern,p_dbm\n0110,-50\n1010,", "line 3: p_dbm is empty"),
        ("pattern,p_dbm\n0110,-50,5", "line 2: has a cell with no heading"),
        ("pattern,p_dbm\n110,-50\n1010,-51", "line 2: .* leading zeros"),
        ("pattern,p_dbm\n1.01E+99,-50", "spreadsheet"),
        ("pattern,p_dbm\n0120,-50", "element 3 is '2'.* set ris.bits"),
        ("pattern,p_dbm\n0110,-50\n,-50", "line 3: has no pattern"),
        ("pattern,p_dbm\n-,volts\n0110,-50", "line 2: has no number"),
        ("pattern,a_db\n0110,-50\nEND\npattern,b_db\n0110,-50", "line 4: is a second header"),
        ("pattern,p_mw\n0110,-50", "not in dB"),
        ("pattern,p_dbm\n,mW\n0110,1", "two units"),
        ("e1,e2,e3,e5,p_dbm\n0,1,1,0,-50", "no gap"),
        (
            "pattern,link,p_dbm\n0110,a,-5\n0110,b,-6\n1110,b,-7\n1111,a,-7",
            "every link needs the same",
        ),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_workbook_takes_the_sheet_with_the_log(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, 2, 3])
    page = book.create_sheet("log")
    page.append(["pattern", "a_dbm", "b_dbm"])
    for string, powers in zip(STRINGS, POWERS.tolist(), strict=True):
        page.append([string, *powers])
    book.save(tmp_path / "log.xlsx")
    log = read_log(tmp_path / "log.xlsx", surface())
    assert (log.patterns == SIGNS).all() and (log.readings == POWERS).all()


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize(
    "arrays",
    [
        {"patterns": SIGNS + 0j, "power_dbm": POWERS},
        {"states": BITS.T, "rssi": POWERS.T},
        {"bits": BITS.astype(bool).reshape(3, 2, 4), "power_mw": 10 ** (POWERS / 10)},
        {"bits": np.moveaxis(BITS.reshape(3, 2, 4), 0, -1), "power_dbm": POWERS},
        {"patterns": np.array(STRINGS), "power_dbm": POWERS},
    ],
)
def test_arrays_give_the_same_log(tmp_path, suffix, arrays):
    path = tmp_path / f"log{suffix}"
    np.savez(path, **arrays) if suffix == ".npz" else savemat(path, arrays)
    log = read_log(path, surface())
    assert log.patterns == pytest.approx(SIGNS)
    assert log.readings == pytest.approx(POWERS)


def test_a_cell_of_strings_in_a_struct_is_read_by_name(tmp_path):
    path = tmp_path / "log.mat"
    savemat(path, {"run": {"x": np.array(STRINGS, dtype=object), "y": 1j * POWERS}})
    with pytest.raises(InputError, match="--patterns"):
        read_log(path, surface())
    log = read_log(path, surface(), Names(patterns="x", response="y"))
    assert (log.patterns == SIGNS).all() and (log.readings == 1j * POWERS).all()


def long_log(count=12):
    """Its lines, with the header as number 1, and its patterns and powers."""
    random = np.random.default_rng(0)
    bits, powers = random.integers(2, size=(count, 8)), random.integers(-60, -40, (count, 2))
    lines = [f"{''.join(map(str, b))},{p[0]},{p[1]}" for b, p in zip(bits, powers, strict=True)]
    return ["", "pattern,a_dbm,b_dbm", *lines], 1 - 2 * bits, powers


@pytest.mark.parametrize(
    "spoilt",
    [
        "01101001,-50,",
        "01101001,NaN,-50",
        "01101001,9.91E37,-50",
        "01101001,-999,-50",
        "01101001,#N/A,-50",
        "01101001,-50,-5001101001,-51,-52",
        "0110",
        "01101x01,-50,-50",
        "1.10E+06,-50,-50",
        "receiver timed out",
        "#01101001,-50,-50",
    ],
)
def test_a_bad_reading_is_left_out_and_its_line_is_named(tmp_path, spoilt):
    lines, signs, powers = long_log()
    log = read(tmp_path, "\n".join([*lines[1:5], spoilt, *lines[5:]]))
    assert (log.patterns == signs).all() and (log.readings == powers).all()
    assert log.lines == [f"line {n}" for n in range(2, 15) if n != 5]
    [warning] = log.warnings
    assert "left out" in warning and "line 5" in warning


def test_a_receiver_that_gave_nothing_costs_its_link_and_no_reading(tmp_path):
    lines, _, powers = long_log()
    log = read(tmp_path, "\n".join([lines[1] + ",c_dbm", *lines[2:]]))
    assert (log.readings == powers).all()
    assert log.warnings[0].endswith("with hardly any readings: c_dbm")


def test_a_pattern_that_one_link_lacks_is_left_out_of_all(tmp_path):
    lines, signs, powers = long_log()
    rows = [f"{x[:8]},{k},{powers[n, k]}" for n, x in enumerate(lines[2:]) for k in range(2)]
    log = read(tmp_path, "\n".join(["pattern,position,p_dbm", *rows[:3], *rows[4:]]))
    assert (log.patterns == np.delete(signs, 1, 0)).all()
    assert (log.readings == np.delete(powers, 1, 0)).all()
    assert log.lines[:2] == ["lines 2 to 3", "lines 5 to 6"]
    assert log.links == [{"position": "0"}, {"position": "1"}]
    assert "line 4 (position 1 has no reading of this pattern" in log.warnings[0]


def test_a_reading_of_nan_in_an_array_is_left_out(tmp_path):
    _, signs, powers = long_log()
    np.savez(
        tmp_path / "log.npz", patterns=signs, power_dbm=np.where(np.eye(12, 2, -11), np.nan, powers)
    )
    log = read_log(tmp_path / "log.npz", surface())
    assert (log.patterns == signs[:-1]).all() and (log.readings == powers[:-1]).all()
    assert "reading 12 (link 1 of power_dbm is nan" in log.warnings[0]


@pytest.mark.parametrize(
    ("strings", "columns"),
    [(["5E20", "A3F0", "0B01", "1234"], 8), (["0x2A5", "0x3", "0x3FF", "0x1b0"], 5)],
)
def test_hexadecimal_is_never_taken_for_a_number_or_cut_short(tmp_path, strings, columns):
    log = read(
        tmp_path, "\n".join(["pattern,p_db", *(f"{s},-5" for s in strings)]), columns=columns
    )
    weights = 2 ** np.arange(2 * columns)[::-1]
    assert ((log.patterns.real < 0) @ weights).tolist() == [int(s, 16) for s in strings]


def test_states_count_from_1_only_if_the_last_is_one_too_many(tmp_path):
    from_one = read(tmp_path, "pattern,p_db\n12341234,-5", bits=2)
    assert from_one.patterns[0] == pytest.approx([1, 1j, -1, -1j] * 2)
    assert "numbered from 1" in from_one.states
    assert read(tmp_path, "pattern,p_db\n12312312,-5", bits=2).patterns[0, 0] == pytest.approx(1j)


def test_a_phase_that_is_not_used_is_named_with_the_remedy(tmp_path):
    log = read(tmp_path, "pattern,db:Trc1_S21,ang:Trc1_S21\n0110,-50,1.5")
    assert "not used: ang:Trc1_S21. To use a phase" in log.warnings[0]


def test_the_default_log_of_the_largest_surface_is_within_the_limits():
    require_readable(8 * 4096, 4096, 3)
    with pytest.raises(InputError, match="--count of at most 999999"):
        require_readable(10**6, 4, 1)
