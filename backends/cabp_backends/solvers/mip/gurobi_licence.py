"""Why Gurobi refuses a licence, and what its holder can do about it."""

import re

from cabp_backends.job import SeatRefused, Unavailable

# GRB.Error: NO_LICENSE, NETWORK, JOB_REJECTED, CLOUD, and CSWORKER, which a WLS licence raises.
_REFUSED, _NETWORK, _REJECTED, _CLOUD, _WLS = 10009, 10022, 10023, 10028, 10030

_IN_USE = re.compile(
    r"use limit|tokens .*in use|no tokens|another gurobi process|too many sessions|overage", re.I
)
_CAUSES = {
    "expired": (
        "has expired",
        "renew it and fetch it with grbgetkey; pip install --upgrade gurobipy renews the free one",
    ),
    "token server": (
        "needs its token server, which does not answer",
        "check TOKENSERVER and PORT in gurobi.lic, the network or VPN, and that grb_ts runs there",
    ),
    "license is for version": (
        "is for another version of Gurobi",
        "install the gurobipy of that version, or upgrade the licence",
    ),
    r"license is for \d+ (cores|sockets)": (
        "is for fewer cores or sockets than this machine has",
        "run on a smaller machine or get a licence for this one; fewer threads do not help",
    ),
    "mismatch|container": (
        "is for another machine or user",
        "fetch one for this machine with grbgetkey, or use a WLS or token-server licence",
    ),
}
_BY_CODE = {
    _WLS: (
        "was refused by the Web License Service (WLS)",
        "check WLSACCESSID, WLSSECRET and LICENSEID in gurobi.lic against the Web License Manager",
    ),
    _NETWORK: (
        "needs a server that cannot be reached",
        "check the network and any proxy: a WLS licence needs the internet",
    ),
    _CLOUD: ("was refused by Gurobi's cloud", "check CLOUDACCESSID and CLOUDKEY in gurobi.lic"),
    _REFUSED: (
        "is missing or unusable",
        "set GRB_LICENSE_FILE to a valid gurobi.lic, or remove the broken one to use the free one",
    ),
}


def licence_refusal(code: int, complaint: str) -> Unavailable | None:
    """The ending for one of Gurobi's errors, if it is about the licence."""
    if code == _REJECTED or (code in _BY_CODE and _IN_USE.search(complaint)):
        return SeatRefused(
            f"Gurobi's licence is in use ({complaint}): end another Gurobi session, or wait for"
            " one; a WLS session lasts until its token runs out"
        )
    if code not in _BY_CODE:
        return None
    named = (found for words, found in _CAUSES.items() if re.search(words, complaint, re.I))
    cause, remedy = next(named, _BY_CODE[code])
    if code == _WLS and "expired" in cause:
        remedy = "renew it in the Web License Manager, and download its gurobi.lic again"
    return Unavailable(f"Gurobi's licence {cause} ({complaint}): {remedy}")
