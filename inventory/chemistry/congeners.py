"""The 17 toxic congeners: their properties, their names and a default profile."""

import re
import unicodedata

import numpy as np
import pandas as pd

SCHEMES = {"i-tef": "I-TEQ", "who1998": "WHO1998-TEQ", "who2005": "WHO2005-TEQ", "who2022": "WHO2022-TEQ"}

# Retention indices and gas scavenging ratios are from Lin et al. (2010). The WHO 2022 column rests on two secondary
# copies.
_ROWS = [
    ("2,3,7,8-TeCDD", "1746-01-6", 2386, 741, 1.0, 1.0, 1.0, 1.0),
    ("1,2,3,7,8-PeCDD", "40321-76-4", 2587, 9350, 0.5, 1.0, 1.0, 0.4),
    ("1,2,3,4,7,8-HxCDD", "39227-28-6", 2781, 546, 0.1, 0.1, 0.1, 0.09),
    ("1,2,3,6,7,8-HxCDD", "57653-85-7", 2788, 546, 0.1, 0.1, 0.1, 0.07),
    ("1,2,3,7,8,9-HxCDD", "19408-74-3", 2802, 546, 0.1, 0.1, 0.1, 0.05),
    ("1,2,3,4,6,7,8-HpCDD", "35822-46-9", 2994, 1950, 0.01, 0.01, 0.01, 0.05),
    ("OCDD", "3268-87-9", 3196, 3620, 0.001, 0.0001, 0.0003, 0.001),
    ("2,3,7,8-TeCDF", "51207-31-9", 2338, 1650, 0.1, 0.1, 0.1, 0.07),
    ("1,2,3,7,8-PeCDF", "57117-41-6", 2507, 4900, 0.05, 0.05, 0.03, 0.01),
    ("2,3,4,7,8-PeCDF", "57117-31-4", 2545, 4900, 0.5, 0.5, 0.3, 0.1),
    ("1,2,3,4,7,8-HxCDF", "70648-26-9", 2708, 1700, 0.1, 0.1, 0.1, 0.3),
    ("1,2,3,6,7,8-HxCDF", "57117-44-9", 2714, 1700, 0.1, 0.1, 0.1, 0.09),
    ("1,2,3,7,8,9-HxCDF", "72918-21-9", 2772, 1700, 0.1, 0.1, 0.1, 0.2),
    ("2,3,4,6,7,8-HxCDF", "60851-34-5", 2748, 1700, 0.1, 0.1, 0.1, 0.1),
    ("1,2,3,4,6,7,8-HpCDF", "67562-39-4", 2898, 1740, 0.01, 0.01, 0.01, 0.02),
    ("1,2,3,4,7,8,9-HpCDF", "55673-89-7", 2986, 1740, 0.01, 0.01, 0.01, 0.1),
    ("OCDF", "39001-02-0", 3147, 24800, 0.001, 0.0001, 0.0003, 0.002),
]
CONGENERS = pd.DataFrame(
    _ROWS, columns=["congener", "cas", "retention_index", "gas_scavenging_ratio", *SCHEMES]
).set_index("congener")
CONGENERS["homologue"] = [name.split("-")[-1] for name in CONGENERS.index]
CONGENERS["chlorines"] = [name.count(",") + 1 if "," in name else 8 for name in CONGENERS.index]

# Ambient air in four quarters, pg/m3: Lin et al. (2010), Table 3.
_LIN_AIR = np.array(
    [
        (0.009, 0.001, 0.009, 0.015),
        (0.067, 0.003, 0.028, 0.074),
        (0.144, 0.003, 0.03, 0.072),
        (0.347, 0.006, 0.062, 0.162),
        (0.262, 0.004, 0.051, 0.129),
        (6.05, 0.043, 0.409, 0.942),
        (21.8, 0.15, 0.824, 1.45),
        (0.064, 0.015, 0.085, 0.162),
        (0.1, 0.016, 0.117, 0.201),
        (0.169, 0.022, 0.17, 0.426),
        (0.262, 0.019, 0.198, 0.442),
        (0.214, 0.018, 0.189, 0.415),
        (0.013, 0.001, 0.012, 0.025),
        (0.227, 0.019, 0.204, 0.515),
        (1.04, 0.051, 0.605, 1.22),
        (0.147, 0.012, 0.113, 0.228),
        (1.55, 0.043, 0.504, 0.812),
    ]
)
DEFAULT_PROFILE = pd.Series((_LIN_AIR / _LIN_AIR.sum(axis=0)).mean(axis=1), CONGENERS.index, name="mass_fraction")

_PREFIXES = {
    4: "t|te|t4|tetra",
    5: "p|pe|pn|p5|penta",
    6: "hx|h6|hexa",
    7: "hp|h7|hepta",
    8: "o|oc|o8|octa",
}


def _pattern(name: str, chlorines: int) -> re.Pattern[str]:
    positions = re.sub(r"\D", "", name) or "12346789"
    # A bare "TCDD" is 2,3,7,8-TCDD by custom, and there is only one octa congener.
    optional = "?" if chlorines in (4, 8) else ""
    family = "cdd|chlorodibenzop?dioxin" if name.endswith("D") else "cdf|chlorodibenzofuran"
    return re.compile(f"({positions}){optional}({_PREFIXES[chlorines]})({family})")


_PATTERNS = {name: _pattern(name, chlorines) for name, chlorines in CONGENERS["chlorines"].items()}
_BY_CAS = {cas: name for name, cas in CONGENERS["cas"].items()}


def find_congener(text: str) -> str | None:
    """The standard name for a spelling such as 2378-TCDD, T4CDD or a CAS number; None if it is none of the 17."""
    if text.strip() in _BY_CAS:
        return _BY_CAS[text.strip()]
    plain = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())
    for name, pattern in _PATTERNS.items():
        if pattern.fullmatch(plain):
            return name
    return None
